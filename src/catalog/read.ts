import type { Fragment } from '../core/index.js';
import { nestedCode } from '../core/internal.js';
import { database } from '../db/index.js';
import type { Database, Queryable } from '../db/index.js';
import type {
  ArgumentDescription,
  ColumnDescription,
  Description,
  RoutineDescription,
  TableDescription,
} from './description.js';
import { columnsQuery, constraintsQuery, indexesQuery, relationsQuery, routinesQuery, typesQuery } from './queries.js';
import type { ColumnRow, RoutineRow } from './queries.js';
import { Types } from './types.js';

/** Settings that fix how the server spells names, times and intervals, so that every run gives the same text. */
export const SPELLING = {
  search_path: 'public',
  DateStyle: 'ISO',
  IntervalStyle: 'postgres',
  TimeZone: 'UTC',
  quote_all_identifiers: 'off',
  standard_conforming_strings: 'on',
  extra_float_digits: '1',
  bytea_output: 'hex',
  jit: 'off',
};

export function reading<Result>(
  target: Queryable,
  run: (tx: Database) => Promise<Result>,
  settings?: Readonly<Record<string, string>>,
): Promise<Result> {
  return (database(target) as Database).transaction(run, { readOnly: true, settings });
}

export interface Reading extends Description {
  readonly tablesByOid: ReadonlyMap<number, TableDescription>;
}

/** Reads the relations that meet a condition, and the enums and routines of the schemas. */
export async function readCatalog(tx: Database, condition: Fragment, schemas: readonly string[]): Promise<Reading> {
  const relations = await tx.all(relationsQuery(condition));
  const routines = await tx.all(routinesQuery(schemas));
  const oids = relations.map(({ oid }) => oid);
  const columnRows = await tx.all(columnsQuery([...oids, ...routines.map(({ relation }) => relation)]));
  const columns = byRelation(columnRows);
  const constraints = byRelation(await tx.all(constraintsQuery(oids)));
  const indexes = byRelation(await tx.all(indexesQuery(oids)));
  const used = new Set([
    ...columnRows.map(({ type }) => type),
    ...routines.flatMap(({ types, returns }) => [...types, returns]),
  ]);
  const types = new Types(await tx.all(typesQuery([...used], schemas)));

  const tablesByOid = new Map(
    relations.map(({ oid, ...relation }): [number, TableDescription] => [
      oid,
      {
        ...relation,
        columns: (columns.get(oid) ?? []).map((row) => columnOf(row, types, relation.kind.endsWith('view'))),
        constraints: constraints.get(oid) ?? [],
        indexes: (indexes.get(oid) ?? []).map(({ definition, ...index }) => ({ ...index, terms: termsOf(definition) })),
      },
    ]),
  );
  return {
    tablesByOid,
    tables: [...tablesByOid.values()],
    enums: types.rows
      .filter(({ kind, isUsersOwn }) => kind === 'e' && isUsersOwn)
      .map(({ schema, name, labels, comment }) => ({ schema, name, labels, comment })),
    routines: routines.map((row) => routineOf(row, columns.get(row.relation), types)),
  };
}

function byRelation<Row extends { readonly relation: number }>(
  rows: readonly Row[],
): Map<number, Omit<Row, 'relation'>[]> {
  const groups = new Map<number, Omit<Row, 'relation'>[]>();
  for (const { relation, ...row } of rows) {
    const group = groups.get(relation);
    if (group) group.push(row);
    else groups.set(relation, [row]);
  }
  return groups;
}

function columnOf(row: Omit<ColumnRow, 'relation'>, types: Types, isView: boolean): ColumnDescription {
  const { type, notNull, default: domainDefault } = types.resolve(row.type, row.typeSql, row.dimensions);
  // An outer join in a view makes NULLs of any domain.
  const nullable = isView || !((row.notNull && !row.partlyNotNull) || notNull);
  const serial =
    row.serial && !nullable && type.domain === null && type.dimensions === 0 && /^int[248]$/.test(type.name);
  return {
    name: row.name,
    type,
    nullable,
    default: serial || row.generated || row.identity || isView ? null : (row.expression ?? domainDefault),
    serial,
    identity: row.identity === 'a' ? 'always' : row.identity === 'd' ? 'by default' : null,
    generated: row.generated ? row.expression : null,
    virtual: row.generated === 'v',
    partlyNotNull: nullable && row.partlyNotNull,
    collation: isView ? null : row.collation,
    sequenceOptions: row.sequenceOptions,
    comment: row.comment,
  };
}

/** The items in the first parentheses of a `CREATE INDEX`. The catalog has no other form that keeps their options. */
function termsOf(definition: string): string[] {
  const terms: string[] = [];
  let from = 0;
  for (const { item, word, depth, opens, closes } of nestedCode(definition)) {
    const isComma = depth === 1 && word === ',';
    if (isComma || (depth === 0 && closes)) terms.push(definition.slice(from, item.start).trim());
    if (isComma || (depth === 0 && opens)) from = item.end;
    if (depth === 0 && closes) break;
  }
  return terms;
}

const MODES: Readonly<Record<string, ArgumentDescription['mode']>> = {
  i: 'in',
  b: 'inout',
  v: 'variadic',
  o: 'out',
  t: 'out',
};

function routineOf(
  row: RoutineRow,
  rowColumns: readonly Omit<ColumnRow, 'relation'>[] | undefined,
  types: Types,
): RoutineDescription {
  const all = row.types.map((oid, index) => ({
    name: row.names?.[index] ?? '',
    mode: MODES[row.modes?.[index] ?? 'i'] ?? 'in',
    ...types.resolve(oid),
  }));
  const inputs = all.filter(({ mode }) => mode !== 'out');
  const outputs = all.filter(({ mode }) => mode === 'out' || mode === 'inout');
  const plain = row.kind === 'procedure' ? [] : [{ name: '', ...types.resolve(row.returns) }];
  const results =
    rowColumns?.map(({ name, type, typeSql, dimensions }) => ({ name, ...types.resolve(type, typeSql, dimensions) })) ??
    (outputs.length > 0 ? outputs : plain);
  return {
    schema: row.schema,
    name: row.name,
    kind: row.kind,
    comment: row.comment,
    // The last inputs are those with defaults.
    args: all.map((arg) => ({
      name: arg.name,
      mode: arg.mode,
      type: arg.type,
      hasDefault: inputs.indexOf(arg) >= inputs.length - row.defaults,
    })),
    returns: results.map(({ name, type }) => ({ name, type })),
    returnsSet: row.returnsSet,
    pseudoType: [...all, ...results].find(({ isPseudo }) => isPseudo)?.type.name ?? null,
  };
}
