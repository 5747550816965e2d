import { sql } from 'sqlweave';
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
