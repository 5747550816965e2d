import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { recorder, withRollback } from 'sqlweave/testing';
import { describe, expect, onTestFinished, test, vi, type TestContext } from 'vitest';
import { backendPid, collect, errorOf, insert, useRig } from '../db/rig.js';
import { startWiretap } from '../db/wiretap.js';
import { isRealServer } from '../support/database.js';

const rig = useRig();
const CLIENT = { driver: 'pg', kind: 'Client' } as const;
const prepare = { prepare: true };
const numbered = (count: number) => Array.from({ length: count }, (_, n) => sql.raw(`select ${n}`));

/** `letters` gives the types of the messages that were sent since it was last called. */
async function openTapped(context: TestContext) {
  const { url, sent } = await startWiretap(rig.server.url, context);
  const opened = await rig.open({ ...CLIENT, connectionString: url });
  await opened.db.run(sql`select`);
  const letters = () =>
    sent
      .splice(0)
      .map(({ type }) => type)
      .join('');
  letters();
  return { ...opened, sent, letters };
}

test('text of any script, and bytes that look like escapes, arrive as they are', async () => {
  const bytes = Uint8Array.from(Buffer.from('\\x00\0\xff', 'latin1'));
  const query = sql`select ${'é😀'}::text as é, ${bytes}::bytea as bytes, ${'7'}::int as n`;
  expect(await (await rig.open(CLIENT)).db.one(query)).toEqual({ é: 'é😀', bytes, n: 7 });
});

test("a tracer's query gets a config and the values", async () => {
  const { db, source } = await rig.open(CLIENT);
  await db.run(sql`select`);
  const query = vi.spyOn(source, 'query');
  expect(await db.value(sql`select ${1}::int`)).toBe(1);
  expect(query.mock.calls).toMatchObject([[{ text: 'select $1::int', types: expect.anything() }, [1]]]);
});

test('a value that only pg can write makes a binary query run as text', async () => {
  const query = sql.raw('select $1::int', [{ toPostgres: () => '7' } as never]);
  expect(await (await rig.open(CLIENT)).db.all(query, { binary: true })).toEqual([{ int4: 7 }]);
});

test('withRollback() takes a lone client', async () => {
  await withRollback((await rig.open(CLIENT)).source, (client) => database(client).run(insert(1)));
  expect(await rig.ids()).toEqual([]);
});

test('two columns of one name are refused, by that name', async () => {
  const { db } = await rig.open(CLIENT);
  await expect(db.all(sql`select 1 as a, 2 as b, 3 as b`)).rejects.toMatchObject({
    code: 'DUPLICATE_COLUMN',
    message: expect.stringContaining('two columns are named `b`'),
  });
});

test('a column named __proto__ that pg would lose is refused', async () => {
  const { db, source } = await rig.open({ ...CLIENT, driver: 'pg-oldest' });
  // As a tracer does, this turns the fast path off.
  vi.spyOn(source, 'query');
  await expect(db.all(sql`select 1 as "__proto__"`)).rejects.toMatchObject({
    code: 'INVALID_QUERY',
    message: expect.stringContaining('loses a column named __proto__'),
  });
});

test('a pool needs no query() of its own', async () => {
  const client = { ...recorder([{ n: 1 }]), release: vi.fn() };
  expect(await database({ totalCount: 0, connect: async () => client } as any).value(sql`select 1`)).toBe(1);
  expect(client.release.mock.calls).toEqual([[false]]);
});

test.each([
  [{ native: {} }, "Use pg's own Pool or Client"],
  [{ binary: true }, 'Use a pool without that option'],
])('a client with %j is told what to use', (members, words) => {
  expect(() => database({ query() {}, ...members })).toThrow(words);
});

test("a pool's stand-in that never answers is closed after the grace", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const client = { query: () => new Promise(() => {}), release: vi.fn() };
  const db = database({ totalCount: 0, query() {}, connect: async () => client });
  const error = errorOf(db.run(sql`select 1`, { timeout: 100 }));
  await vi.advanceTimersByTimeAsync(3000);
  expect(await error).toMatchObject({ code: 'CONNECTION_FAILED', message: expect.stringContaining('did not answer') });
  expect(client.release.mock.calls).toEqual([[true]]);
});

test('a stand-in takes more prepared statements than are kept', async () => {
  const client = recorder();
  await database(client).pipeline(numbered(102), prepare);
  expect(client.queries).toHaveLength(104);
});

describe.skipIf(!isRealServer)('on the wire', () => {
  test('a prepared statement is parsed once, and closed when 100 others have been used since', async (context) => {
    const { db, letters } = await openTapped(context);
    const [first, ...others] = numbered(101);
    for (const expected of ['PBDES', 'BDES']) {
      await db.run(first!, prepare);
      expect(letters()).toBe(expected);
    }
    await db.pipeline(others.slice(1), prepare);
    expect(letters()).not.toContain('C');
    await db.run(others[0]!, prepare);
    expect(letters()).toBe('CPBDES');
  });

  test.for([
    ['22012', (n: number) => sql`select 1 / ${n}::int`],
    ['23502', (n: number) => sql`insert into entries values (nullif(${n}::int, 0))`],
  ] as const)(
    'a prepared statement that fails with %s is neither run again nor closed',
    async ([code, query], context) => {
      const { db, letters } = await openTapped(context);
      await db.run(query(1), prepare);
      await expect(db.run(query(0), prepare)).rejects.toMatchObject({ code });
      await db.run(query(2), prepare);
      expect(letters()).toBe('PBDESBDESBDES');
    },
  );

  test('a COPY whose source fails is failed once, with a reason for the log, and then sends nothing', async (context) => {
    const { db, sent, letters } = await openTapped(context);
    const controller = new AbortController();
    async function* source() {
      yield '100\n';
      controller.abort();
      throw new Error('mine');
    }
    await expect(db.copyFrom('entries', source(), { signal: controller.signal })).rejects.toMatchObject({
      code: '57014',
    });
    expect(sent.filter(({ type }) => type === 'f')).toEqual([
      { type: 'f', body: 'its source failed or was stopped\0' },
    ]);
    expect(letters()).toMatch(/QfQ$/);
  });

  test('an abort after a COPY has ended sends nothing', async (context) => {
    const { source, letters } = await openTapped(context);
    const controller = new AbortController();
    const db = database(source, { onQuery: ({ text }) => text.startsWith('COPY') && controller.abort() });
    await errorOf(db.copyFrom('entries', '100\n', { signal: controller.signal }));
    expect(letters()).toMatch(/QdcQ$/);
  });

  test('a COPY that has ended while its reader was held back leaves the socket flowing', async () => {
    const { db, source } = await rig.open({ driver: 'pg', kind: 'Pool' });
    const pid = await db.value(backendPid);
    const client = await (source as pg.Pool).connect();
    const pause = vi.spyOn(client.connection.stream, 'pause');
    client.release();
    const pages = db.copyTo(sql`select repeat('a', 140000)`);
    await pages.next();
    expect(await db.value(backendPid)).toBe(pid);
    await collect(pages);
    expect([pause.mock.calls.length, client.connection.stream.isPaused()]).toEqual([1, false]);
  });
});
