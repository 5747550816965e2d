import type * as Ast from 'libpg-query';
import { codeTokens, unquoted } from '../../core/internal.js';
import type { Token } from '../../core/internal.js';
import type { Relation, Schema } from './schema.js';
import { eachNode, itemsOfList, offsetOfLocation, someNode, targetsIn } from './tree.js';
import type { Fault, Verdict } from './verdict.js';

// What the server finds out about a write only when it runs it.

type Findings = Pick<Verdict, 'required'> & {
  readonly faults: Fault[];
  readonly required: Verdict['required'][number][];
};

export function examineWrites(schema: Schema, tree: Ast.Node, text: string): Pick<Verdict, 'faults' | 'required'> {
  const found: Findings = { faults: [], required: [] };
  const fault = (code: string, message: string, location: number | undefined): void =>
    void found.faults.push({ code, message, offset: offsetOfLocation(text, location) });

  eachNode(tree, (node) => {
    const write = 'InsertStmt' in node ? node.InsertStmt : 'UpdateStmt' in node ? node.UpdateStmt : undefined;
    const table = write?.relation && schema.relation(write.relation);
    if (!table || !table.kind.endsWith('table') || table.kind === 'foreign table' || table.rules.length > 0) return;
    // A trigger that names a column may fill it.
    const strict = table.columns.filter(
      ({ name, nullable, partlyNotNull }) =>
        (!nullable || partlyNotNull) && !table.rowTriggers.toLowerCase().includes(name.toLowerCase()),
    );
    const needed = strict.filter(
      (column) => (column.default ?? column.identity ?? column.generated) === null && !column.serial,
    );
    const store = (name: string | undefined, value: Ast.Node | undefined): void => {
      if (value === undefined || !strict.some((column) => column.name === name)) return;
      const column = `${table.name}.${name}`;
      if ('TypeCast' in value) store(name, value.TypeCast.arg);
      else if ('MultiAssignRef' in value) {
        const { source, colno = 0 } = value.MultiAssignRef;
        if (source && 'RowExpr' in source) store(name, source.RowExpr.args?.[colno - 1]);
      } else if ('ParamRef' in value) found.required.push({ number: value.ParamRef.number ?? 0, column });
      else if ('A_Const' in value && value.A_Const.isnull)
        fault('23502', `${column} is NOT NULL, and is given NULL`, value.A_Const.location);
      else if ('SetToDefault' in value && needed.some((each) => each.name === name))
        fault(
          'MISSING_COLUMN',
          `${column} has no default and takes no NULL, but is given DEFAULT`,
          value.SetToDefault.location,
        );
    };

    const conflict = 'InsertStmt' in node ? node.InsertStmt.onConflictClause : undefined;
    for (const { name, val, indirection } of targetsIn(
      'UpdateStmt' in node ? node.UpdateStmt.targetList : conflict?.targetList,
    ))
      if (!indirection) store(name, val);
    if (!('InsertStmt' in node)) return;

    const { cols, selectStmt, relation } = node.InsertStmt;
    const select = selectStmt && 'SelectStmt' in selectStmt ? selectStmt.SelectStmt : undefined;
    const rows =
      select?.valuesLists?.map(itemsOfList) ??
      (select?.targetList ? [targetsIn(select.targetList).map(({ val }) => val)] : []);
    const hasStar = rows[0]?.some((value) => someNode(value, (part) => 'A_Star' in part));
    const width = select === undefined ? 0 : hasStar ? undefined : rows[0]?.length;
    const names = cols
      ? targetsIn(cols).map(({ name }) => name)
      : table.columns.slice(0, width).map(({ name }) => name);
    if (!hasStar) for (const row of rows) row.forEach((value, index) => store(names[index], value));
    const missing = needed.map(({ name }) => name).filter((name) => !names.includes(name));
    if (missing.length > 0)
      fault(
        'MISSING_COLUMN',
        `the INSERT omits ${missing.join(', ')}, which ${missing.length > 1 ? 'have no default and take' : 'has no default and takes'} no NULL`,
        relation?.location,
      );
    if (conflict?.infer && !hasArbiter(table, conflict.infer))
      fault(
        '42P10',
        'there is no unique or exclusion constraint matching the ON CONFLICT specification',
        conflict.infer.location,
      );
  });
  return found;
}

/** The server looks for it while it plans. Expressions and conditions are not compared, and so are taken to match. */
function hasArbiter({ constraints, indexes }: Relation, { indexElems, whereClause }: Ast.InferClause): boolean {
  const wanted = (indexElems ?? []).map((node) => ('IndexElem' in node ? node.IndexElem.name : undefined));
  if (wanted.length === 0 || wanted.includes(undefined)) return true;
  const keys = [
    ...constraints.filter(({ kind }) => kind === 'primaryKey' || kind === 'unique').map(({ columns }) => columns),
    ...indexes
      .filter(({ unique, valid, condition }) => unique && valid && (condition === null || whereClause !== undefined))
      .map(({ terms }) => terms.map((term) => unquoted(codeTokens(term)[0] as Token))),
  ];
  return keys.some(
    (names) => names.every((name) => wanted.includes(name)) && wanted.every((name) => names.includes(name as string)),
  );
}
