import pg from 'pg';
import { sql } from 'sqlweave';
import { database, type QueryEvent } from 'sqlweave/db';
import { recorder, withRollback } from 'sqlweave/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { isRealServer, useDatabase } from '../support/database.js';
import { DRIVERS, poolForTest } from './drivers.js';

const server = useDatabase(`create type mood as enum ('ok'); create table notes (id int); create sequence counter`);

async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
const textOf = async (pages: AsyncIterable<Uint8Array>) => Buffer.concat(await collect(pages)).toString();
const ENDLESS = sql`select nextval('counter') as n, repeat('x', 500) from (select generate_series(1, 100000000)) s`;
const POOLS = [...DRIVERS.map((driver) => [driver, {}] as const), ['pg', { pipeline: true }] as const];

describe('copyTo', () => {
  test('writes values as text, and keeps them from onQuery', async () => {
    const events: QueryEvent[] = [];
    const db = database(server.pool, { onQuery: (event) => events.push(event) });
    const query = sql`select ${`'); select "x" \\`}::text as "a,b", ${null}::int as n, ${[1, 2]}::int[] as list; -- done`;
    expect(await textOf(db.copyTo(query, { header: true }))).toBe(`"a,b",n,list\n"'); select ""x"" \\",,"{1,2}"\n`);
    expect(await textOf(db.copyTo(query, { format: 'text', columns: ['list', 'n'], null: '-', delimiter: '|' }))).toBe(
      '{1,2}|-\n',
    );
    expect(events[0]).toMatchObject({ text: expect.stringMatching(/^COPY \(select \$1::text as/), rowCount: 1 });
  });

  test('a reader that never comes back leaves no timer to hold the process', async () => {
    const [set, clear] = [vi.spyOn(globalThis, 'setTimeout'), vi.spyOn(globalThis, 'clearTimeout')];
    onTestFinished(() => void vi.restoreAllMocks());
    await database(server.pool).transaction((tx) => tx.copyTo(sql`select 1`, { timeout: 654_321 }).next());
    const timer = set.mock.results[set.mock.calls.findIndex(([, delay]) => delay === 654_321)]!.value;
    expect(clear.mock.calls.some(([each]) => each === timer)).toBe(true);
  });

  test('refuses a write', async () => {
    await expect(textOf(database(server.pool).copyTo(sql`delete from notes returning id`))).rejects.toThrow(
      /can only read/,
    );
  });

  test('the reader may use its transaction, and may leave it whole', async () => {
    const query = sql`select repeat('x', 999) from generate_series(1, 3000)`;
    const read = async (db: ReturnType<typeof database>) => {
      let bytes = 0;
      for await (const page of db.copyTo(query)) bytes += page.length * (await db.value(sql<number>`select 1`));
      for await (const page of db.copyTo(query)) if (page.length > 0) break;
      return [bytes, await db.value(sql`select 2`)];
    };
    expect(await database(server.pool).transaction((tx) => read(tx))).toEqual([3_000_000, 2]);
    expect(await withRollback(server.pool, (client) => read(database(client)))).toEqual([3_000_000, 2]);
  });
});

describe.skipIf(!isRealServer).each([
  ['copyTo', (db, query, options) => db.copyTo(query, options)],
  ['a binary stream', (db, query, options) => db.stream(query, { ...options, binary: true })],
] as [string, (db: ReturnType<typeof database>, query: typeof ENDLESS, options?: object) => AsyncGenerator<unknown>][])(
  '%s',
  (_, open) => {
    test.each(POOLS)('on %s with %j, frees the connection however it ends', async (driver, config) => {
      const db = database(poolForTest(driver, server.url, config));
      const pid = await db.value(sql`select pg_backend_pid()`);
      for await (const item of open(db, ENDLESS)) if (item) break;
      await expect(collect(open(db, sql`select 1 / (9000 - n) from generate_series(1, 9000) n`))).rejects.toMatchObject(
        { code: '22012' },
      );
      await expect(collect(open(db, sql`select nope, ${1}::int`))).rejects.toMatchObject({ code: '42703' });
      await expect(collect(open(db, sql`select pg_sleep(60)`, { timeout: 200 }))).rejects.toMatchObject({
        code: '57014',
      });

      // The reader never asks again.
      const stopping = new AbortController();
      const stalled = open(db, ENDLESS, { signal: stopping.signal });
      await stalled.next();
      stopping.abort();
      expect(await db.value(sql`select pg_backend_pid()`)).toBe(pid);
      await expect(stalled.next()).rejects.toMatchObject({ code: '57014' });

      const killed = open(db, ENDLESS);
      await killed.next();
      await server.pool.query('select pg_terminate_backend($1)', [pid]);
      await expect(collect(killed)).rejects.toMatchObject({
        code: expect.stringMatching(/^(?:57P01|CONNECTION_FAILED)$/),
      });
      expect(await db.value(sql`select 1`)).toBe(1);
    });

    test('a slow reader holds the server back', async () => {
      const db = database(server.pool);
      const made = () => db.value(sql<bigint>`select last_value from counter, pg_sleep(0.1)`);
      const start = await made();
      const reading = open(db, ENDLESS);
      await reading.next();
      for (let seen = 0n, now = await made(); seen !== now; now = await made())
        expect((seen = now) - start).toBeLessThan(100_000n);
      await reading.return(undefined);
    });
  },
);

describe('binary: true', () => {
  const run = async (query: Parameters<ReturnType<typeof database>['all']>[0], options = {}) => {
    const texts: string[] = [];
    const db = database(server.pool, { ...options, onQuery: ({ text }) => texts.push(text) });
    const plain = await db.all(query);
    expect(await db.all(query, { binary: true })).toStrictEqual(plain);
    expect(await collect(db.stream(query, { binary: true }))).toStrictEqual(plain);
    return texts.filter((text) => text.startsWith('COPY')).length;
  };

  test.each([
    sql`select n::int2 as a, n * 1e15::int8 as b, n / 7.0 as c, n / 7::float8 as d, n / 7::float4 as e, n > 0 as f, to_timestamp(n * 5e8 + 0.0009) as g from generate_series(-300, 300) n order by n desc`,
    sql`select unnest('{0,0.00,-0.00001,1e20,12345.6789012,NaN,Infinity,-Infinity,10000,NULL}'::numeric[]) as n, 1200::numeric(4,-2) as m`,
    sql`select 'ok'::mood as a, '{ok,NULL}'::mood[] as b, row(null, null) as c, '1.2.3.4'::inet as d, 'a'::char(3) as e, '{"é": 1}'::jsonb as f`,
    sql`select ${"it's \\"}::text as "__proto__", decode(${'00ff'}, ${'hex'}) as "a""b", ${new Date(5)}::timestamptz as created_at, ${[1n]}::int8[] as list; -- done`,
    sql.raw('select $1::int as a, $1::int + 1 as b', ['007']),
    sql`values (1) limit 0`,
  ])('gives the same rows through COPY: %#', async (query) => {
    expect(await run(query)).toBe(2);
    expect(await run(query, { bigint: 'string', camelCase: true })).toBe(2);
  });

  test.each([
    sql.raw('select $1 + 1 as a, $1 as b', [1]),
    sql.raw('select $1::int as a, pg_typeof($1)::text as b, to_jsonb($1) as c', [1]),
    sql.raw('select $1::int as a, $1::text as b', ['007']),
    sql.raw('select $1::timestamp as a, $1::timestamp with time zone as b', ['2024-01-01 00:00+05']),
    sql.raw('select 0.1::float4 = $1 as a, 0.1::float8 = $1 as b', [0.1]),
    sql`select ${'1'}::interval day as a`,
    sql`select from generate_series(1, 2)`,
    sql`select ${Uint8Array.of(0, 0, 0, 1)}::int as n`,
  ])('runs as text what a COPY would change: %#', async (query) => {
    expect(await run(query)).toBe(0);
  });

  test('runs a write, another command and a stand-in as text', async () => {
    const db = database(server.pool);
    expect(await db.all(sql`insert into notes values (1) returning id`, { binary: true })).toEqual([{ id: 1 }]);
    expect(await db.all(sql`show client_encoding`, { binary: true })).toEqual([{ client_encoding: 'UTF8' }]);
    expect(await database(recorder.skipTransactions([{ a: 1 }])).all(sql`select 1 as a`, { binary: true })).toEqual([
      { a: 1 },
    ]);
  });

  test.each([
    [sql`select 1 as a, 2 as a`, 'DUPLICATE_COLUMN'],
    [sql`select 'infinity'::timestamptz`, 'UNREADABLE_VALUE'],
    [sql`select '-infinity'::timestamptz`, 'UNREADABLE_VALUE'],
    [sql`select nope`, '42703'],
    [sql`select ${'x'}::int`, '22P02'],
  ])('has the same refusals: %#', async (query, code) => {
    const db = database(server.pool);
    for (const binary of [false, true]) {
      await expect(db.all(query, { binary })).rejects.toMatchObject({ code });
      await expect(collect(db.stream(query, { binary }))).rejects.toMatchObject({ code });
    }
  });

  test('checks rows against a schema, and works in a transaction and on a lone client', async () => {
    const client = new pg.Client(server.url);
    const query = sql`select generate_series(1, 2) as n`;
    const schema = z.object({ n: z.number().max(1) });
    await expect(collect(database(server.pool).stream(query, { binary: true, schema }))).rejects.toThrow(/Row 2 of/);
    const both = async (db: ReturnType<typeof database>) => [
      await db.all(query, { binary: true }),
      await collect(db.stream(query, { binary: true })),
    ];
    const rows = [{ n: 1 }, { n: 2 }];
    expect(await database(server.pool).transaction((tx) => both(tx))).toEqual([rows, rows]);
    await client.connect();
    onTestFinished(() => client.end());
    expect(await both(database(client))).toEqual([rows, rows]);
  });

  test.skipIf(!isRealServer)("a stream's timeout holds for each wait, and not for its reader", async () => {
    const db = database(server.pool);
    const rows = db.stream(sql`select repeat('x', 1000) from generate_series(1, 20000)`, {
      binary: true,
      timeout: 1000,
    });
    await rows.next();
    await db.run(sql`select pg_sleep(1.2)`);
    expect(await collect(rows)).toHaveLength(19_999);
  });
});
