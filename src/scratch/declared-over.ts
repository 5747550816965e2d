import type { Client } from 'pg';
import { sql } from '../core/index.js';
import { hash } from '../core/internal.js';
import { declaredIn, scriptFor } from './declared.js';
import { scriptSource } from './source.js';
import type { SchemaSource } from './source.js';

/** The schemas that hold what `base` built and the module declares anew. */
export const SET_ASIDE = 'sqlweave_aside_';

/**
 * A module's tables in the place of those that `base` builds. All else stays, for their defaults, checks and columns to
 * refer to.
 */
export function declaredOver(base: SchemaSource, path: string): SchemaSource {
  const { enums, ...declared } = declaredIn(path);
  const tables = declared.tables.filter(({ isView }) => !isView);
  const name = `${path}, as SQL`;
  const own = scriptSource(name, scriptFor({ tables, enums }));
  return {
    ...base,
    hash: `${base.hash}-${own.hash}`,
    extensions: [...new Set([...base.extensions, ...own.extensions])],
    async load(client, loading) {
      await base.load(client, loading);
      await client.query('RESET ALL');
      const existing = await setAside(client, enums);
      const lacking = new Map([...enums].filter(([type]) => !existing.includes(type)));
      await scriptSource(name, scriptFor({ tables, enums: lacking })).load(client, loading);
      await move(client, await undeclaredEnums(client, [...enums.keys()]));
    },
  };
}

interface Movable {
  /** As `ALTER` names it. */
  readonly what: string;
  readonly schema: string;
}

/** Moves each table, and each enum whose labels differ. Gives the enums that stay. */
async function setAside(client: Client, enums: ReadonlyMap<string, readonly string[]>): Promise<string[]> {
  const { rows } = await client.query<Movable & { name: string; labels: string[] | null }>(sql`
    SELECT 'TABLE ' || c.oid::regclass AS what, nspname AS schema, NULL AS name, NULL::text[] AS labels
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'p', 'f') AND nspname !~ '^pg_|^information_schema$'
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = c.tableoid AND objid = c.oid AND deptype = 'e')
    UNION ALL
    SELECT 'TYPE ' || t.oid::regtype, (SELECT nspname FROM pg_namespace WHERE oid = typnamespace), name,
      ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)
    FROM unnest(${[...enums.keys()]}::text[]) AS name JOIN pg_type t ON t.oid = to_regtype(name)`);
  const staying = rows.filter(
    ({ name, labels }) => labels && JSON.stringify(labels) === JSON.stringify(enums.get(name)),
  );
  await move(
    client,
    rows.filter((row) => !staying.includes(row)),
  );
  return staying.map(({ name }) => name);
}

/** Those that nothing but the old tables uses. */
async function undeclaredEnums(client: Client, declared: readonly string[]): Promise<Movable[]> {
  const { rows } = await client.query<Movable>(sql`
    SELECT 'TYPE ' || t.oid::regtype AS what, nspname AS schema FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace
    WHERE typtype = 'e' AND NOT starts_with(nspname, ${SET_ASIDE}) AND t.oid NOT IN (SELECT unnest(${declared}::text[])::regtype::oid)
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = t.tableoid AND objid = t.oid AND deptype = 'e')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE refclassid = t.tableoid AND refobjid IN (t.oid, typarray) AND deptype = 'n'
        AND strpos(pg_describe_object(classid, objid, objsubid), ${SET_ASIDE}) = 0)`);
  return rows;
}

async function move(client: Client, objects: readonly Movable[]): Promise<void> {
  for (const { what, schema } of objects) {
    const aside = SET_ASIDE + hash(schema);
    await client.query(`CREATE SCHEMA IF NOT EXISTS ${aside}; ALTER ${what} SET SCHEMA ${aside}`);
  }
}
