import type { Client } from 'pg';
import { sql } from '../core/index.js';
import { hash } from '../core/internal.js';
import { declaredTables, enumsOf, scriptFor } from './declared.js';
import { scriptSource } from './source.js';
import type { SchemaSource } from './source.js';

/** The schemas that hold what `base` built and the module declares anew. */
export const SET_ASIDE = 'sqlweave_aside_';

/**
 * A module's tables in the place of those that `base` builds. All else stays, for their defaults, checks and columns to
 * refer to.
 */
export function declaredOver(base: SchemaSource, path: string): SchemaSource {
  const tables = declaredTables(path).filter(({ isView }) => !isView);
  const name = `${path}, as SQL`;
  const own = scriptSource(name, scriptFor(tables));
  return {
    ...base,
    hash: `${base.hash}-${own.hash}`,
    extensions: [...new Set([...base.extensions, ...own.extensions])],
    async load(client, loading) {
      await base.load(client, loading);
      await client.query('RESET ALL');
      const existing = await setAside(client, enumsOf(tables));
      await scriptSource(name, scriptFor(tables, existing)).load(client, loading);
    },
  };
}

/** Moves each table, and each enum whose labels differ. Gives the enums that stay. */
async function setAside(client: Client, enums: ReadonlyMap<string, readonly string[]>): Promise<string[]> {
  const { rows } = await client.query<{ what: string; schema: string; name: string; labels: string[] | null }>(sql`
    SELECT 'TABLE ' || c.oid::regclass AS what, nspname AS schema, NULL AS name, NULL::text[] AS labels
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'f') AND nspname !~ '^pg_|^information_schema$'
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'e')
    UNION ALL
    SELECT 'TYPE ' || t.oid::regtype, typnamespace::regnamespace::text, name,
      ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)
    FROM unnest(${[...enums.keys()]}::text[]) AS name JOIN pg_type t ON t.oid = to_regtype(name)`);
  const staying = rows.filter(
    ({ name, labels }) => labels && JSON.stringify(labels) === JSON.stringify(enums.get(name)),
  );
  for (const { what, schema } of rows.filter((row) => !staying.includes(row))) {
    const aside = SET_ASIDE + hash(schema);
    await client.query(`CREATE SCHEMA IF NOT EXISTS ${aside}; ALTER ${what} SET SCHEMA ${aside}`);
  }
  return staying.map(({ name }) => name);
}
