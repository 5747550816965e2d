import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { NOT_HISTORY, columnsQuery, ownedByExtension, relationsQuery, typesQuery } from '../queries.js';
import type { ColumnRow, RelationRow } from '../queries.js';
import { Types } from '../types.js';
import { addressOf } from './addresses.js';
import { label } from './collector.js';
import type { Collector } from './collector.js';
import type { Column, SchemaObject, Table } from './kinds.js';

/** What has columns. */
export type Relation = Pick<SchemaObject, 'id' | 'schema' | 'name' | 'sql' | 'kind'>;
export type Relations = ReadonlyMap<number, Relation>;

interface MoreOfRelation extends Pick<Table, 'method' | 'forcesRowSecurity' | 'replicaIdentity'> {
  readonly owner: number;
  readonly query: string | null;
  readonly bound: string | null;
  readonly targets: readonly number[];
  readonly toastOptions: readonly string[];
  readonly isPopulated: boolean;
}

const MORE_OF_RELATION = sql`c.relowner AS owner, c.relispopulated AS "isPopulated", c.relforcerowsecurity AS "forcesRowSecurity",
  CASE WHEN c.relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END AS query, pg_get_expr(c.relpartbound, c.oid) AS bound,
  ARRAY(SELECT inhparent FROM pg_inherits WHERE inhrelid = c.oid ORDER BY inhseqno) AS targets,
  ARRAY(SELECT 'toast.' || unnest(reloptions) FROM pg_class WHERE oid = c.reltoastrelid) AS "toastOptions",
  (SELECT quote_ident(amname) FROM pg_am WHERE oid = c.relam AND amname <> 'heap') AS method,
  CASE c.relreplident WHEN 'n' THEN 'nothing' WHEN 'f' THEN 'full' WHEN 'i' THEN 'index' ELSE 'default' END AS "replicaIdentity"`;

const NOUNS = { table: 'table', view: 'view', materializedView: 'materialized view' };

export async function readRelations(tx: Database, collector: Collector): Promise<Relations> {
  const condition = sql`n.nspname = ANY(${collector.schemas}) AND c.relkind <> 'f' AND ${NOT_HISTORY}
    AND NOT ${ownedByExtension('pg_class', sql`c.oid`)}`;
  const rows = await tx.all(relationsQuery(condition, MORE_OF_RELATION) as Fragment<RelationRow & MoreOfRelation>);
  const relations = new Map<number, Relation>();
  for (const row of rows) {
    const { oid, owner, unlogged, method, forcesRowSecurity, replicaIdentity, isPopulated } = row;
    const kind = row.kind === 'view' ? 'view' : row.kind === 'materialized view' ? 'materializedView' : 'table';
    const names = collector.named(NOUNS[kind], row.schema, row.name);
    const options = [...row.options, ...row.toastOptions];
    relations.set(oid, { ...names, kind });
    collector.add(
      kind === 'table'
        ? {
            ...names,
            kind,
            definition: row.partitioning ?? '',
            rowSecurity: row.rowSecurity !== null,
            unlogged,
            options,
            method,
            forcesRowSecurity,
            replicaIdentity,
          }
        : { ...names, kind, definition: (row.query ?? '').trim().replace(/;$/, ''), options, isPopulated },
      addressOf('relation', oid),
      { owner },
    );
  }
  for (const { oid, targets, bound } of rows) {
    const { id: table, schema, name } = relations.get(oid) as Relation;
    for (const [position, target] of targets.flatMap((each) => relations.get(each) ?? []).entries()) {
      const id = `link of ${table} to ${target.id}`;
      const link = { id, schema, name, sql: target.sql, parent: table, table, target: target.id, position };
      collector.add({ kind: 'link', ...link, definition: bound ?? '' }, undefined, { needs: [target.id] });
    }
  }
  return relations;
}

interface MoreOfColumn extends Pick<
  Column,
  'position' | 'isLocal' | 'storage' | 'compression' | 'statistics' | 'options'
