import type * as Ast from 'libpg-query';
import type { Schema } from '../server/schema.js';
import { eachNode, itemsOfList, namesOf, targetsIn } from '../server/tree.js';
import type { ResultColumn } from '../server/verdict.js';
import { NEVER_NULL, PARTIAL_FUNCTIONS, STRICT_FUNCTIONS, builtInName, isAggregate } from './built-ins.js';
import { doubt, narrow, provenBy, testedBy } from './conditions.js';
import { isOwnAggregate, nullnessOf, typesIn } from './expressions.js';
import { named, sourcesOf, sourcesOfRelation, together } from './from.js';
import { groupingOf, nameOfTarget } from './grouping.js';
import type { Grouping } from './grouping.js';
import { holdsNull } from './items.js';
import { UNKNOWN_FIELDS, allFieldsOf, fieldOf, least, most, nullnessOfField, resolveField } from './model.js';
import type { Field, Fields, Result, Setting } from './model.js';

type Nulls = Pick<ResultColumn, 'nullness' | 'holdsNull'>;

/** Whether each column of a statement's result can be NULL. `names` are the server's, by which the answer is checked. */
export function nullnessOfResult(schema: Schema, statement: Ast.Node, names: readonly string[]): Nulls[] {
  const level = { fields: [], ranges: [], isOpen: false, outer: undefined };
  const { fields, isOpen } = analyseSafely(statement, { schema, level, ctes: new Map(), analyse });
  const isAligned =
    !isOpen &&
    fields.length === names.length &&
    fields.every(({ name }, index) => (name ?? names[index]) === names[index]);
  return names.map((name, index) => {
    const isOnly = isOpen && names.indexOf(name) === names.lastIndexOf(name);
    const field = isAligned ? fields[index] : isOnly ? fields.find((each) => each.name === name) : undefined;
    return { nullness: field ? nullnessOfField(field) : 'unknown', holdsNull: field?.holdsNull === true };
  });
}

function analyseSafely(statement: Ast.Node, setting: Setting): Result {
  try {
    return analyse(statement, setting);
  } catch (error) {
    // The server takes deeper nesting than the stack does.
    if (error instanceof RangeError) return UNKNOWN_FIELDS;
    throw error;
  }
}

/** `outer.level` is that of the query round this one. */
function analyse(query: Ast.Node, outer: Setting): Result {
  if ('SelectStmt' in query) return ofSelect(query.SelectStmt, outer);
  const write =
    'InsertStmt' in query
      ? query.InsertStmt
      : 'UpdateStmt' in query
        ? query.UpdateStmt
        : 'DeleteStmt' in query
          ? query.DeleteStmt
          : undefined;
  return write ? ofWrite(write, 'DeleteStmt' in query, withCtes(write.withClause, outer)) : UNKNOWN_FIELDS;
}

function withCtes(clause: Ast.WithClause | undefined, outer: Setting): Setting {
  const setting = { ...outer, tested: undefined, emptyGroup: undefined };
  if (clause === undefined) return setting;
  const definitions = (clause.ctes ?? []).flatMap((node) => ('CommonTableExpr' in node ? node.CommonTableExpr : []));
  const ctes = new Map(outer.ctes);
  // Under RECURSIVE, each may refer to any other.
  if (clause.recursive) for (const { ctename = '' } of definitions) ctes.set(ctename, UNKNOWN_FIELDS);
  for (const { ctename = '', ctequery, aliascolnames, search_clause: search, cycle_clause: cycle } of definitions) {
    const ofBody = (body: Ast.Node): Fields => {
      const { fields, isOpen } = named(
        analyse(body, { ...setting, ctes: new Map(ctes) }),
        { colnames: aliascolnames ?? [] },
        ctename,
      );
      return { fields, isOpen: isOpen || (search ?? cycle) !== undefined };
    };
    const start =
      clause.recursive && ctequery && 'SelectStmt' in ctequery && ctequery.SelectStmt.op === 'SETOP_UNION'
        ? ctequery.SelectStmt
        : undefined;
    if (start?.larg && start.withClause === undefined) ctes.set(ctename, flattened(ofBody({ SelectStmt: start.larg })));
    // Each round may pass a NULL on to another column, until none does.
    const rounds = start ? 2 * (ctes.get(ctename)?.fields.length ?? 0) + 1 : 1;
    const state = (): string => JSON.stringify(flattened(ctes.get(ctename) ?? UNKNOWN_FIELDS));
    for (let round = 0, before = ''; round < rounds && before !== state(); round++) {
      before = state();
      ctes.set(ctename, ofBody(ctequery as Ast.Node));
    }
  }
  return { ...setting, ctes };
}

