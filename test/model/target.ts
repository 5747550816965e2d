import { createRequire } from 'node:module';
import type pg from 'pg';
import type { Setup } from './program.js';
import { TIMEOUT } from './times.js';

const require = createRequire(import.meta.url);

const ignore = (): void => {};

export interface Opened {
  /** What the program runs on. */
  readonly target: pg.Pool | pg.Client | pg.PoolClient;
  /** What is used after it, and then closed. */
  readonly owner: pg.Pool | pg.Client;
  giveBack(): void;
}

/** Opens a pool or a client through the relay. It listens for errors only where any caller has to. */
export async function openTarget(setup: Setup, server: URL, port: number, name: string): Promise<Opened> {
  const { Pool, Client } = require(setup.driver === 'pg-oldest' ? 'pg-oldest' : 'pg') as typeof pg;
  const config = {
    host: '127.0.0.1',
    port,
    user: decodeURIComponent(server.username),
    password: decodeURIComponent(server.password),
    database: server.pathname.slice(1),
    // The relay has to read the messages.
    ssl: false,
    application_name: name,
    pipeline: setup.driver === 'pg in pipeline mode',
    query_timeout: setup.hasQueryTimeout ? TIMEOUT : undefined,
  };
  if (setup.target === 'client') {
    const client = new Client(config).on('error', ignore);
    await client.connect();
    return { target: client, owner: client, giveBack: ignore };
  }
  const pool = new Pool({ ...config, max: setup.target === 'pool of 2' ? 2 : 1, idleTimeoutMillis: 0 }).on(
    'error',
    ignore,
  );
  if (setup.target !== 'borrowed client') return { target: pool, owner: pool, giveBack: ignore };
  const client = (await pool.connect()).on('error', ignore);
  return { target: client, owner: pool, giveBack: () => client.off('error', ignore).release() };
}

export const isPool = (target: Opened['owner']): target is pg.Pool => 'totalCount' in target;
