import type * as Ast from 'libpg-query';
import type { Relation } from '../server/schema.js';
import { itemsOfList, namesOf, someNode } from '../server/tree.js';
import type { Nullness } from '../server/verdict.js';
import { builtInName } from './built-ins.js';
import { doubt, prove, provenBy } from './conditions.js';
import { typesIn, typesOfName } from './expressions.js';
import { UNKNOWN_FIELDS, allFieldsOf, fieldOf, most, nullnessOfField } from './model.js';
import type { Field, Fields, Level, Setting, Side } from './model.js';

/** What a part of `FROM` lets a query refer to. */
export type Sources = Pick<Level, 'fields' | 'ranges' | 'isOpen'>;

const NO_SOURCES: Sources = { fields: [], ranges: [], isOpen: false };

export function together(...all: readonly Sources[]): Sources {
  if (all.length === 1) return all[0] as Sources;
  return {
    fields: all.flatMap(({ fields }) => fields),
    ranges: all.flatMap(({ ranges }) => ranges),
    isOpen: all.some(({ isOpen }) => isOpen),
  };
}

/** `setting.level` is that of the query round this one. `before` is what a `LATERAL` item may also refer to. */
export function sourcesOf(items: readonly Ast.Node[] = [], setting: Setting, before = NO_SOURCES): Sources {
  return items.reduce((own, item) => together(own, sourcesOfItem(item, setting, together(before, own))), NO_SOURCES);
}

function sourcesOfItem(
  item: Ast.Node,
  setting: Setting,
  before: Sources,
): Sources & { readonly isOneRow?: boolean | undefined } {
  const lateral = { ...setting, level: { ...before, outer: setting.level } };
  if ('RangeVar' in item) return sourcesOfRelation(item.RangeVar, setting);
  if ('JoinExpr' in item) return joined(item.JoinExpr, setting, before);
  if ('RangeTableSample' in item) return sourcesOfItem(item.RangeTableSample.relation as Ast.Node, setting, before);
  if ('RangeFunction' in item) {
    const sources = sourcesOfFunction(item.RangeFunction, lateral);
    // The whole row of a function that gives one column is that column's value.
    return {
      ...sources,
      ranges: sources.ranges.map((range) => ({ ...range, row: fieldOf(undefined, 'unknown', '?') })),
    };
  }
  if (!('RangeSubselect' in item))
    return named(UNKNOWN_FIELDS, (Object.values(item)[0] as { alias?: Ast.Alias }).alias, undefined);
  const { subquery, alias, lateral: isLateral } = item.RangeSubselect;
  const result = setting.analyse(subquery as Ast.Node, isLateral ? lateral : setting);
  return { ...named(result, alias, ''), isOneRow: result.isOneRow };
}

export function sourcesOfRelation(name: Ast.RangeVar, setting: Setting): Sources {
  const cte = name.schemaname === undefined ? setting.ctes.get(name.relname ?? '') : undefined;
  return named(cte ?? fieldsOfRelation(setting.schema.relation(name), setting), name.alias, name.relname);
}

/** Views that are being analysed, as two may refer to each other. */
const underWay = new Set<Relation>();
const views = new WeakMap<Relation, Fields>();

function fieldsOfRelation(relation: Relation | undefined, setting: Setting): Fields {
  if (relation === undefined || underWay.has(relation)) return UNKNOWN_FIELDS;
  const { columns, kind, query } = relation;
  if (query && !views.has(relation)) {
    underWay.add(relation);
    try {
      views.set(
        relation,
        setting.analyse(query, {
          ...setting,
          ctes: new Map(),
          level: { ...NO_SOURCES, outer: undefined },
          given: undefined,
        }),
      );
    } finally {
      underWay.delete(relation);
    }
  }
  const view = views.get(relation);
  const fields = columns.map(({ name, nullable, type }, index): Field => {
    const types =
      (type.schema === 'pg_catalog' || type.labels || type.name === 'citext'
        ? type.labels
          ? 'enum'
          : type.name
        : '?') + (type.dimensions > 0 ? '[]' : '');
    const own = kind.endsWith('view')
      ? 'unknown'
      : nullable
        ? 'possible'
        : kind === 'foreign table'
          ? 'unknown'
          : 'never';
    return { ...((view?.isOpen === false && view.fields[index]) || fieldOf(name, own, types)), name, types };
  });
  return { fields, isOpen: false };
}

/** A copy under a name, since each use of a table or a CTE meets its own conditions. */
export function named({ fields, isOpen }: Fields, alias: Ast.Alias | undefined, ownName: string | undefined): Sources {
  const names = namesOf(alias?.colnames);
  const sides = new Map<Side, Side>();
  for (const field of fields) for (const side of field.sides) sides.set(side, {});
  // New names go by position, which is not known of an open relation's fields.
  const known = isOpen && names.length > 0 ? names.map((name) => fieldOf(name, 'unknown', '?')) : fields;
  const copies = known.map((field, index) => ({
    ...field,
    name: names[index] ?? field.name,
    sides: sides.size > 0 ? field.sides.map((side) => sides.get(side) as Side) : field.sides,
  }));
  return {
    fields: copies,
    isOpen,
    ranges: [{ fields: copies, isOpen, name: alias?.aliasname ?? ownName, row: fieldOf(undefined, 'never', 'record') }],
  };
}

