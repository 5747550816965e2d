import { expect, test } from 'vitest';
import { migrate } from 'sqlweave/migrate';
import { recorder } from 'sqlweave/testing';

// A dry run reads only where the history is, and finds none.
const plan = async (up: string) => {
  const client = recorder([{ found: null, current: 'public', hasUnfinished: false }]);
  const [run] = await migrate(client, { migrations: [{ name: '1_a', up }], dryRun: true });
  return run?.statements;
};

test.each([
  '-- migrate:up\ncreate table a();\n-- migrate:down\n-- up migration created a\ndrop table a;',
  'create table a();\n-- migrate: down\ndrop table a;',
  'create table a();\n-- Down\n-- drop table a;',
])('only the way up runs in %j', async (text) => {
  expect(await plan(text)).toEqual(['create table a()']);
});

test.each([
  'create table a();\n-- Down\ndrop table a;',
  'create table a();\n-- //@UNDO\ndrop table a;',
  'create table a(); -- migrate:down\ndrop table a;',
  'create table a();\n-- Down migration is not needed here\ncreate table b();',
  '-- migrate:up\nselect 1;\n-- migrate:down\nselect 2;\n-- migrate:up\nselect 3;',
  "set client_encoding = 'LATIN1';",
  '-- no-transaction\ndiscard all;',
])('%j is refused with its line', async (text) => {
  await expect(plan(text)).rejects.toMatchObject({
    code: 'INVALID_MIGRATION',
    message: expect.stringMatching(/^1_a:\d/),
  });
});

const HEADINGS = [
  '-- Down Migrations',
  '-- migrate down',
  '-- migrate-down',
  '/* migrate:down */',
  '-- ==== DOWN ====',
  '-- rollback',
  '-- Roll back:',
  '--> [down]',
  '-- 2. DOWN (rollback)',
  '-- down.sql --',
  '-- name: undo',
  '/*****\n * Revert\n *****/',
  '-- ------\n-- Downgrade script\n-- ------',
];

test.each(
  HEADINGS.flatMap((heading) => [
    `create table a();\n${heading}\ndrop table a;`,
    `create table a(); ${heading}\ndrop table a;`,
    `create table a();\n${heading}\n-- drop extension x;\ndrop table a;`,
    `alter table a rename to b;\n${heading}\nalter table b rename to a;`,
    `-- Up\n${heading}\ndrop table a;`,
    `${heading}\ndrop table a;\n-- UP\ncreate table a();`,
  ]),
)('the way back never runs in %j', async (text) => {
  await expect(plan(text)).rejects.toThrow(/^1_a:\d+:\d+: this may start the way back/);
});

test.each([
  'create table a();\n-- Narrow down the search\ndrop table b;',
  'create table a();\n-- A rollback would lose these rows\ndrop table b;',
  'create table a();\n-- Revert the change of 0003\ndrop table b;',
  'create table a();\n-- Rollback:\n-- drop table a;\ncreate table b();',
  'create table a();\n--rollback drop table a;\ncreate table b();',
  'begin;\ncreate table a();\ndrop table b;\n-- ROLLBACK\ncommit;',
  'create table a();\n-- ROLLBACK;\ndrop table b;',
  "insert into a values ('u'); -- undo\ninsert into a values ('r'); -- redo",
  'insert into a values\n(1), -- up\n(-1) -- down\n;\ndrop table b;',
  '-- rollback\ndrop table a;\ndrop table b;',
  '-- migrate:up\ncreate table a();\n-- revert\ndrop table b;\n-- migrate:down\ndrop table a;',
])('both statements of %j run', async (text) => {
  expect(await plan(text)).toHaveLength(2);
});

test.each([
  ['create\u00a0table a();', '1_a:1:7', '00A0'],
  ['create table a (\n\u00a0\u00a0id int);', '1_a:2:1', '00A0'],
  ['create table a (id\u202f int);', '1_a:1:19', '202F'],
  ['select 1\u3000;', '1_a:1:9', '3000'],
  ['select 1;\n\ufeffselect 2;', '1_a:2:1', 'FEFF'],
])('the false space in %j is named', async (text, place, code) => {
  await expect(plan(text)).rejects.toThrow(`${place}: this is a no-break or other special space (U+${code})`);
});

test('a no-break space is kept in a string, a quoted name and a comment', async () => {
  const text = `select '\u00a0' /*\u00a0*/ as "a\u00a0b"`;
  expect(await plan(text)).toEqual([text]);
});

test.each([
  '-- Up Migration\ncreate table a();\n-- Down Migrations: all of it\ndrop table a;',
  '-- Down Migration: users\ndrop table a;\n-- Up Migration: users\ncreate table a();',
  '-- Down Migration\ndrop table a;\n-- Up Migration: users\ncreate table a();',
  'create table "a"();\n-- Down: drop the table\ndrop table if exists a;',
  'alter table t add column a int;\n-- ROLLBACK (run by hand)\nalter table t drop column a;',
  'create unique index i on t (a);\n-- To rollback:\ndrop index i;',
])('a marker with more words is refused in %j', async (text) => {
  await expect(plan(text)).rejects.toThrow(/^1_a:\d+:\d+: this may start the way/);
});

test.each([
  '-- Forward:\n--   Raises the limit\n-- Rollback:\n--   Not possible\nupdate t set a = 1;\ndrop table b;',
  "set lock_timeout = '1s';\n-- Rollback\n-- Restore the backup\ndrop table b;",
  'create table a();\n-- ROLLBACK\n-- ========\n-- drop table a;\nnotify pgrst;',
  'create table a();\n-- Rollback: restore b from the backup\ndrop table b;',
])('a note on the way back leaves both statements of %j to run', async (text) => {
  expect(await plan(text)).toHaveLength(2);
});
