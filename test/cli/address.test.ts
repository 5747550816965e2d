import { beforeEach, describe, expect, test } from 'vitest';
import { createProject, nowhere } from '../support/command.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { ONE_LINE } from './rig.js';

const FILES = {
  'migrations/1_a.sql': `create table a as select current_user::text, current_setting('timezone') as zone`,
};
const up = (url: string | undefined, env = {}) =>
  createProject(FILES, env).run('migrate', 'up', ...(url ? ['--url', url] : []));

describe('what pg would ignore is refused by name', () => {
  const host = `${nowhere.host}:${nowhere.port}`;

  test.each([
    { url: `postgres://u:secret@${host},${host}/app`, text: 'Several hosts' },
    { url: `postgres:///app?host=${nowhere.host},${nowhere.host}`, text: 'Several hosts' },
    { env: { PGHOST: `${nowhere.host},${nowhere.host}` }, text: 'Several hosts' },
    { url: 'postgres://?service=prod', text: 'service in the address' },
    { url: `postgres:///app?hostaddr=${nowhere.host}`, text: 'hostaddr in the address' },
    { url: `postgres://${host}/a?database=b`, text: 'database as a parameter' },
    { env: { PGSERVICE: 'prod' }, text: 'PGSERVICE' },
    { url: `postgres://${host}`, env: { PGSERVICE: 'prod' }, text: 'PGSERVICE' },
    { env: { PGHOSTADDR: '127.0.0.2' }, text: 'PGHOSTADDR' },
  ])('$text in $url $env', async ({ url, env, text }) => {
    const { status, stderr } = await up(url, env);
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining(text) });
    expect(stderr).not.toContain('secret');
  });
});

describe.skipIf(!isRealServer)('an address', () => {
  const db = useDatabase();
  beforeEach(() =>
    db.pool.query(
      'drop schema if exists public, app, "App" cascade; create schema public; create schema app; create schema "App"',
    ),
  );
  const withQuery = (query: string, url = db.url) => `${url}${url.includes('?') ? '&' : '?'}${query}`;
  const schemas = async () =>
    (await db.pool.query(`select schemaname from pg_tables where tablename in ('a', 'sqlweave_migrations')`)).rows.map(
      ({ schemaname }) => schemaname,
    );

  test.each([
    ['search_path=app,public', 'app'],
    ['currentSchema=app', 'app'],
    ['schema=App', 'App'],
    ['options=-c%20search_path%3Dapp', 'app'],
    ['sslmode=prefer', 'public'],
    ['sslmode=allow', 'public'],
  ])('with %s migrates schema %s', async (query, schema) => {
    expect(await up(withQuery(query))).toMatchObject({ status: 0, stderr: '' });
    expect(await schemas()).toEqual([schema, schema]);
  });

  test('passes on any setting, and names what it ignores', async () => {
    await db.pool.query('grant all on schema app to pg_monitor');
    const { stderr } = await up(withQuery('role=pg_monitor&TimeZone=Asia/Tokyo&search_path=app&serach_path=b'));
    expect(stderr).toBe('sqlweave: serach_path in the address is ignored.\n');
    expect((await db.pool.query('table app.a')).rows).toEqual([{ current_user: 'pg_monitor', zone: 'Asia/Tokyo' }]);
  });

  test('takes the zone from PGTZ', async () => {
    await up(db.url, { PGTZ: 'Asia/Tokyo' });
    expect((await db.pool.query('select zone from a')).rows).toEqual([{ zone: 'Asia/Tokyo' }]);
  });

  test('whose first schema is missing does not migrate the next', async () => {
    const { status, stderr } = await up(withQuery('search_path=missing,public'));
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining('schema missing') });
    expect(await schemas()).toEqual([]);
  });

  test('takes dbname over its path', async () => {
    const url = new URL(db.url);
    const name = url.pathname.slice(1);
    url.pathname = '/no_such_database';
    expect(await up(withQuery(`dbname=${name}`, url.href))).toMatchObject({ status: 0 });
    expect(await schemas()).toEqual(['public', 'public']);
  });

  test.each([{ PGSSLMODE: 'prefer' }, { PGSERVICE: 'prod' }])('that is whole works under %j', async (env) => {
    expect(await up(db.url, env)).toMatchObject({ status: 0, stderr: '' });
  });

  test('that hides a history does not start again', async () => {
    await up(db.url);
    const { status, stderr } = await up(withQuery('search_path=app'));
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(ONE_LINE) });
    expect(stderr).toContain('history in schema public');
    expect(await up(withQuery('search_path=app,public'))).toMatchObject({ stdout: 'Nothing to apply.\n' });
    expect(await schemas()).toEqual(['public', 'public']);
  });
});
