import { sql } from '../core/index.js';
import { codeTokens, unquoted } from '../core/internal.js';
import type { Database } from '../db/index.js';
import type { Script } from './script.js';

interface InvalidIndex {
  readonly oid: number;
  readonly name: string;
  readonly table: string;
  readonly schema: string;
  readonly isOnPath: boolean;
  readonly isBeingBuilt: boolean;
}

/** Leaves out a partitioned table's, which is invalid until each partition has its own. */
export function invalidIndexes(db: Database): Promise<InvalidIndex[]> {
  // The progress view hides which index another role is building, but not its process, whose locks show the table.
  return db.all(sql<InvalidIndex>`
    SELECT c.oid, c.relname AS name, t.relname AS table, n.nspname AS schema,
      pg_catalog.pg_table_is_visible(c.oid) AS "isOnPath",
      EXISTS (
        SELECT FROM pg_catalog.pg_stat_progress_create_index p JOIN pg_catalog.pg_locks l USING (pid)
        WHERE l.relation = t.oid AND l.granted AND p.datname = current_database() AND coalesce(p.index_relid, c.oid) = c.oid
      ) AS "isBeingBuilt"
    FROM pg_catalog.pg_index i
    JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid
    JOIN pg_catalog.pg_class t ON t.oid = i.indrelid
    JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE NOT i.indisvalid AND c.relkind = 'i'`);
}

/**
 * The names of the invalid indexes that a file is to blame for, though all its statements have just succeeded: one
 * that its `IF NOT EXISTS` skipped, or, on a retry, one that an earlier attempt left.
 */
export async function indexesLeftBy(
  db: Database,
  { statements }: Script,
  invalidBeforeFirstAttempt: readonly number[] | undefined,
): Promise<string[]> {
  const named = new Set(statements.flatMap(({ text }) => codeTokens(text)).map(unquoted));
  const mentions = (schema: string): boolean =>
    statements.some(({ text }) => text.toLowerCase().includes(schema.toLowerCase()));
  const isLeftOver = ({ oid, table }: InvalidIndex): boolean =>
    invalidBeforeFirstAttempt?.includes(oid) === false && (named.has(table) || named.has('reindex'));
  return (await invalidIndexes(db))
    .filter((index) => !index.isBeingBuilt && (index.isOnPath || mentions(index.schema)))
    .filter((index) => named.has(index.name) || isLeftOver(index))
    .map(({ name }) => name);
}
