import { sql, SqlweaveError, type Value } from 'sqlweave';
import { database } from 'sqlweave/db';
import { recorder, withRollback } from 'sqlweave/testing';
import type pg from 'pg';
import * as v from 'valibot';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { untyped } from '../core/support.js';
import { useDatabase } from '../support/database.js';
import { DRIVERS, loadDriver, poolForTest } from './drivers.js';

const server = useDatabase('create table t (id int primary key, c text)');
beforeEach(() => server.pool.query(`truncate t; insert into t values (1, 'a'), (2, 'b'), (3, null)`).then(() => {}));

const upTo = (id: number) => sql`select id, c from t where id <= ${id} order by id`;
const count = sql`select count(*)::int from t`;
const first = { id: 1, c: 'a' };

describe.each(DRIVERS)('on %s', (driver) => {
  const open = (options?: Parameters<typeof database>[1]) => database(poolForTest(driver, server.url), options);

  test.each([
    { method: 'all', query: upTo(0), result: [] },
    { method: 'all', query: upTo(2), result: [first, { id: 2, c: 'b' }] },
    { method: 'one', query: upTo(1), result: first },
    { method: 'maybeOne', query: upTo(1), result: first },
    { method: 'maybeOne', query: upTo(0), result: undefined },
    { method: 'value', query: count, result: 3 },
    { method: 'value', query: sql`select c from t where id = 3`, result: null },
    { method: 'run', query: sql`update t set c = 'x' where id < 3`, result: 2 },
    { method: 'run', query: sql`delete from t where false`, result: 0 },
    { method: 'run', query: sql`analyze t`, result: 0 },
  ] as const)('$method of $query.text', async ({ method, query, result }) => {
    expect(await open()[method](query)).toEqual(result);
  });

  test.each([
    { method: 'one', query: upTo(0), code: 'NO_ROWS' },
    { method: 'one', query: upTo(2), code: 'TOO_MANY_ROWS' },
    { method: 'maybeOne', query: upTo(2), code: 'TOO_MANY_ROWS' },
    { method: 'value', query: sql`select id from t where false`, code: 'NO_ROWS' },
    { method: 'value', query: sql`select id from t`, code: 'TOO_MANY_ROWS' },
    { method: 'value', query: upTo(1), code: 'INVALID_QUERY' },
    { method: 'run', query: sql`begin`, code: 'INVALID_QUERY' },
    { method: 'all', query: sql`select * from t a join t b on a.id < b.id`, code: 'DUPLICATE_COLUMN' },
    { method: 'all', query: sql`select 1 as n, 2 as n where false`, code: 'DUPLICATE_COLUMN' },
  ] as const)('$method of $query.text throws $code', async ({ method, query, code }) => {
    const db = open();
    const error: unknown = await db[method](query).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(SqlweaveError);
    expect(error).toMatchObject({ code });
  });

  test.each([
    { name: 'a string', query: 'delete from t' },
    { name: 'a query config', query: { text: 'delete from t', values: [] } },
    { name: 'two statements', query: sql`delete from t; select 1` },
    { name: 'an unknown option', query: sql`delete from t`, options: { timout: 5 } },
  ])('$name is refused, and nothing runs', async ({ query, options }) => {
    const db = open();
    await expect(db.run(untyped(query), untyped(options))).rejects.toBeInstanceOf(SqlweaveError);
    expect(await db.value(count)).toBe(3);
  });

  test('a column named __proto__ is an own property, or is refused where pg would lose it', async () => {
    const entriesOf = (value: Value) =>
      open()
        .one(sql`select ${value}::json as "__proto__"`)
        .then(Object.entries);
    const own = [['__proto__', { admin: true }]];
    expect(await entriesOf('{"admin": true}')).toEqual(own);
    // Such a value is left to pg's own query.
    const entries = entriesOf({ toPostgres: () => '{"admin": true}' });
    if (driver === 'pg-oldest') await expect(entries).rejects.toMatchObject({ code: 'INVALID_QUERY' });
    else expect(await entries).toEqual(own);
  });

  test('a client serves as well as a pool', async () => {
    const client = new (loadDriver(driver).Client)(server.url);
    await client.connect();
    onTestFinished(() => client.end());
    expect(await database(client).one(upTo(1))).toEqual(first);
  });

  test("query takes both of pg's forms, and keeps pg's parsing", async () => {
    const db = open();
    const text = 'select $1::bigint as n';
    const expected = { command: 'SELECT', rowCount: 1, rows: [{ n: '7' }] };
    expect(await db.query(text, [7])).toMatchObject(expected);
    expect(await db.query({ text, values: [7] })).toMatchObject(expected);
    expect(await db.query(sql`select ${7}::bigint as n`)).toMatchObject(expected);
  });

  test('query joins a transaction', async () => {
    const db = open();
    const undone = db.transaction(async (tx) => {
      await tx.query('delete from t where id = $1', [1]);
      await tx.query({ text: 'delete from t where id = $1', values: [2] });
      throw new Error(`${String(await tx.value(count))} left`);
    });
    await expect(undone).rejects.toThrow('1 left');
    expect(await db.value(count)).toBe(3);
  });

  test('onQuery gets the text, duration and row count, but no values', async () => {
    const events: unknown[] = [];
    await open({ onQuery: (event) => void events.push(event) }).all(upTo(2));
    expect(events).toEqual([{ text: upTo(2).text, duration: expect.any(Number), rowCount: 2 }]);
  });

  test('onQuery gets the values when asked', async () => {
    const seen: unknown[] = [];
    await open({ includeValues: true, onQuery: ({ values }) => void seen.push(values) }).all(upTo(2));
    expect(seen).toEqual([[2]]);
  });

  test('what onQuery throws is a warning, and the query succeeds', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    expect(await open({ onQuery: () => expect.unreachable('no log') }).value(count)).toBe(3);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('no log'), 'SqlweaveWarning');
  });

  test('onQuery gets the error of a failed query', async () => {
    const errors: unknown[] = [];
    const db = open({ onQuery: ({ error }) => void errors.push(error) });
    await expect(db.all(sql`select 1 / 0`)).rejects.toMatchObject({ kind: 'division_by_zero' });
    expect(errors).toMatchObject([{ name: 'QueryError', kind: 'division_by_zero' }]);
  });

  test('explain gives a plan, with real row counts under analyze', async () => {
    const db = open();
    expect(Object.keys((await db.explain(upTo(2))).Plan)).not.toContain('Actual Rows');
    expect((await db.explain(upTo(2), { analyze: true })).Plan).toHaveProperty('Actual Rows', 2);
  });

  test.each([false, true])('explain of a write changes nothing (analyze: %s)', async (analyze) => {
    const db = open();
    await db.explain(sql`delete from t where id > ${0}`, { analyze });
    expect(await db.value(count)).toBe(3);
  });

  test.each([{ isolation: 'serializable' }, { retries: 2 }, { readOnly: true }] as const)(
    'inside withRollback, a transaction takes %o',
    async (options) => {
      const counted = withRollback(poolForTest(driver, server.url), (client) =>
        database(client).transaction((tx) => tx.value(count), options),
      );
      expect(await counted).toBe(3);
    },
  );

  test('inside withRollback, a stream gives its rows', async () => {
    const rows: unknown[] = [];
    await withRollback(poolForTest(driver, server.url), async (client) => {
      for await (const row of database(client).stream(upTo(1))) rows.push(row);
    });
    expect(rows).toEqual([first]);
  });

  test("a pipeline doesn't commit a transaction that the client's owner began", async () => {
    const client = await poolForTest(driver, server.url).connect();
    onTestFinished(() => client.release());
    await client.query('begin; delete from t');
    await database(client).pipeline([count]);
    await client.query('rollback');
    expect(await database(client).value(count)).toBe(3);
  });

  test('inside withRollback, a committed transaction is seen, then undone', async () => {
    const pool = poolForTest(driver, server.url);
    await withRollback(pool, async (client) => {
      const db = database(client);
      await db.transaction((tx) => tx.run(sql`delete from t where id = ${1}`));
      await expect(db.run(sql`insert into t values (2)`)).rejects.toMatchObject({ kind: 'unique_violation' });
      expect(await db.pipeline([sql`select count(*) from t`])).toEqual([[{ count: 2n }]]);
    });
    expect(await database(pool).value(count)).toBe(3);
  });
});

