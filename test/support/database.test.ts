import pg from 'pg';
import { describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from './database.js';

const prepared = useDatabase('create table marker (id int); insert into marker values (1)');
const empty = useDatabase();

test('each database has its own tables', async () => {
  expect((await prepared.pool.query('select id from marker')).rows).toEqual([{ id: 1 }]);
  await expect(empty.pool.query('select id from marker')).rejects.toMatchObject({ code: '42P01' });
});

test('the url reaches the same database as the pool', async () => {
  const client = new pg.Client(prepared.url);
  await client.connect();
  const { rows } = await client.query('select id from marker').finally(() => client.end());
  expect(rows).toEqual([{ id: 1 }]);
});

test('letter case is known beyond ASCII', async () => {
  expect((await empty.pool.query(`select 'É' ilike 'é' as matches`)).rows).toEqual([{ matches: true }]);
});

test('isRealServer tells PGlite from the rest', async () => {
  const { rows } = await empty.pool.query('select version()');
  expect(/wasm|emscripten/.test(rows[0].version)).toBe(!isRealServer);
});

// On PGlite, each of these suites is offered the instance that the one before it has used.
describe.each([
  { left: 'a table', statement: 'create table leftover ()' },
  { left: 'a schema', statement: 'create schema leftover' },
  {
    left: 'session state',
    statement: `set datestyle = german; prepare leftover as select; select pg_advisory_lock(1)`,
  },
  { left: 'an open transaction', statement: 'begin; create temp table leftover ()' },
  { left: 'what no schema holds', statement: 'select lo_create(0)' },
  { left: 'nothing', statement: 'select' },
])('a database in which a test leaves $left', ({ statement }) => {
  const database = useDatabase();

  test('has nothing of an earlier one', async () => {
    const { rows } = await database.pool.query(`
      select relname::text as leftover from pg_class where relname = 'leftover'
      union all select nspname from pg_namespace where nspname = 'leftover'
      union all select name from pg_prepared_statements
      union all select setting from pg_settings where setting ilike 'german%'
      union all select locktype from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()
      union all select oid::text from pg_largeobject_metadata`);
    expect(rows).toEqual([]);
    await database.pool.query(statement);
  });
});
