import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { describe, test, type TestContext } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { collect, errorOf } from './rig.js';
import { startWiretap } from './wiretap.js';

const server = useDatabase(`create type mood as enum ('calm'); create table notes (author text, mood mood)`);

const GRACE = 2000;
/** Long enough for a busy machine to reach the step that stalls. */
const TIMEOUT = 1500;
/** The limit and the product's timers share one event loop, so load delays them alike. */
const MARGIN = 1500;

type Limit = { timeout: number } | { signal: AbortSignal };

interface Stall {
  readonly name: string;
  /** Words of the statement that never reaches the server. */
  readonly at: string;
  readonly code: string;
  readonly isStored?: boolean;
  call(db: Database, limit: Limit, author: string): Promise<unknown>;
}

const write = (author: string) => sql`insert into notes values (${author}, 'calm')`;
const pipeline: Stall['call'] = (db, limit, author) => db.pipeline([write(author)], limit);
const nested: Stall['call'] = (db, limit, author) => db.transaction((tx) => pipeline(tx, limit, author));
const stream: Stall['call'] = (db, limit) => collect(db.stream(sql`select 1`, limit));
const LOOK_UP = 'pg_catalog.pg_type';

const BEGIN: Stall = { name: "a pipeline's BEGIN", at: 'BEGIN', code: 'CONNECTION_FAILED', call: pipeline };
const COMMIT: Stall = { name: "a pipeline's COMMIT", at: 'COMMIT', code: 'COMMIT_UNKNOWN', call: pipeline };
const CLOSE: Stall = { name: "a stream's CLOSE", at: 'CLOSE', code: 'CONNECTION_FAILED', call: stream };
const TYPES: Stall = {
  name: "a read's look-up of types",
  at: LOOK_UP,
  code: 'CONNECTION_FAILED',
  call: (db, limit) => db.value(sql`select 'calm'::mood`, limit),
};
const OTHERS: Stall[] = [
  { name: "a nested pipeline's SAVEPOINT", at: 'SAVEPOINT', code: 'CONNECTION_FAILED', call: nested },
  { name: "a nested pipeline's RELEASE", at: 'RELEASE', code: 'CONNECTION_FAILED', call: nested },
  {
    name: "a failed pipeline's ROLLBACK",
    at: 'ROLLBACK',
    code: '22012',
    call: (db, limit, author) => db.pipeline([write(author), sql`select 1 / 0`], limit),
  },
  { name: "a stream's BEGIN", at: 'BEGIN', code: 'CONNECTION_FAILED', call: stream },
  { name: "a stream's FETCH", at: 'FETCH', code: 'CONNECTION_FAILED', call: stream },
  { name: "a stream's COMMIT", at: 'COMMIT', code: 'COMMIT_UNKNOWN', call: stream },
  { name: 'a write', at: 'insert', code: 'COMMIT_UNKNOWN', call: (db, limit, author) => db.run(write(author), limit) },
  {
    name: "a committed write's look-up of types",
    at: LOOK_UP,
    code: 'COMMIT_UNKNOWN',
    isStored: true,
    call: (db, limit, author) => db.value(sql`${write(author)} returning mood`, limit),
  },
];

/** Gives the call's error, or `'pending'` if it has not settled in time. */
function outcomeWithin(milliseconds: number, call: Promise<unknown>): Promise<unknown> {
  return Promise.race([call, sleep(milliseconds, 'pending', { ref: false })]);
}

async function openPool(context: TestContext) {
  const wiretap = await startWiretap(server.url, context);
  const pool = new pg.Pool({ connectionString: wiretap.url, max: 1 });
  context.onTestFinished(() => void pool.on('error', () => {}).end());
  await pool.query('select');
  return { wiretap, pool, db: database(pool) };
}

// Each test waits out the grace, so all run at once.
describe.skipIf(!isRealServer).concurrent('on a network that stalls', () => {
  test.for([BEGIN, COMMIT, CLOSE, TYPES, ...OTHERS])(
    'a time-out covers $name, and the pool replaces the connection',
    async ({ name, at, code, isStored, call }, context) => {
      const { expect } = context;
      const { wiretap, pool, db } = await openPool(context);
      const stalled = wiretap.stallAt(at);
      const error = errorOf(call(db, { timeout: TIMEOUT }, name));
      expect(await Promise.race([stalled, error])).toBeUndefined();
      expect(await outcomeWithin(TIMEOUT + GRACE + MARGIN, error)).toMatchObject({ code });
      expect(pool.totalCount).toBe(0);
      expect(await db.all(sql`select author from notes where author = ${name}`)).toHaveLength(isStored ? 1 : 0);
    },
  );

  const settings = { settings: { 'app.a': 1 } };
  const transact = (db: Database) => db.transaction(() => {}, settings);
  const nest = (db: Database) => db.transaction(transact);
  test.for([
    { name: 'BEGIN', at: 'BEGIN', code: 'CONNECTION_FAILED', call: transact },
    { name: 'settings', at: 'set_config', code: 'CONNECTION_FAILED', call: transact },
    { name: 'COMMIT', at: 'COMMIT', code: 'COMMIT_UNKNOWN', call: transact },
    { name: 'the settings round a savepoint', at: 'current_setting', code: 'CONNECTION_FAILED', call: nest },
    { name: 'RELEASE', at: 'RELEASE', code: 'CONNECTION_FAILED', call: nest },
    {
      name: 'ROLLBACK',
      at: 'ROLLBACK',
      code: '22012',
      call: (db: Database) => db.transaction((tx) => tx.run(sql`select 1 / 0`)),
    },
    {
      name: 'a read by query()',
      at: 'select',
      code: 'CONNECTION_FAILED',
      call: (db: Database) => db.query('select 1'),
    },
    {
      name: 'a write by query()',
      at: 'insert',
      code: 'COMMIT_UNKNOWN',
      call: (db: Database) => db.query('insert into notes default values'),
    },
  ])("a database's own time-out covers $name", async ({ at, code, call }, context) => {
    const { wiretap, pool } = await openPool(context);
    const stalled = wiretap.stallAt(at);
    const error = errorOf(call(database(pool, { timeout: TIMEOUT })));
    context.expect(await Promise.race([stalled, error])).toBeUndefined();
    context.expect(await error).toMatchObject({ code });
  });

  test.for([BEGIN, COMMIT, CLOSE, TYPES])('an abort covers $name', async ({ at, code, call }, context) => {
    const { wiretap, db } = await openPool(context);
    const controller = new AbortController();
    const stalled = wiretap.stallAt(at);
    const error = errorOf(call(db, { signal: controller.signal }, 'aborted'));
    await stalled;
    controller.abort();
    context.expect(await outcomeWithin(GRACE + MARGIN, error)).toMatchObject({ code });
  });

  test.for([BEGIN, COMMIT, TYPES])('a lone client is closed after $name', async ({ at, code, call }, context) => {
    const { expect } = context;
    const wiretap = await startWiretap(server.url, context);
    // It has no 'error' listener, so an event would fail the run.
    const client = new pg.Client(wiretap.url);
    await client.connect();
    const db = database(client);
    const controller = new AbortController();
    const stalled = wiretap.stallAt(at);
    const error = errorOf(call(db, { signal: controller.signal }, 'lone'));
    await stalled;
    controller.abort();
    expect(await outcomeWithin(GRACE + MARGIN, error)).toMatchObject({ code });
    await expect(db.run(write('lone'))).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  });
});