describe.each([
  { library: 'Zod', schema: z.object({ c: z.string().transform(async (c) => c.toUpperCase()) }) },
  { library: 'Valibot', schema: v.object({ c: v.pipe(v.string(), v.toUpperCase()) }) },
])('a $library schema', ({ schema }) => {
  test('gives its output for each row', async () => {
    const db = database(server.pool);
    expect(await db.all(upTo(2), { schema })).toEqual([{ c: 'A' }, { c: 'B' }]);
    expect(await db.one(upTo(1), { schema })).toEqual({ c: 'A' });
    expect(await db.maybeOne(upTo(0), { schema })).toBeUndefined();
  });

  test('refuses a row that does not fit', async () => {
    await expect(database(server.pool).all(upTo(3), { schema })).rejects.toMatchObject({ code: 'INVALID_ROW' });
  });
});

describe('on a recorder', () => {
  test('the helpers give its rows, and it records their queries', async () => {
    const client = recorder<pg.Pool>([first], [first], [{ count: 3 }], [first, first]);
    const db = database(client);
    expect([await db.all(upTo(1)), await db.one(upTo(2)), await db.value(count), await db.run(upTo(3))]).toEqual([
      [first],
      first,
      3,
      2,
    ]);
    expect(client.queries.map(({ values }) => values)).toEqual([[1], [2], [], [3]]);
  });

  test('an error with an SQLSTATE stands for a server error', async () => {
    const duplicate = Object.assign(new Error('duplicate key'), { code: '23505' });
    await expect(database(recorder(duplicate)).run(count)).rejects.toMatchObject({ kind: 'unique_violation' });
  });

  test('a transaction is recorded with its commands', async () => {
    const client = recorder<pg.Pool>();
    await database(client).transaction((tx) => tx.run(sql`delete from t`));
    expect(client.queries.map(({ text }) => text)).toEqual(['BEGIN', 'delete from t', 'COMMIT']);
  });
});
