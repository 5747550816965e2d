import { createRequire } from 'node:module';
import type pg from 'pg';
import { sql } from 'sqlweave';
import { matchers, withRollback } from 'sqlweave/testing';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { RESERVED } from '../../src/testing/reserved.js';
import { untyped } from '../core/support.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { failureOf, query } from './helpers.js';

expect.extend(matchers);

const require = createRequire(import.meta.url);
// No rollback undoes nextval(), so the sequence shows whether a statement ran.
const database = useDatabase(`
  create table t (id integer primary key);
  create table child (id integer references t deferrable initially deferred);
  create sequence runs;
  create procedure bump(n integer default 0) language sql as $$ select nextval('runs') $$`);

type Client = Pick<pg.ClientBase, 'query'>;
const insert = (id: number) => `insert into t values (${id})`;
const idsIn = async (client: Client) => (await client.query('select id from t order by id')).rows.map((row) => row.id);
const reset = () => database.pool.query('delete from child; delete from t; alter sequence runs restart');

beforeEach(async () => void (await reset()));

test('the reserved words are those of the server', async () => {
  const { rows } = await database.pool.query(`select word from pg_get_keywords() where catcode in ('R', 'T')`);
  // Reserved since PostgreSQL 16.
  expect(RESERVED).toEqual(new Set([...rows.map((row) => row.word), 'system_user']));
});

describe.each(['pg', 'pg-oldest'])('toBeValidSql on %s', (driver) => {
  let pool: pg.Pool;
  beforeAll(() => {
    pool = new (require(driver) as typeof pg).Pool({ connectionString: database.url, max: 1 });
  });
  afterAll(() => pool.end());

  const BUMP = "select nextval('runs')";
  const cases = Object.entries({
    valid: [
      query(BUMP),
      query(`/* ; */ ((${BUMP})); -- ;`),
      query(`${BUMP}, ';', $1::int`, 1),
      query(`${BUMP} into made`),
      query("insert into t values (nextval('runs'))"),
      query("with w as (insert into t values (nextval('runs')) returning id) table w"),
    ],
    invalid: [
      query(''),
      query('-- nothing'),
      query('selec 1'),
      query('select missing from t'),
      query("select 'open"),
      query('select 1 /* open'),
      query('select $1::int'),
      query('select 1', 1),
      query('select $1::int', 'a'),
      query(`analyze ${BUMP}`),
      query(`(analyze) ${BUMP}`),
      query(`select 1; ${BUMP}`),
      query(`commit; ${BUMP}`),
      query(`select 1 --\r; ${BUMP}`),
      query(`select (1; ${BUMP}`),
      query(`select 1 begin atomic; ${BUMP}`),
      query('call bump($2)'),
    ],
    INVALID_QUERY: [
      query(`explain analyze ${BUMP}`),
      query(`create table made as ${BUMP}`),
      query("do $$ begin perform nextval('runs'); end $$"),
      query('call bump()'),
      query('call bump($1)', 1),
      query(`copy (${BUMP}) to stdout`),
      query('drop table t cascade'),
      query('commit'),
      query('rollback'),
    ],
  }).flatMap(([verdict, queries]) => queries.map((given) => ({ ...given, verdict })));

  const verdictOn = (target: Client, given: unknown) =>
    matchers.toBeValidSql(given, target).then(
      ({ pass }) => (pass ? 'valid' : 'invalid'),
      (error) => error.code,
    );

  test.each(cases)('$text is $verdict, never runs, and leaves a transaction usable', async ({ verdict, ...given }) => {
    expect(await verdictOn(pool, given)).toBe(verdict);
    const client = await pool.connect();
    try {
      await client.query(`begin; ${insert(1)}`);
      expect(await verdictOn(client, given)).toBe(verdict);
      expect(await idsIn(client)).toEqual([1]);
    } finally {
      await client.query('rollback');
      client.release();
    }
    expect(await idsIn(pool)).toEqual([]);
    expect((await pool.query('select is_called from runs')).rows).toEqual([{ is_called: false }]);
  });

  test('checks at once on the client of withRollback, and sees its tables', () =>
    withRollback(pool, async (client) => {
      await client.query('create table fresh ()');
      const verdicts = ['table fresh', 'table missing', 'table t'].map((text) => verdictOn(client, query(text)));
      expect(await Promise.all(verdicts)).toEqual(['valid', 'invalid', 'valid']);
    }));

  test('an aborted transaction gives no verdict', () =>
    withRollback(pool, async (client) => {
      await expect(client.query('begin; select 1 / 0')).rejects.toMatchObject({ code: '22012' });
      expect(await verdictOn(client, query('select 1'))).toBe('25P02');
    }));
});

