// What is refused before any database is started.
import { join } from 'node:path';
import { scratchDatabase } from 'sqlweave/scratch';
import { describe, expect, test } from 'vitest';
import { startChild } from './child.js';
import { fileWith, folderWith } from './folder.js';
import { refusal } from './open.js';

test.each<[what: string, options: unknown, words: RegExp]>([
  ['no options', undefined, /schema/],
  ['a path in place of options', 'migrations', /options are a string/],
  ['no schema', {}, /no `schema`/],
  ['an empty schema', { schema: '' }, /no `schema`/],
  ['a URL object as the schema', { schema: new URL('file:///migrations') }, /`schema`.*not valid/],
  ['a host as the server', { schema: 'a', server: '127.0.0.1:1' }, /`server`.*postgres:\/\//],
  ["another database's address", { schema: 'a', server: 'mysql://me:secret@127.0.0.1:1' }, /^(?!.*secret).*`server`/],
  ['`url` for `server`', { schema: 'a', url: 'postgres://127.0.0.1:1' }, /no option `url`/],
])('refuses %s', async (_what, options, words) => {
  await expect(scratchDatabase(options as never)).rejects.toMatchObject(refusal('INVALID_VALUE', words));
});

const module = (text: string) => fileWith(text, 'schema.ts');

test.each<[what: string, schema: string, words: RegExp]>([
  ['a path that is not there', join(folderWith({}), 'migrations'), /migrations: it does not exist/],
  ['an address', 'postgres://me:secret@127.0.0.1:1/db', /^(?!.*secret).*address.*`server`/],
  ['another kind of file', fileWith('model User {}', 'schema.prisma'), /no schema source/],
  ['an empty file', fileWith(''), /schema\.sql: it is empty/],
  ['a dump in the custom format', fileWith('PGDMP\x01\x0e\0'), /custom format.*--format=plain/],
  ['Latin-1', fileWith(Buffer.from('select 1;\n-- é', 'latin1')), /schema\.sql:2: .*not UTF-8/],
  ['UTF-16 with no BOM', fileWith(Buffer.from('select 1', 'utf16le')), /schema\.sql:1: .*UTF-16 with no BOM/],
  ['a module with no table', module('export const a = 1, b = null, c = { d: {} };'), /exports no table/],
  ['a module that throws', module('throw new Error("No settings")'), /could not be loaded.*No settings/],
  ['a module whose import is missing', module('import "./gone.js"'), /Cannot find module '\.\/gone\.js'/],
  [
    'a module with a syntax error',
    module(`import { t, table } from 'sqlweave/typed';\nexport const a = table('a', { id: t.integer() b: t.text() });`),
    /schema\.ts:2: ',' expected/,
  ],
])('refuses %s as the source', async (_what, schema, words) => {
  await expect(scratchDatabase({ schema })).rejects.toMatchObject(refusal('INVALID_SCHEMA', words));
});

describe('peers', () => {
  const PGLITE = '@electric-sql/pglite';
  const server = 'postgres://127.0.0.1:1/db';

  test.each<[what: string, installed: Record<string, string>, options: object, command: string]>([
    ['none', {}, { schema: 'migrations' }, `pg ${PGLITE}`],
    ['none, for a server', {}, { schema: 'migrations', server }, 'pg'],
    ['no compiler, for a module', { pg: '8.6.0' }, { schema: 'a.ts', server }, '@typescript/typescript6'],
    ['TypeScript 7', { pg: '8.6.0', typescript: '7.1.2' }, { schema: 'a.ts', server }, '@typescript/typescript6'],
    ['TypeScript 5.3', { pg: '8.6.0', typescript: '5.3.3' }, { schema: 'a.ts', server }, '@typescript/typescript6'],
    ['an old PGlite', { pg: '8.6.0', [PGLITE]: '0.3.14' }, { schema: 'migrations' }, `${PGLITE}@0.6`],
  ])('with %s, the error has the command that adds what is needed', async (_what, installed, options, command) => {
    const files = Object.entries(installed).flatMap(([name, version]) => [
      [`node_modules/${name}/package.json`, JSON.stringify({ name, version })],
      [`node_modules/${name}/index.js`, ''],
    ]);
    const body = `await scratchDatabase(${JSON.stringify(options)}).catch((e) => console.log(e.code, e.message));`;
    const { stdout } = await startChild(body, folderWith(Object.fromEntries(files))).outcome;
    expect(stdout).toMatch(/^MISSING_PEER /);
    expect(stdout).toContain(`\n  npm install --save-dev ${command}\n`);
  });
});