/** Fields that no longer say which of them are missing together. */
function flattened({ fields, isOpen }: Fields): Fields {
  return { isOpen, fields: fields.map((field) => fieldOf(field.name, nullnessOfField(field), field.types)) };
}

function ofSelect(select: Ast.SelectStmt, outer: Setting): Result {
  const around = withCtes(select.withClause, outer);
  const { op, larg, rarg, valuesLists, fromClause, whereClause, havingClause } = select;
  if (larg && rarg) return combined(op, ofSelect(larg, around), ofSelect(rarg, around));
  const level = { ...sourcesOf(fromClause, around), outer: around.level };
  const base = { ...around, level };
  if (valuesLists) {
    const rows = valuesLists.map((row) =>
      selected(
        itemsOfList(row).map((val, index) => ({ name: `column${index + 1}`, val })),
        base,
      ),
    );
    return rows.reduce((all, row) => combined('SETOP_UNION', all, row));
  }
  const fields = allFieldsOf(level);
  narrow(fields, whereClause, base);
  const grouping = groupingOf(select, base);
  if (havingClause) doubt(fields, havingClause, base);
  const proven = havingClause ? provenBy(havingClause, true, base) : [];
  const given = new Set([...(outer.given ?? []), ...proven.filter((field) => !grouping.inTerms.includes(field))]);
  const setting = { ...base, given, emptyGroup: grouping.emptyGroup, tested: testedBy(whereClause, havingClause) };
  return { ...selected(targetsIn(select.targetList), setting, grouping), isOneRow: givesOneRow(select, setting) };
}

function selected(targets: readonly Ast.ResTarget[], setting: Setting, grouping?: Grouping): Fields {
  const { level } = setting;
  let isOpen = false;
  const own = allFieldsOf(level);
  /** A plain column stays tied to those that are missing with it, so that a condition on one tells of all. */
  const passedOn = (field: Field, name: string | undefined): Field => {
    const isPlain = field.rolledUp === undefined && !setting.given?.size && own.has(field);
    return isPlain
      ? { ...field, name }
      : { ...fieldOf(name, nullnessOfField(field, setting), field.types), holdsNull: field.holdsNull };
  };
  const fields = targets.flatMap((target): Field[] => {
    const value = target.val as Ast.Node;
    const [last, table] = 'ColumnRef' in value ? namesOf(value.ColumnRef.fields).reverse() : [];
    if (
      last === '*' ||
      ('A_Indirection' in value && value.A_Indirection.indirection?.some((step) => 'A_Star' in step))
    ) {
      const ranges = level.ranges.filter(({ name }) => name === table);
      const source =
        last !== '*' ? undefined : table === undefined ? level : ranges.length === 1 ? ranges[0] : undefined;
      isOpen ||= source?.isOpen ?? true;
      return (source?.fields ?? []).map((field) => passedOn(field, field.name));
    }
    const field = 'ColumnRef' in value ? resolveField(value.ColumnRef, level) : undefined;
    if (field) return [passedOn(field, nameOfTarget(target))];
    const nullness = most(nullnessOf(value, setting), grouping?.rolledUp(value) ?? 'never');
    return [
      { ...fieldOf(nameOfTarget(target), nullness, typesIn(value, setting)), holdsNull: holdsNull(value, setting) },
    ];
  });
  return { fields, isOpen };
}