/** Functions that give rows of one column, and whether that can be NULL. */
const SET_FUNCTIONS: Readonly<Record<string, Nullness>> = {
  generate_series: 'never',
  generate_subscripts: 'never',
  regexp_split_to_table: 'never',
  jsonb_object_keys: 'never',
  unnest: 'unknown',
};

function sourcesOfFunction(
  { functions = [], alias, ordinality, coldeflist }: Ast.RangeFunction,
  setting: Setting,
): Sources {
  const [call] = itemsOfList(functions[0]);
  const { funcname, args = [] } = call && 'FuncCall' in call ? call.FuncCall : {};
  const name = builtInName(setting.schema, funcname);
  const ownName = namesOf(funcname).at(-1);
  const numbered = ordinality ? [fieldOf('ordinality', 'never', 'int8')] : [];
  const defined = (coldeflist ?? []).flatMap((node) =>
    'ColumnDef' in node ? fieldOf(node.ColumnDef.colname, 'unknown', typesOfName(node.ColumnDef.typeName)) : [],
  );
  if (defined.length > 0) return named({ fields: defined, isOpen: false }, alias, ownName);

  const types = args.map((arg) => typesIn(arg, setting));
  // An array of rows gives their columns, and a tsvector gives three.
  const isPlain =
    functions.length === 1 &&
    Object.hasOwn(SET_FUNCTIONS, name) &&
    (name !== 'unnest' || !(/\?|record|tsvector/.test(types.join()) || someNode(args, (node) => 'RowExpr' in node)));
  if (!isPlain) return named(UNKNOWN_FIELDS, alias, ownName);
  const isSingle = name !== 'unnest' || args.length === 1;
  const fields = (isSingle ? [types.join()] : types).map((each) =>
    fieldOf(isSingle ? (alias?.aliasname ?? name) : name, SET_FUNCTIONS[name] as Nullness, each),
  );
  return named({ fields: [...fields, ...numbered], isOpen: false }, alias, ownName);
}

function joined(
  { jointype, larg, rarg, quals, usingClause, isNatural, alias, join_using_alias: usingAlias }: Ast.JoinExpr,
  setting: Setting,
  before: Sources,
): Sources {
  const left = sourcesOfItem(larg as Ast.Node, setting, before);
  const right = sourcesOfItem(rarg as Ast.Node, setting, together(before, left));
  const both = together(left, right);
  const isUncertain = both.isOpen || both.fields.some(({ name }) => name === undefined);
  const shared = isNatural
    ? left.fields.map(({ name }) => name).filter((name) => right.fields.some((field) => field.name === name))
    : namesOf(usingClause);
  const pairs = shared.map((name) => [left, right].map(({ fields }) => fields.find((field) => field.name === name)));

  const isAlwaysFound =
    right.isOneRow === true && quals !== undefined && 'A_Const' in quals && quals.A_Const.boolval?.boolval === true;
  const mayLack = [
    jointype === 'JOIN_RIGHT' || jointype === 'JOIN_FULL',
    (jointype === 'JOIN_LEFT' && !isAlwaysFound) || jointype === 'JOIN_FULL',
  ];
  const stored = pairs.map((pair) => pair.map((field) => (field ? nullnessOfField(field) : 'unknown')));
  const inside = { ...setting, level: { ...both, outer: setting.level } };
  // What the condition proves is found before either side changes.
  const proven = [
    ...(quals ? provenBy(quals, true, inside) : []),
    ...(setting.schema.ownRoutines.has('=') ? [] : pairs.flat().flatMap((field) => field ?? [])),
  ];
  [left, right].forEach((side, index) => {
    const fields = allFieldsOf(side);
    // A side's rows have passed the condition, unless they are kept without a partner.
    if (!mayLack[1 - index]) prove(fields, proven);
    if (!mayLack[1 - index] && quals) doubt(fields, quals, inside);
    const lacking = {};
    if (mayLack[index]) for (const field of fields) [field.sides, field.isDoubted] = [[...field.sides, lacking], false];
  });

  const merged = pairs.map(([one, other], index) => {
    const kept = jointype === 'JOIN_FULL' ? undefined : jointype === 'JOIN_RIGHT' ? other : one;
    return (
      kept ??
      fieldOf(
        shared[index],
        most(...(stored[index] ?? []), one && other ? 'never' : 'unknown'),
        `${one?.types ?? '?'},${other?.types ?? '?'}`,
      )
    );
  });
  const rest = both.fields.filter(({ name }) => name === undefined || !shared.includes(name));
  // Of a natural join with unknown columns, any may have been merged.
  const own = isNatural && isUncertain ? UNKNOWN_FIELDS : { fields: [...merged, ...rest], isOpen: both.isOpen };
  if (alias) return named(own, alias, undefined);
  const ranges = usingAlias ? named({ fields: merged, isOpen: false }, usingAlias, undefined).ranges : [];
  return { ...own, ranges: [...both.ranges, ...ranges] };
}
