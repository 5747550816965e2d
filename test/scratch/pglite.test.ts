// A start costs about a second, so each test asks much of one database.
import { copyFileSync, readFileSync, readdirSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { scratchDatabase } from 'sqlweave/scratch';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { linkPackage } from '../support/install.js';
import { queryOnce } from '../support/servers/databases.js';
import { freePort } from '../support/servers/ports.js';
import { startChild } from './child.js';
import { fileWith, folderWith, writeFiles } from './folder.js';
import { open, refusal, tablesOf, valuesOf } from './open.js';
import { testSources } from './sources.js';

// The cache is the working folder's.
const project = folderWith({ 'node_modules/.cache/sqlweave/notes.txt': "A user's file." });
const cache = join(project, 'node_modules/.cache/sqlweave');
const copies = () => readdirSync(cache).filter((name) => name.startsWith('pglite-'));
const home = process.cwd();
beforeAll(() => process.chdir(project));
afterAll(() => process.chdir(home));

const log = fileWith('', 'log');
const builds = () => readFileSync(log, 'utf8').length;
const notes = folderWith({
  '1_notes.sql': `create extension pg_trgm; create table notes (id serial, body text); insert into notes default values`,
  '2_count.mjs': `import { appendFileSync } from 'node:fs';
    export const up = () => appendFileSync(${JSON.stringify(log)}, '.');`,
});

test('the second database starts from a saved copy, shares nothing with the first, and neither is on DATABASE_URL', async () => {
  vi.stubEnv('DATABASE_URL', `postgres://127.0.0.1:${await freePort()}/db`);
  const first = await open(notes);
  const built = builds();
  // An unset variable in CI is often empty.
  const second = await open(notes, '');
  expect(builds()).toBe(built);
  for (const scratch of [first, second])
    expect(await valuesOf(scratch, `insert into notes (body) values (similarity('a', 'a')) returning id`)).toEqual([2]);
  await first.pool.query('drop table notes');
  expect(await queryOnce(second.url, 'select count(*)::int from notes')).toEqual([{ count: 2 }]);
});

test('connections take turns, and `await using` closes it with a client that was never released', async () => {
  let url: string;
  {
    await using scratch = await scratchDatabase({ schema: notes });
    url = scratch.url;
    const numbers = Array.from({ length: 8 }, (_, index) => index);
    const replies = await Promise.all(numbers.map((n) => queryOnce(url, `select ${n} as n, repeat('x', 99999)`)));
    expect(replies.map(([row]) => row?.n)).toEqual(numbers);

    const leaver = new pg.Client(url);
    await leaver.connect();
    await leaver.query('begin; delete from notes');
    const waiting = valuesOf(scratch, 'select id from notes');
    await leaver.end();
    expect(await waiting).toEqual([1]);

    await (await scratch.pool.connect()).query('begin');
  }
  await expect(queryOnce(url, 'select 1')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
});

test('a process that forgets close() ends', async () => {
  for (const name of ['pg', '@electric-sql/pglite']) linkPackage(project, name);
  const body = `const { pool } = await scratchDatabase(${JSON.stringify({ schema: notes })});
    console.log((await pool.query('table notes')).rowCount);`;
  expect(await startChild(body, project).outcome).toEqual({ status: 0, stdout: '1\n', stderr: '' });
});

describe('the cache', () => {
  test('a copy that is cut short is made again', async () => {
    if (builds() === 0) await open(notes);
    const built = builds();
    const saved = copies().filter((name) => !name.includes('empty'));
    for (const name of saved) truncateSync(join(cache, name), Math.floor(statSync(join(cache, name)).size / 2));
    expect(await tablesOf(await open(notes))).toContain('notes');
    expect(builds()).toBe(built + 1);
    expect(process.exitCode).toBeFalsy();
  });

  test('one that cannot be written is done without', async ({ onTestFinished }) => {
    if (builds() === 0) await open(notes);
    // Permissions would not stop root, but a folder in the place of each file does. The empty copy saves an initdb.
    const blocked = copies().map((name) => (name.includes('empty') ? name : `${name}/in-the-way`));
    const other = folderWith(Object.fromEntries(blocked.map((path) => [`cache/sqlweave/${path}`, ''])));
    const empty = copies().find((name) => name.includes('empty'))!;
    copyFileSync(join(cache, empty), join(other, 'cache/sqlweave', empty));
    // It has no node_modules, so the cache is the user's.
    vi.stubEnv('XDG_CACHE_HOME', join(other, 'cache'));
    process.chdir(other);
    onTestFinished(() => process.chdir(project));
    expect(await tablesOf(await open(notes))).toContain('notes');
    expect(readdirSync(join(other, 'cache/sqlweave')).sort()).toEqual(copies().sort());
  });
});

describe('extensions', () => {
  test('those that the source creates are loaded, and its roles are made; older copies give way', async () => {
    for (let index = 0; index < 6; index++) {
      writeFiles(cache, { [`pglite-old-${index}.tar`]: '' });
      utimesSync(join(cache, `pglite-old-${index}.tar`), index, index);
    }
    const scratch = await open(
      fileWith(`CREATE EXTENSION IF NOT EXISTS "uuid-ossp"; create extension earthdistance cascade;
        create extension if not exists plpgsql;
        create table a (); create policy p on a to reader; alter role reader in database shop set work_mem = '5MB'`),
    );
    expect(await valuesOf(scratch, `select uuid_nil() is not null and cube_dim('(1,2)') = 2`)).toEqual([true]);
    expect(await valuesOf(scratch, 'select roles::text from pg_policies')).toEqual(['{reader}']);
    expect(copies()).toHaveLength(6);
    expect(copies()).not.toContain('pglite-old-0.tar');
    expect(readdirSync(cache)).toContain('notes.txt');
  });

  test('one that PGlite lacks asks for a server, and nothing is saved', async () => {
    const saved = () => copies().filter((name) => !name.includes('empty'));
    const before = saved();
    await expect(open(folderWith({ '1_a.sql': 'create extension pg_partman' }))).rejects.toMatchObject(
      refusal('INVALID_SCHEMA', /pg_partman, which PGlite lacks\. Give a server/),
    );
    expect(saved()).toEqual(before);
  });
});

describe('schema sources', () => testSources(open, ['15-data', '18-create']));
