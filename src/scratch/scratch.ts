import type { Pool } from 'pg';
import { ANY_STRING, readOptions, refusal } from '../core/internal.js';
import type { Rules } from '../core/internal.js';
import { GRACE_MS, settlesWithin } from '../driver/internal.js';
import { PGLITE, loadPg, requirePeers } from './peers.js';
import { startPglite } from './pglite.js';
import { isModule, readSchemaSource } from './source.js';
import { cloneOnServer } from './templates.js';

export interface ScratchOptions {
  /** A folder of migrations, a `.sql` file, or a module that exports declared tables. */
  readonly schema: string;
  /** The address of a server on which databases may be made. Without one, it is PGlite, in this process. */
  readonly server?: string | undefined;
}

export interface ScratchDatabase extends AsyncDisposable {
  /** On PGlite it has one connection. */
  readonly pool: Pool;
  readonly url: string;
  /** Ends the pool, and drops the database. */
  close(): Promise<void>;
}

const OPTIONS: Rules<ScratchOptions> = {
  schema: ANY_STRING,
  server: {
    expected: 'an address such as postgres://user@host/database',
    accepts: (value) => typeof value === 'string' && /^(?:$|postgres(?:ql)?:\/\/)/.test(value),
  },
};

/** The packages that a scratch database needs. */
export function peersOf({ schema, server }: ScratchOptions): string[] {
  return ['pg', ...(server ? [] : [PGLITE]), ...(isModule(schema) ? ['typescript'] : [])];
}

/**
 * A new database that has a schema, for one test file or one run of a tool.
 *
 * @example
 * await using scratch = await scratchDatabase({ schema: 'migrations', server: process.env.TEST_DATABASE_URL });
 * @throws `INVALID_SCHEMA`, `MISSING_PEER`, and the errors of `migrate()`.
 */
export async function scratchDatabase(options: ScratchOptions): Promise<ScratchDatabase> {
  const { schema, server } = readOptions(options ?? null, OPTIONS, 'scratchDatabase()');
  if (!schema) throw refusal('INVALID_VALUE', 'scratchDatabase()', 'it got no `schema`. Pass the path of one.');
  requirePeers(peersOf({ schema, server }));
  const source = readSchemaSource(schema);
  const { url, stop } = server ? await cloneOnServer(server, source) : await startPglite(source);

  // PGlite's one session holds settings and prepared statements, which `pg` keeps for each connection.
  const limits = server ? {} : { max: 1, idleTimeoutMillis: 0 };
  const driver = loadPg();
  // Before `pg` 8.7 a client has no `unref`, which its pool would call all the same.
  const allowExitOnIdle = 'unref' in driver.Client.prototype;
  const pool = new driver.Pool({ connectionString: url, allowExitOnIdle, ...limits });
  // Dropping the database ends whatever is still connected.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    // A client that was never released must not hold this up.
    (closing ??= settlesWithin(GRACE_MS, pool.end()).then(stop));
  return { pool, url, close, [Symbol.asyncDispose]: close };
}
