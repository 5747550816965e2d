// What each kind of call sends to a server, and what it leaves there.
import { tracingChannel } from 'node:diagnostics_channel';
import { sql } from 'sqlweave';
import { database, type Database, type DatabaseOptions, type QueryEvent } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { isRealServer } from '../support/database.js';
import { collect, errorOf, insert, useRig } from './rig.js';
import { startWiretap } from './wiretap.js';

const rig = useRig(`
  create table late (id int unique deferrable initially deferred);
  create function add_entry() returns int language sql as 'insert into entries values (1) returning id'`);
const three = sql`select generate_series(1, 3) as n`;

/** `verbs` gives the first word of each query so far. */
async function open(options: DatabaseOptions = {}, kind: 'Pool' | 'Client' = 'Pool') {
  const events: QueryEvent[] = [];
  const { source } = await rig.open({ driver: 'pg', kind });
  const db = database(source, { ...options, onQuery: (event) => void events.push(event) });
  return { db, events, verbs: () => events.map(({ text }) => text.split(' ')[0]).join(' ') };
}

describe('a stream on a pool', () => {
  test.each<[string, string, (db: Database) => Promise<unknown>]>([
    ['is read to its end', 'FETCH CLOSE COMMIT', (db) => collect(db.stream(three))],
    [
      'is left',
      'FETCH CLOSE COMMIT',
      async (db) => {
        for await (const row of db.stream(three)) return row;
      },
    ],
    ['fails its schema', 'FETCH CLOSE ROLLBACK', (db) => collect(db.stream(three, { schema: z.string() }))],
    ['is refused', 'ROLLBACK', (db) => collect(db.stream(sql`select nope`))],
    [
      'is aborted',
      'FETCH CLOSE ROLLBACK',
      async (db) => {
        const stopping = new AbortController();
        for await (const row of db.stream(three, { signal: stopping.signal })) stopping.abort(row);
      },
    ],
  ])('that %s ends with %s', async (_name, ending, read) => {
    const { db, events, verbs } = await open();
    await errorOf(read(db));
    expect(verbs()).toBe(`BEGIN DECLARE ${ending}`);
    expect(events[1]!.text).not.toContain('HOLD');
  });
});

test('a stream in a transaction has a cursor that ends with it, even with `binary`', async () => {
  const { db, events } = await open();
  await db.transaction((tx) => collect(tx.stream(three, { binary: true })));
  expect(events[1]!.text).toMatch(/^DECLARE \w+ NO SCROLL CURSOR FOR /);
});

test('a COMMIT that fails needs no ROLLBACK', async () => {
  const { db, verbs } = await open();
  const error = await errorOf(db.transaction((tx) => tx.run(sql`insert into late values (1), (1)`)));
  expect([error, verbs()]).toMatchObject([{ code: '23505' }, 'BEGIN insert COMMIT']);
});

test('nor does a BEGIN', async () => {
  const client = recorder(Object.assign(new Error('no'), { code: '0A000', severity: 'ERROR' }));
  expect(await errorOf(database(client).transaction(() => {}))).toMatchObject({ code: '0A000' });
  expect(client.queries.map(({ text }) => text)).toEqual(['BEGIN']);
});

test('a pipeline sends nothing after a failure, or after an abort', async () => {
  const { db, verbs } = await open();
  await errorOf(db.pipeline([sql`select 1 / 0`, insert(1)]));
  expect(verbs()).toBe('BEGIN select ROLLBACK');

  const [client, stopping] = [recorder(), new AbortController()];
  const aborting = database(client, { onQuery: ({ text }) => text.startsWith('select') && stopping.abort() });
  await errorOf(aborting.pipeline([three, insert(1)], { signal: stopping.signal }));
  expect(client.queries.map(({ text }) => text)).toEqual(['BEGIN', three.text, 'ROLLBACK']);
});

test("query() in a transaction may set its mode, and use savepoints of its own; onQuery hears each's text", async () => {
  const { db, events } = await open({ includeValues: true });
  const start = performance.now();
  await db.transaction(async (tx) => {
    await tx.query('set transaction read only');
    await tx.query('savepoint own');
  });
  const texts = ['BEGIN', 'set transaction read only', 'savepoint own', 'COMMIT'];
  expect(events).toMatchObject(texts.map((text) => ({ text, values: [] })));
  expect(Math.max(...events.map(({ duration }) => duration))).toBeLessThanOrEqual(performance.now() - start);
});