function combined(operation: Ast.SetOperation | undefined, left: Fields, right: Fields): Fields {
  if (operation === 'SETOP_EXCEPT') return flattened(left);
  const isKnown = !left.isOpen && !right.isOpen;
  const fields = left.fields.map((field, index) => {
    const other = isKnown ? right.fields[index] : undefined;
    const both = [nullnessOfField(field), other ? nullnessOfField(other) : 'unknown'] as const;
    return fieldOf(
      field.name,
      operation === 'SETOP_UNION' ? most(...both) : least(...both),
      [...new Set(`${field.types},${other?.types ?? '?'}`.split(','))].join(),
    );
  });
  return { fields, isOpen: left.isOpen };
}

/** An aggregate of all rows does, and so does a select with no `FROM`. */
function givesOneRow(select: Ast.SelectStmt, { schema, level }: Setting): boolean {
  const { targetList, fromClause, whereClause, groupClause, havingClause, limitCount, limitOffset } = select;
  const isLimited = limitCount !== undefined && !('A_Const' in limitCount && (limitCount.A_Const.ival?.ival ?? 0) > 0);
  if (groupClause || havingClause || limitOffset || isLimited) return false;
  let [aggregates, mayGiveSet] = [false, false];
  eachNode([targetList, select.sortClause, select.distinctClause], (node) => {
    if (!('FuncCall' in node)) return !('SubLink' in node);
    const { funcname, over, args = [], agg_filter: filter, agg_order: order = [] } = node.FuncCall;
    const name = builtInName(schema, funcname);
    const isOwn = isAggregate(name) && over === undefined;
    aggregates ||= isOwn && isOwnAggregate([...args, ...order, ...(filter ? [filter] : [])], level);
    mayGiveSet ||=
      !isAggregate(name) && ![NEVER_NULL, STRICT_FUNCTIONS, PARTIAL_FUNCTIONS].some((set) => set.has(name));
    return !isOwn;
  });
  return !mayGiveSet && (aggregates || (fromClause === undefined && whereClause === undefined));
}

type Write = Ast.InsertStmt & Ast.UpdateStmt & Ast.DeleteStmt;

function ofWrite(write: Write, isDelete: boolean, around: Setting): Result {
  const { relation, fromClause, usingClause, whereClause, returningClause, cols, targetList, onConflictClause } = write;
  const table = around.schema.relation(relation as Ast.RangeVar);
  // A CTE doesn't hide the table that is written.
  const target = sourcesOfRelation(relation as Ast.RangeVar, { ...around, ctes: new Map() });
  const others = sourcesOf(fromClause ?? usingClause, around, target);
  const level = { ...together(target, others), outer: around.level };
  const setting = { ...around, level };

  const isPlain = table !== undefined && !table.kind.endsWith('view') && table.rules.length === 0;
  const written = targetsIn([...(cols ?? []), ...(targetList ?? []), ...(onConflictClause?.targetList ?? [])]).map(
    ({ name }) => name,
  );
  const isPositional = 'selectStmt' in write && cols === undefined;
  // The condition holds of the row as it was.
  const unchanged = target.fields.filter(
    ({ name }, index) =>
      isDelete || (!written.includes(name) && table?.triggers.length === 0 && table.columns[index]?.generated === null),
  );
  narrow(new Set([...allFieldsOf(others), ...unchanged]), whereClause, setting);
  target.fields.forEach((field, index) => {
    const mayBeFilled =
      isPositional ||
      !unchanged.includes(field) ||
      (targetList === undefined && !isDelete && table?.columns[index]?.default !== null);
    if (!isPlain) Object.assign(field, { own: 'unknown', sides: [] });
    else if (mayBeFilled) field.isDoubted = true;
  });
  return selected(targetsIn(returningClause?.exprs), setting);
}