test('the messages of toBeValidSql', async () => {
  const { pool } = database;
  expect(await failureOf(() => expect(sql`select '😀', idd from t where id = ${1}`).toBeValidSql(pool)))
    .toMatchInlineSnapshot(`
    "The server refuses the SQL: column "idd" does not exist (42703)
      select '😀', idd from t where id = $1
                  ^
    Hint: Perhaps you meant to reference the column "t.id".

    The query:
      select '😀', idd
      from t
      where id = $1 /* 1 */"
  `);
  expect(await failureOf(() => expect(query('select 1; select 2')).toBeValidSql(pool))).toMatchInlineSnapshot(`
    "The query holds 2 statements. Check each one alone.

    The query:
      select 1;
      select 2"
  `);
  expect(await failureOf(() => expect(sql`select ${1}::int`).not.toBeValidSql(pool))).toMatchInlineSnapshot(`
    "Expected the SQL to be invalid, but the server plans it:
      select $1 /* 1 */::int"
  `);
});

describe('withRollback', () => {
  async function expectNoTrace(): Promise<void> {
    const { pool } = database;
    expect(pool.idleCount).toBe(pool.totalCount);
    expect(await idsIn(pool)).toEqual([]);
    await expect(pool.query('savepoint outside')).rejects.toMatchObject({ code: '25P01' });
  }

  /** The tags or the error code of each step, then the rows that are left. */
  async function play(client: Client, steps: string[]): Promise<unknown[]> {
    const outcomes: unknown[] = [];
    for (const step of steps) {
      outcomes.push(
        await client.query(step).then(
          (result) => [result].flat().map(({ command }) => command),
          (error) => error.code,
        ),
      );
    }
    return [...outcomes, await idsIn(client)];
  }

  test.each(
    Object.entries({
      'a commit': ['begin', insert(1), 'commit'],
      'a rollback': [insert(1), 'begin', insert(2), 'rollback'],
      'other spellings': ['/* c */ BEGIN WORK;', insert(1), 'END', 'begin', insert(2), 'abort'],
      'START TRANSACTION': ['start transaction', insert(1), 'commit'],
      'a second BEGIN': ['begin', insert(1), 'begin', insert(2), 'rollback', 'commit'],
      'no BEGIN': [insert(1), 'rollback', 'commit'],
      'a chain': ['begin', insert(1), 'commit and chain', insert(2), 'rollback'],
      savepoints: ['begin', insert(1), 'savepoint s', insert(2), 'rollback to s', 'release s', 'commit'],
      'a failed statement': [insert(1), insert(1), insert(2)],
      'a failed transaction': ['begin', insert(1), insert(1), insert(2), 'commit', insert(3)],
      'a read-only transaction': ['begin read only', insert(1), 'rollback', 'begin read only', 'commit', insert(2)],
      'an isolation level': ['begin isolation level serializable', insert(1), 'commit'],
      'SET TRANSACTION': ['begin', 'set transaction isolation level serializable', insert(1), 'commit'],
      'a deferred constraint': ['begin', 'insert into child values (9)', 'commit'],
      'a script': [`begin; ${insert(1)}; commit; begin; ${insert(2)}; rollback`],
      'a script that fails': [`${insert(1)}; select 1 / 0`],
      'a script that fails before its COMMIT': [`${insert(1)}; select 1 / 0; commit`],
      'a script that writes before its BEGIN': [`${insert(1)}; begin; ${insert(2)}; rollback`],
      'COMMIT in strings': [`${insert(1)}; select '; commit', $$; commit$$ -- ; commit`],
      'COMMIT in a DO block': [`do $$ begin ${insert(1)}; rollback; exception when others then null; end $$`],
      'a routine body': [
        `create function f() returns int begin atomic select case when true then 1 end; end; ${insert(1)}`,
        'drop function f',
      ],
    }),
  )('%s acts as on a plain connection, and is undone', async (_, steps) => {
    const sandboxed = await withRollback(database.pool, (client) => play(client, steps));
    await expectNoTrace();
    const client = await database.pool.connect();
    expect(sandboxed).toEqual(await play(client, steps).finally(() => client.release()));
  });

  test.each([
    { name: 'throws', last: () => Promise.reject(Object.assign(new Error('mine'), { code: 'MINE' })), code: 'MINE' },
    { name: 'fails in a transaction', last: (client: Client) => client.query('begin; select 1 / 0'), code: '22012' },
    {
      name: 'prepares a commit',
      last: (client: Client) => client.query("prepare transaction 'a'"),
      code: 'INVALID_QUERY',
    },
  ])('a callback that $name rejects, and is undone', async ({ last, code }) => {
    const run = (client: Client) => client.query(insert(1)).then(() => last(client));
    await expect(withRollback(database.pool, run)).rejects.toMatchObject({ code });
    await expectNoTrace();
  });

  test('a query that was not awaited is undone, and a late one refused', async () => {
    const pending: Promise<unknown>[] = [];
    const { leaked } = await withRollback(database.pool, (client) => {
      pending.push(client.query('select pg_sleep(0.05)'), client.query(insert(1)), client.query('commit'));
      return { leaked: client };
    });
    await Promise.all(pending);
    await expect(leaked.query(insert(2))).rejects.toMatchObject({ code: 'TRANSACTION_CLOSED' });
    await expectNoTrace();
  });

  test('code for a pool runs on its client, with fragments and callbacks', async () => {
    await withRollback(database.pool, async (standIn) => {
      const pool = standIn as unknown as pg.Pool;
      const client = await pool.connect();
      await client.query(sql`insert into t values (${1})`);
      client.release();
      await new Promise((resolve) => pool.query('insert into t values ($1)', [2], resolve));
      await pool.end();
      expect(await idsIn(pool)).toEqual([1, 2]);
    });
    await expectNoTrace();
  });

  test('an inner withRollback undoes its own changes alone', async () => {
    await withRollback(database.pool, async (outer) => {
      await outer.query(insert(1));
      await withRollback(outer, (inner) => inner.query(`begin; ${insert(2)}; commit`));
      expect(await idsIn(outer)).toEqual([1]);
    });
    await expectNoTrace();
  });

  test('two at once on one client commit nothing', async () => {
    const client = await database.pool.connect();
    await Promise.allSettled([
      withRollback(client, (inner) => inner.query('select 1')),
      withRollback(client, (inner) => play(inner, ['begin', ...[1, 2, 3, 4, 5, 6].map(insert)])),
    ]);
    client.release();
    await expectNoTrace();
  });

  test.skipIf(!isRealServer)('a lost connection rejects, and leaves the pool', async () => {
    const run = (client: Client) => client.query('select pg_terminate_backend(pg_backend_pid())');
    await expect(withRollback(database.pool, run)).rejects.toMatchObject({ code: '57P01' });
    await expectNoTrace();
  });

  test('refuses what is no client or no function', async () => {
    await expect(withRollback(untyped(undefined), () => {})).rejects.toMatchObject({ code: 'INVALID_VALUE' });
    await expect(withRollback(database.pool, untyped(1))).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });
});

describe('withRollback, beyond a plain connection', () => {
  test('takes a savepoint with no BEGIN, for code that expects to be in a transaction', async () => {
    const steps = ['create temp table s (n int)', 'savepoint s', 'insert into s values (1)', 'rollback to s'];
    const rows = await withRollback(database.pool, async (client) => {
      for (const step of steps) await client.query(step);
      return (await client.query('select n from s')).rows;
    });
    expect(rows).toEqual([]);
  });

  test('refuses two transactions at once, which would share their fate', async () => {
    const both = withRollback(database.pool, async (client) => {
      await (await client.connect()).query('begin');
      await (await client.connect()).query('begin');
    });
    await expect(both).rejects.toMatchObject({ code: 'INVALID_QUERY' });
  });

  test('refuses a wrapper round a pool, whose queries could commit', async () => {
    const wrapper = { query: (...args) => database.pool.query(...args) };
    await expect(withRollback(wrapper, () => {})).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });
});
