import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { codeOf, untyped } from '../core/support.js';
import { query } from './helpers.js';

test('answers in turn, then refuses, and records all', async () => {
  const failure = new Error('deadlock');
  const client = recorder([{ id: 1 }], failure, []);
  expect(await client.query('select 1')).toMatchObject({ rows: [{ id: 1 }], rowCount: 1, command: 'SELECT' });
  await expect(client.query('select 2')).rejects.toBe(failure);
  expect(await client.query('/* c */ delete from t')).toMatchObject({ rows: [], rowCount: 0, command: 'DELETE' });
  await expect(client.query('select 4')).rejects.toMatchObject({ code: 'UNEXPECTED_QUERY' });
  expect(client.queries).toHaveLength(4);
});

test('with no results, answers each form of query with no rows', async () => {
  const client = recorder();
  const values = [2];
  const results = await Promise.all([
    client.query(sql`select ${1}`),
    client.query('select $1', values),
    client.query(query('select $1', 3)),
    client.query(query('select $1', 0), [4]),
  ]);
  values[0] = 0;
  expect(results.map(({ rows }) => rows)).toEqual([[], [], [], []]);
  expect(client.queries).toEqual([1, 2, 3, 4].map((value) => query('select $1', value)));
});

test.each([{ id: 1 }, null, undefined, 'a'])('refuses %j as a result', (result) => {
  expect(codeOf(() => recorder([], untyped(result)))).toBe('INVALID_VALUE');
});

test('a result may give its own count', async () => {
  const client = recorder({ rowCount: 3 }, { rows: [{ id: 1 }] }, { rows: [{ id: 1 }], rowCount: 0 });
  expect(await client.query('delete from t')).toMatchObject({ rows: [], rowCount: 3 });
  expect(await client.query('select 1')).toMatchObject({ rows: [{ id: 1 }], rowCount: 1 });
  expect(await client.query('select 1')).toMatchObject({ rows: [{ id: 1 }], rowCount: 0 });
});

test.each([{ rows: 1 }, { rowCount: -1 }, { rowCount: '1' }, { rows: [], count: 1 }])('refuses %j', (result) => {
  expect(() => recorder([], untyped(result))).toThrow('Result 2 of recorder()');
});

test('skipTransactions answers the commands of a transaction itself, and records them', async () => {
  const client = recorder.skipTransactions([{ id: 1 }]);
  const commands = ['BEGIN', 'start transaction', 'savepoint a', 'rollback to a; release a', '/* c */ commit;', 'end'];
  for (const text of commands) expect(await client.query(text)).toMatchObject({ rows: [], rowCount: 0 });
  expect((await client.query('begin; select 1')).rows).toEqual([{ id: 1 }]);
  await client.query('rollback');
  await expect(client.query("select 'commit'")).rejects.toMatchObject({
    code: 'UNEXPECTED_QUERY',
    message: expect.stringContaining('Query 9,'),
  });
  expect(client.queries.slice(0, 6)).toEqual(commands.map((text) => query(text)));
});

test("skipTransactions keeps its results for the queries in db's transactions, with savepoints and settings", async () => {
  const failure = new Error('refused');
  const client = recorder.skipTransactions([{ id: 1 }], failure, { rowCount: 3 });
  const settings = { 'app.tenant': '7', 'app.user': '1' };
  const results = await database(client).transaction(
    async (tx) => [
      await tx.all(sql`select 1`),
      await tx.transaction((inner) => inner.run(sql`select 2`)).catch(() => 'failed'),
      await tx.transaction((inner) => inner.run(sql`delete from t where a`), { settings }),
    ],
    { isolation: 'serializable', settings },
  );
  expect(results).toEqual([[{ id: 1 }], 'failed', 3]);
  expect(client.queries.at(-1)).toEqual(query('COMMIT'));
});
