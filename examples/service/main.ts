import { once } from 'node:events';
import { ConsoleSpanExporter } from '@opentelemetry/sdk-trace-node';
import type pg from 'pg';
import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { migrate } from 'sqlweave/migrate';
import { fail } from '../cities/failure.js';
import { connect } from '../shared/connect.js';
import { createDb, MIGRATIONS } from './database.js';
import { createApp } from './http/app.js';
import { addSamples } from './samples.js';
import { startTracing } from './tracing/start.js';

/** Keeps a new pool to the service's own schema, applies the pending migrations there, and adds the samples. */
async function setUp(pool: pg.Pool): Promise<Database> {
  const db = createDb(pool);
  // PGlite ignores the start-up options that could set it. This fails only with the connection, as the next query will.
  pool.on('connect', (client) => void client.query('SET search_path = sqlweave_service').catch(() => {}));
  // sqlweave-ignore: DDL can't be checked without running it
  await db.run(sql`create schema if not exists sqlweave_service`);
  await migrate(pool, { dir: MIGRATIONS });
  await addSamples(db);
  return db;
}

async function serve(db: Database, port: number): Promise<void> {
  const stopTracing = process.env.PRINT_SPANS ? startTracing(new ConsoleSpanExporter()) : undefined;
  const app = createApp(db, ({ agentId, ticketId }) =>
    console.log(`To agent ${agentId}: ticket ${ticketId} is yours.`),
  );
  const url = await app.listen({ host: '127.0.0.1', port });
  const stopped = Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  console.log(`Serving the help desk at ${url}. Try:\ncurl -H 'x-tenant-id: 1' '${url}/reports/tickets?by=team'`);
  await stopped;
  await app.close();
  await stopTracing?.();
}

async function main(port: string, url: string | undefined): Promise<void> {
  if (!/^\d+$/.test(port) || Number(port) > 65_535) throw new Error('PORT must be a whole number from 0 to 65535.');

  const server = url ? { url } : await (await import('../shared/pglite.js')).servePglite();
  const { pool, close } = connect(server, console.error);
  try {
    await serve(await setUp(pool), Number(port));
  } finally {
    await close();
  }
}

await main(process.env.PORT || '3000', process.env.DATABASE_URL).catch(fail);
