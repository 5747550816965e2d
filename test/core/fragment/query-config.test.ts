import { createRequire } from 'node:module';
import type pg from 'pg';
import { compile, eq, isIn, sql, where } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../../support/database.js';
import { expectRefusal, SAMPLE_TABLE } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);
const require = createRequire(import.meta.url);

describe.each(['pg', 'pg-oldest'])('a fragment as a query config on %s', (driver) => {
  const { Pool } = require(driver) as typeof pg;
  const byId = (id: number) => sql`select c from t ${where(eq('id', id))}`;

  // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's dependencies from this pattern
  const withPool = test.extend('pool', ({}, { onCleanup }) => {
    const pool = new Pool({ connectionString: db.url, max: isRealServer ? 3 : 1 });
    onCleanup(() => pool.end());
    return pool;
  });

  withPool('runs with values and without', async ({ pool }) => {
    expect((await pool.query(sql`select c from t ${where(isIn('id', [2]))}`)).rows).toEqual([{ c: 'b' }]);
    expect((await pool.query(sql`select 1 as n`)).rows).toEqual([{ n: 1 }]);
  });

  withPool('runs again, on the pool and then on a client', async ({ pool }) => {
    const query = byId(1);
    const results = [await pool.query(query), await pool.query(query)];
    const client = await pool.connect();
    try {
      results.push(await client.query(query));
    } finally {
      client.release();
    }
    expect(results.map((result) => result.rows)).toEqual(Array(3).fill([{ c: 'a' }]));
  });

  withPool('serves concurrent queries', async ({ pool }) => {
    const query = byId(2);
    const results = await Promise.all(Array.from({ length: 12 }, () => pool.query(query)));
    expect(results.map((result) => result.rows)).toEqual(Array(12).fill([{ c: 'b' }]));
    expect(compile(query)).toEqual(compile(byId(2)));
  });

  withPool('takes options through compile', async ({ pool }) => {
    expect((await pool.query({ ...compile(byId(1)), rowMode: 'array' })).rows).toEqual([['a']]);
  });

  withPool('rejects with the error of compiling, and leaves the pool usable', async ({ pool }) => {
    const run = async () => pool.query(sql`delete from t ${where()}`);
    await expect(run()).rejects.toMatchObject({ code: 'MISSING_CONDITION' });
    expect(pool.totalCount).toBe(pool.idleCount);
    expect((await pool.query(byId(1))).rows).toEqual([{ c: 'a' }]);
  });
});

test.each([
  'name',
  'rows',
  'types',
  'callback',
  'submit',
  'portal',
  'binary',
  'rowMode',
  'queryMode',
  'query_timeout',
  'then',
])('no fragment has a value for %s, which pg or await would read', (key) => {
  for (const fragment of [sql`select ${1}`, sql.id('a'), eq('a', 1), sql.empty])
    expect(Reflect.get(fragment, key)).toBeUndefined();
});

test('a frozen fragment compiles', () => {
  const frozen = Object.freeze(sql`${1}`);
  expect([frozen.text, frozen.values]).toEqual(['$1', [1]]);
});

test('values passed beside a fragment, which pg assigns to it, are refused', () => {
  expectRefusal(() => Object.assign(sql`a`, { values: [] }), 'PARAMETER_MISMATCH', 'query(', 'values');
});
