import { fileURLToPath } from 'node:url';
import type pg from 'pg';
import { migrate } from 'sqlweave/migrate';

export const MIGRATIONS = fileURLToPath(new URL('migrations', import.meta.url));

/**
 * Keeps a new pool to the blog's schema, and applies the pending migrations there.
 * Neither they nor the declared tables name a schema, so `search_path` places both.
 */
export async function setUp(pool: pg.Pool): Promise<void> {
  // PGlite ignores the start-up options that could set it. This fails only with the connection, as the next query will.
  pool.on('connect', (client) => void client.query('SET search_path = sqlweave_blog').catch(() => {}));
  await pool.query('CREATE SCHEMA IF NOT EXISTS sqlweave_blog');
  await migrate(pool, { dir: MIGRATIONS });
}
