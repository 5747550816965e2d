import { resolve } from 'node:path';
import { SqlweaveError, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { codeTokens, isRecord, refusal, unquoted } from '../core/internal.js';
import { createExtension, createIndexes, createTable } from '../typed/index.js';
import {
  asSource,
  constraintClause,
  innermost,
  isColumnBuilder,
  isType,
  keyword,
  specOf,
  tableFrom,
  targetsOf,
} from '../typed/internal.js';
import type { TableInfo } from '../typed/internal.js';
import { runModule } from './modules.js';

export interface Declared {
  readonly tables: readonly TableInfo[];
  /** The labels of each enum that is exported or used, by its name as SQL. */
  readonly enums: ReadonlyMap<string, readonly string[]>;
}

/** The SQL that creates the tables and views which a module exports. */
export function declaredSchema(path: string): string {
  return scriptFor(declaredIn(path));
}

export function scriptFor(declared: Declared): string {
  return statementsFor(declared)
    .map(({ text }) => `${text};\n`)
    .join('');
}

function typesOf(tables: readonly TableInfo[]): ReturnType<typeof innermost>[] {
  return tables.flatMap(({ columns }) => Array.from(columns.values(), ({ type }) => innermost(type)));
}

export function declaredIn(path: string): Declared {
  let exported: unknown[];
  try {
    exported = Object.values(runModule(resolve(path)));
  } catch (cause) {
    if (cause instanceof SqlweaveError && cause.code === 'MISSING_PEER') throw cause;
    throw new SqlweaveError('INVALID_SCHEMA', `${path}: it could not be loaded: ${String(cause)}. Mend the module.`, {
      cause,
    });
  }
  const members = exported.flatMap((each) =>
    isRecord(each) && !asSource(each) && !isColumnBuilder(each) ? Object.values(each) : [each],
  );
  const tables = new Set(members.flatMap((each) => asSource(each)?.table ?? []));
  if (tables.size === 0) throw refusal('INVALID_SCHEMA', path, 'it exports no table. Export what table() gives.');
  // A set grows while it is walked, so this reaches the tables that are only referred to.
  for (const { constraints } of tables)
    for (const each of constraints) if (each.reference) tables.add(targetsOf(each)[0]?.table as TableInfo);
  const types = [
    ...members.filter(isColumnBuilder).map((each) => innermost(specOf(each, path).type)),
    ...typesOf([...tables]),
  ];
  return {
    tables: [...tables],
    enums: new Map(types.flatMap(({ sqlType, labels }) => (labels ? [[sqlType, labels] as const] : []))),
  };
}

function statementsFor({ tables, enums }: Declared): Fragment[] {
  const types = typesOf(tables);

  const schemas = [
    ...tables.flatMap(({ path }) => path.slice(0, -1)),
    ...[...enums.keys()].flatMap((name) => codeTokens(name).slice(0, -2).map(unquoted)),
  ];
  const real = tables.filter(({ isView }) => !isView);
  return [
    ...[...new Set(schemas)].map((name) => sql`CREATE SCHEMA IF NOT EXISTS ${sql.id(name)}`),
    ...(types.some((type) => isType(type, 'citext')) ? [createExtension('citext', { ifNotExists: true })] : []),
    ...[...enums].map(
      ([name, labels]) =>
        sql`CREATE TYPE ${keyword(name)} AS ENUM (${join(labels.map((label) => sql.literal(label)))})`,
    ),
    ...tables.map((table) => (table.isView ? emptyView(table) : createTable(tableFrom(withoutReferences(table))))),
    ...real.flatMap((table) => createIndexes(tableFrom(table))),
    // Last, since tables may refer to each other.
    ...real.flatMap((table) =>
      table.constraints
        .filter(({ reference }) => reference)
        .map((each) => sql`ALTER TABLE ${sql.id(...table.path)} ADD ${constraintClause(table, each)}`),
    ),
  ];
}

function withoutReferences(table: TableInfo): TableInfo {
  return { ...table, constraints: table.constraints.filter(({ reference }) => reference === undefined) };
}

/** A declaration doesn't hold a view's query, so this has its columns and no row. */
function emptyView({ path, columns }: TableInfo): Fragment {
  const list = Array.from(columns.values(), ({ name, type }) => sql`${sql.id(name)} ${keyword(type.sqlType)}`);
  return sql`CREATE VIEW ${sql.id(...path)} AS SELECT * FROM jsonb_to_recordset('[]') AS declared (${join(list)})`;
}
