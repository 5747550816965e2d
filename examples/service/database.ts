import { fileURLToPath } from 'node:url';
import type pg from 'pg';
import { database, type Database } from 'sqlweave/db';

export const MIGRATIONS = fileURLToPath(new URL('migrations', import.meta.url));

/** The one `db` that every store is given. Its rows can be sent as JSON, and it joins the transaction that it is called in. */
export function createDb(pool: pg.Pool): Database {
  return database(pool, { ambient: true, camelCase: true, bigint: 'number', timeout: 10_000 });
}