> {
  readonly defaultOid: number | null;
  readonly isVolatile: boolean;
  readonly ownNotNull: { readonly name: string; readonly isLocal: boolean } | null;
}

/** Those that a user can set. PGlite adds one of its own to every column. */
export const COLUMN_OPTIONS = sql`ARRAY(SELECT each FROM unnest(attoptions) AS each WHERE starts_with(each, 'n_distinct'))`;

// The server records no dependency on its own functions, so a default's are read from its stored form.
const moreOfColumn = (
  version: number,
): Fragment => sql`a.attnum AS position, a.attislocal AS "isLocal", d.oid AS "defaultOid",
  CASE nullif(a.attstorage, (SELECT typstorage FROM pg_type WHERE oid = a.atttypid))
    WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' WHEN 'x' THEN 'EXTENDED' END AS storage,
  ${version >= 14 ? sql`CASE a.attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END` : sql`NULL`} AS compression,
  nullif(a.attstattarget, -1)::integer AS statistics, ${COLUMN_OPTIONS} AS options,
  d.oid IS NOT NULL AND EXISTS (
    SELECT FROM regexp_matches(d.adbin::text, ':funcid ([0-9]+)', 'g') AS called
    WHERE (SELECT provolatile FROM pg_proc WHERE oid = called[1]::oid) = 'v') AS "isVolatile",
  ${version >= 18 ? NOT_NULL : sql`NULL`} AS "ownNotNull"`;

const NOT_NULL = sql`CASE WHEN a.attnotnull THEN (
  SELECT json_build_object('name', conname, 'isLocal', conislocal)
  FROM pg_constraint WHERE conrelid = a.attrelid AND contype = 'n' AND conkey[1] = a.attnum) END`;

export function partId(noun: string, { schema, name }: Relation, column: string): string {
  return `${noun} ${label(schema, name, column)}`;
}

export async function readColumns(tx: Database, collector: Collector, relations: Relations): Promise<void> {
  const { quote, version } = collector.server;
  const rows = await tx.all(
    columnsQuery([...relations.keys()], moreOfColumn(version)) as Fragment<ColumnRow & MoreOfColumn>,
  );
  const types = new Types(await tx.all(typesQuery([...new Set(rows.map(({ type }) => type))], [])));

  for (const row of rows) {
    const { name, position, typeSql, collation, isLocal, storage, compression, statistics, options } = row;
    const relation = relations.get(row.relation) as Relation;
    const part = { schema: relation.schema, name, sql: quote(name), table: relation.id };
    const { type } = types.resolve(row.type, typeSql);
    const id = partId(relation.kind === 'table' ? 'column' : 'field', relation, name);
    const typed = { id, ...part, parent: relation.id, position, typeSql, type, collation };
    const address = addressOf('relation', row.relation, position);
    const defaultAddress = row.defaultOid === null ? undefined : addressOf('default', row.defaultOid);
    const definition = row.expression ?? '';

    if (relation.kind !== 'table') collector.add({ kind: 'field', ...typed, definition: '' }, address);
    else {
      const stored = { isLocal, storage, compression, statistics, options, virtual: row.generated === 'v' };
      collector.add({ kind: 'column', ...typed, ...stored, definition: row.generated ? definition : '' }, address);
    }

    if (defaultAddress && row.generated) collector.alias(address, defaultAddress);
    else if (defaultAddress) {
      const own = { id: partId('default of', relation, name), parent: id, isVolatile: row.isVolatile };
      collector.add({ kind: 'default', ...part, ...own, definition }, defaultAddress);
    }
    if (row.notNull) {
      const { name: stored = null, ...locality } = row.ownNotNull ?? {};
      const given = stored === `${relation.name}_${name}_not_null` ? null : stored;
      const own = { id: partId('NOT NULL of', relation, name), parent: id, constraint: given && quote(given) };
      collector.add({ kind: 'notNull', ...part, ...own, ...locality, definition: '' });
    }
  }
}