test('a date is sent in UTC, and bytes in an array as hex', async () => {
  const [client, bytes] = [recorder(), Uint8Array.of(1)];
  await database(client).run(sql`select ${1}, ${null}, ${new Date(0)}, ${[bytes, null]}, ${bytes}`);
  expect(client.queries[0]!.values).toEqual([
    1,
    null,
    expect.stringMatching(/^1970-01-01.00:00/),
    ['\\x01', null],
    bytes,
  ]);
});

test('under camelCase, __proto__ is a key like any other', async () => {
  const { db } = await open({ camelCase: true });
  const row = await db.one(sql`select 1 as "__proto__", 2 as a_b`);
  expect(Object.entries(row)).toEqual([
    ['__proto__', 1],
    ['aB', 2],
  ]);
});

describe.skipIf(!isRealServer)('binary: true', () => {
  const binary = { binary: true };

  test.for([
    [three, 1],
    [sql`select ${1}::int as n`, 2],
  ] as const)('describes each text that differs: %#', async ([query, count], context) => {
    const tap = await startWiretap(rig.server.url, context);
    const { db } = await rig.open({ driver: 'pg', kind: 'Pool', connectionString: tap.url });
    await db.all(query, binary);
    expect(tap.sent.filter(({ type, body }) => type === 'P' && body.startsWith('\0select'))).toHaveLength(count);
  });

  test('keeps what a function in its query wrote', async () => {
    const { db, verbs } = await open();
    await db.all(sql`select add_entry()`, binary);
    expect([verbs(), await rig.ids()]).toEqual(['BEGIN COPY COMMIT', [1]]);
  });

  test('does not run a query again that has failed', async () => {
    const { db, verbs } = await open();
    await errorOf(db.all(sql`select 1 / n from generate_series(0, 1) n`, binary));
    expect(verbs()).toBe('BEGIN COPY ROLLBACK');
  });

  test.each(['Client', 'Pool'] as const)(
    'streams through a cursor on a %s whose connection is shared',
    async (kind) => {
      const { db, verbs } = await open({ ambient: true }, kind);
      const read = () => collect(db.stream(three, binary));
      expect(await (kind === 'Pool' ? db.transaction(read) : read())).toHaveLength(3);
      expect(verbs()).toContain('DECLARE');
    },
  );
});

describe.skipIf(!isRealServer).each<[string, (db: Database, label: string) => Promise<unknown>]>([
  ['a binary result', (db, label) => db.all(sql`select ${1}::int`, { binary: true, label })],
  ['a binary stream', (db, label) => collect(db.stream(three, { binary: true, label }))],
  ['copyFrom', (db, label) => db.copyFrom('entries', '1', { label })],
  ['a transaction with settings', (db, label) => db.transaction(() => {}, { settings: { 'app.a': 1 }, label })],
])('%s', (_name, call) => {
  test('gives its transaction its label, and prepares nothing', async () => {
    const { db } = await open();
    const labels: unknown[] = [];
    const { start } = tracingChannel<unknown, { label: string }>('sqlweave:transaction');
    const listen = (trace: any) => void labels.push(trace.label);
    start.subscribe(listen);
    onTestFinished(() => void start.unsubscribe(listen));
    await call(db, 'mine');
    expect([labels, await db.all(sql`table pg_prepared_statements`)]).toEqual([['mine'], []]);
  });
});

describe.skipIf(!isRealServer)('copyTo', () => {
  const large = sql`select repeat('x', 1000) from generate_series(1, 2000)`;

  test('that is left inside a transaction cancels nothing of it', async () => {
    const { db } = await open();
    await db.transaction(async (tx) => {
      for await (const page of tx.copyTo(large)) if (page) break;
      await tx.run(insert(1));
    });
    expect(await rig.ids()).toEqual([1]);
  });

  test('that is aborted gives no further page, though the server has finished', async () => {
    const { db } = await open();
    const stopping = new AbortController();
    const pages = db.copyTo(three, { signal: stopping.signal });
    await pages.next();
    await db.run(three);
    stopping.abort();
    await expect(pages.next()).rejects.toMatchObject({ code: '57014' });
  });
});
