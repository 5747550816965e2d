// An error says which call failed, and why.
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { isRealServer } from '../support/database.js';
import { startRelay } from './relay.js';
import { atGate, collect, errorOf, gatedCommitSql, insert, insertAtGate, useRig } from './rig.js';

const rig = useRig(gatedCommitSql);
const POOL = { driver: 'pg', kind: 'Pool' } as const;
const query = sql`select 1`;
const nothing = () => {};
const saying = (code: string, words: RegExp) => ({ code, message: expect.stringMatching(words) });

test.each(['all', 'one', 'maybeOne', 'value', 'run', 'explain'] as const)('%s() names itself', async (method) => {
  const db: any = database(recorder());
  const name = new RegExp(`\\b${method}\\(\\)`);
  expect(await errorOf(db[method]('select 1'))).toMatchObject(saying('INVALID_QUERY', name));
  expect(await errorOf(db[method](query, { nope: 1 }))).toMatchObject(saying('INVALID_VALUE', name));
});

test.each<[RegExp, (db: Database) => unknown]>([
  [/^copyFrom\(\): its table is null/, (db) => db.copyFrom(null as never, '')],
  [/^copyFrom\(\): its table is a number/, (db) => db.copyFrom(5 as never, '')],
  [
    /iterable of rows/,
    (db) => repository(db, table('entries', { id: t.integer().primaryKey() })).insertMany(5 as never),
  ],
  [/it is a savepoint/, (db) => db.transaction((tx) => tx.transaction(nothing, { isolation: 'serializable' }))],
  [/it is a savepoint/, (db) => db.transaction((tx) => tx.transaction(nothing, { retries: 1 }))],
])('a refusal says %s', async (words, call) => {
  await expect(call(database(recorder()))).rejects.toMatchObject(saying('INVALID_VALUE', words));
});

test('db inside its own transaction names the call that was made on it', async () => {
  const db = database(recorder());
  const error = await errorOf(db.transaction(() => db.afterCommit(nothing)));
  expect(error).toMatchObject(saying('OUTSIDE_TRANSACTION', /^db, for .afterCommit\(\)/));
});

test('work that outlives a rollback is told so', async () => {
  const db = database(recorder(), { ambient: true });
  let late: Promise<unknown> | undefined;
  const failed: Promise<unknown> = errorOf(
    db.transaction(async () => {
      await null;
      late = failed.then(() => db.run(query));
      throw new Error('no');
    }),
  );
  await failed;
  await expect(late).rejects.toMatchObject(saying('TRANSACTION_CLOSED', /^db, for .select 1.*was rolled back/));
});

test.each<[string, (db: Database) => Promise<unknown>]>([
  ['BEGIN', (db) => db.transaction(nothing)],
  ['select 1', (db) => db.pipeline([query, sql`select 2`])],
  ['select 1', (db) => db.all(query, { binary: true })],
  ['COPY "entries"', (db) => db.copyFrom('entries', '1')],
])('a call with no time left names %s, and takes no connection', async (text, call) => {
  const { source } = await rig.open(POOL);
  await expect(call(database(source, { timeout: 0 }))).rejects.toMatchObject({ code: '57014', text });
  expect(source).toMatchObject({ totalCount: 0 });
});

test.each(['transaction', 'savepoint'])(
  'a %s that went on after a failure has the first as its cause',
  async (what) => {
    const { db } = await rig.open(POOL);
    const goOn = async (tx: Database<unknown>) => {
      await errorOf(tx.run(sql`select 1 / 0`));
      await errorOf(tx.run(query));
    };
    const error = await errorOf(db.transaction(what === 'savepoint' ? (tx) => tx.transaction(goOn) : goOn));
    expect(error).toMatchObject({
      ...saying('TRANSACTION_ROLLED_BACK', new RegExp(`^The ${what} was`)),
      cause: { code: '22012' },
    });
  },
);

test("an error of pg's own is kept as the cause", async () => {
  const cause = new TypeError('no');
  expect(await errorOf(database(recorder(cause)).run(query))).toMatchObject({ code: 'DRIVER_ERROR', cause });
});

test('a bigint that is too large for a number is called one', async () => {
  const db = database(rig.server.pool, { bigint: 'number' });
  const error = await errorOf(db.value(sql`select 1::int8 << 60`));
  expect(error).toMatchObject(saying('UNREADABLE_VALUE', /bigint.*too large for a number/));
});

test('a row that fails its schema is counted from the start of its stream', async () => {
  const options = { batchSize: 2, schema: z.object({ n: z.number().max(4) }) };
  const rows = database(rig.server.pool).stream(sql`select generate_series(1, 5) as n`, options);
  await expect(collect(rows)).rejects.toMatchObject(saying('INVALID_ROW', /Row 5 of/));
});

// PGlite does not answer a cancel.
test.skipIf(!isRealServer)(
  'an abort between the last statement and the COMMIT names that, and stores nothing',
  async () => {
    const { source } = await rig.open(POOL);
    const stopping = new AbortController();
    const db = database(source, { onQuery: ({ text }) => text.startsWith('insert') && stopping.abort() });
    const error = await errorOf(db.pipeline([insert(1)], { signal: stopping.signal }));
    expect([error, await rig.ids()]).toMatchObject([{ code: '57014', text: 'COMMIT' }, []]);
  },
);

describe.skipIf(!isRealServer)('at a server that is held up', () => {
  test.each<[code: string, words: RegExp, call: (db: Database) => Promise<unknown>]>([
    ['COMMIT_UNKNOWN', /lost during .insert into entries/, (db) => db.run(insertAtGate(1))],
    ['COMMIT_UNKNOWN', /lost during COMMIT/, (db) => db.transaction((tx) => tx.run(insert(-1)))],
    ['CONNECTION_FAILED', /connection/, (db) => collect(db.copyTo(sql`select ${atGate}`))],
  ])('a lost connection gives %s, and says %s', async (code, words, call) => {
    const relay = await startRelay(rig.server.url);
    const { db } = await rig.open({ ...POOL, connectionString: relay.url });
    const gate = await rig.closeGate();
    const error = errorOf(call(db));
    await gate.reached();
    relay.cut();
    expect(await error).toMatchObject(saying(code, words));
  });

  test.each([true, false])("a cancel is put down to the signal only if it was the signal's: %s", async (isOurs) => {
    const { db } = await rig.open(POOL);
    const [gate, stopping] = [await rig.closeGate(), new AbortController()];
    const error = errorOf(db.run(insertAtGate(1), { signal: stopping.signal }));
    const pid = await gate.reached();
    if (isOurs) stopping.abort();
    else await rig.column('select pg_cancel_backend($1)', [pid]);
    expect(await error).toMatchObject({
      ...saying('57014', isOurs ? /signal was aborted/ : /^canceling statement/),
      cause: { severity: 'ERROR', routine: 'ProcessInterrupts' },
    });
  });
});
