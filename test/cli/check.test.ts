import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { CheckOptions } from 'sqlweave/check';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { PGLITE, TSCONFIG, commandProject, peersBut, preloading } from '../check/command.js';
import { checkProject } from '../check/project.js';
import { examplesIn, read } from '../docs/pages.js';
import { createProject, nowhere } from '../support/command.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { linkPackage } from '../support/install.js';
import { ONE_LINE } from './rig.js';

const SCHEMA = `
  create table customers (id integer primary key, tier integer not null);
  create table tickets (id integer primary key, customer_id integer, title text not null);`;

const db = useDatabase(SCHEMA);
const server = inject('serverUrl') ?? undefined;
const UNREACHABLE = `postgres://app:secret@${nowhere.host}:${nowhere.port}/app`;

const TICKETS = `import { gte, optional, sql, when, where } from 'sqlweave';

export const tickets = (filter: { minTier?: number }) => sql\`
  select t.id from tickets t
  \${when(!!filter.minTier, sql\`join customers c on c.id = t.customer_id\`)}
  \${where(gte('c.tier', optional(filter.minTier)))}\`;
`;
const statement = (text: string) => `import { sql } from 'sqlweave';\nexport const query = sql\`${text}\`;\n`;
const SOUND = statement('select id, title from tickets');
const WRONG = statement('select titel from tickets');
const OPAQUE = `import { sql } from 'sqlweave';
export const sorted = (column: string) => sql\`select id from tickets order by \${sql.id(column)}\`;
`;

const PASSED = { status: 0, stdout: '1 statement in 1 variant: 0 problems, 0 not checked.\n', stderr: '' };
const failure = (words: RegExp) => ({ status: 1, stdout: '', stderr: expect.stringMatching(words) });

/** An address that counts who comes to it, and serves nobody. */
async function watchedAddress() {
  const watched = { url: '', connections: 0 };
  const listener = createServer((socket) => (watched.connections++, socket.destroy()));
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  watched.url = `postgres://app@127.0.0.1:${(listener.address() as AddressInfo).port}/app`;
  return watched;
}

describe('the report', () => {
  const flags = [...'abcdefghi'];
  const files = {
    'src/tickets.ts': TICKETS,
    'src/opaque.ts': OPAQUE,
    'src/columns.ts': `\uFEFFimport { sql } from 'sqlweave';\r\n\texport const COLUMNS = sql\`id, titel\`;\r\n`,
    'src/list.ts': `import { COLUMNS } from './columns.js';\n${statement('select ${COLUMNS} from tickets')}`,
    'src/wide.ts': `import { sql, when } from 'sqlweave';
export const wide = (${flags.map((flag) => `${flag}: boolean`)}) =>
  sql\`select id from tickets where true ${flags.map((flag, n) => `\${when(${flag}, sql\`and id <> ${n}\`)}`).join(' ')}\`;`,
  };

  test('is what the README shows of its example, in a schema that has no `age`', async () => {
    const readme = read('README.md');
    const project = commandProject({
      'src/users.ts': examplesIn('README.md', readme)[0]!.code,
      'schema.sql': 'create table users (id int, name text, tenant_id int)',
    });
    const { stdout } = await project.check('--against', 'schema.sql', ...(server ? ['--scratch-url', server] : []));
    expect(readme).toContain(`$ npx sqlweave check\n${stdout.split('\n\n')[0]}\n\`\`\``);
  });

  test('shows each problem at its token, then the notes, then the counts, and no progress on a pipe', async () => {
    const { status, stdout, stderr } = await commandProject(files).check('--against', db.url);
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
    expect(stdout.split('\n')).toEqual([
      'src/columns.ts:2:33  column "titel" does not exist  (42703)',
      '    export const COLUMNS = sql`id, titel`;',
      '                                   ^',
      '    in the statement at src/list.ts:3',
      '',
      'src/tickets.ts:6:15  missing FROM-clause entry for table "c"  (42P01)',
      "    ${where(gte('c.tier', optional(filter.minTier)))}`;",
      '                ^',
      '    when filter.minTier is 0',
      '',
      expect.stringMatching(/^src\/opaque\.ts:2 {2}not checked: .*\bcolumn\b/),
      'src/wide.ts:3  note: over 256 combinations, so only each choice and each pair of choices was tried',
      '',
      expect.stringMatching(/^3 statements in \d+ variants: 2 problems, 1 not checked\.$/),
      '',
    ]);
  });

  test('--json prints only what check() gives', async () => {
    const { directory, check } = commandProject(files);
    const { status, stdout, stderr } = await check('--json', '--against', db.url);
    const report = await checkProject(directory, { against: db.url });
    expect({ status, report: JSON.parse(stdout), stderr }).toEqual({ status: 1, report, stderr: '' });
    expect(report.problems[1]).toEqual({
      file: 'src/tickets.ts',
      line: 6,
      column: 15,
      code: '42P01',
      message: 'missing FROM-clause entry for table "c"',
      when: ['filter.minTier is 0'],
      statement: { file: 'src/tickets.ts', line: 3 },
    });
  });

  test('paths choose files and folders, and what is not checked does not fail', async () => {
    const files = { 'api/opaque.ts': OPAQUE, 'api-old/a.ts': WRONG, 'b.ts': SOUND, 'c.ts': WRONG };
    expect(await commandProject(files).check('api/', './b.ts', '--against', db.url)).toEqual({
      status: 0,
      stdout: expect.stringMatching(
        /^api\/opaque\.ts:2 .*\n\n1 statement in 1 variant: 0 problems, 1 not checked\.\n$/,
      ),
      stderr: '',
    });
  });

  test('--strict fails what is not checked, and a terminal gets a line of progress that is then cleared', async () => {
    const env = { DATABASE_URL: db.url, ...preloading('process.stderr.isTTY = true') };
    const { status, stdout, stderr } = await commandProject({ 'a.ts': OPAQUE, 'b.ts': SOUND }, env).check('--strict');
    expect({ status, stdout }).toEqual({ status: 1, stdout: expect.stringMatching(/0 problems, 1 not checked\.\n$/) });
    expect(stdout).toContain('put // sqlweave-ignore above it');
    expect(stderr).toMatch(/^(?:\r.\[K[^\r\n]+…)+\r.\[K$/);
    expect(stderr).toMatch(/Reading the project.*Checking statements: 100%/s);
  });
});

describe('the schema', () => {
  // A real server is quicker, and with PGlite not installed it must be the one that is used.
  const packages = isRealServer ? peersBut(PGLITE) : undefined;
  const API = { 'api/tsconfig.json': TSCONFIG, 'api/sound.ts': SOUND, 'outside.ts': WRONG };

  test('is by default the folder migrations on PGlite, and DATABASE_URL is never reached', async () => {
    const watched = await watchedAddress();
    const files = { 'migrations/1_start.sql': SCHEMA, 'sound.ts': SOUND };
    expect(await commandProject(files, { DATABASE_URL: watched.url }).check('--strict')).toEqual(PASSED);
    expect(watched.connections).toBe(0);
  });

  test('may be a .sql file on --scratch-url, for a --project file that refers to others', async () => {
    const watched = await watchedAddress();
    const files = {
      'schema.sql': SCHEMA,
      'migrations/1_other.sql': 'select 1',
      'all.json': JSON.stringify({ files: [], references: [{ path: 'api' }] }),
      ...API,
    };
    const env = { DATABASE_URL: watched.url, SQLWEAVE_SCRATCH_URL: server && watched.url };
    const args = ['--project', 'all.json', '--against', 'schema.sql', ...(server ? ['--scratch-url', server] : [])];
    expect(await commandProject(files, env, packages).check(...args)).toEqual(PASSED);
    expect(watched.connections).toBe(0);
  });

  test('may be a module of tables on SQLWEAVE_SCRATCH_URL, for a --project folder', async () => {
    const tables = `import { t, table } from 'sqlweave/typed';
      export const tickets = table('tickets', { id: t.integer(), title: t.text() });`;
    const { check } = commandProject({ 'tables.ts': tables, ...API }, { SQLWEAVE_SCRATCH_URL: server }, packages);
    expect(await check('--project', 'api', '--against', 'tables.ts')).toEqual(PASSED);
  });

  test('that fails to load is shown at its line', async () => {
    const files = { 'db/1_start.sql': 'create table a ();\ncreate table b (id intger);', 'sound.ts': SOUND };
    const outcome = await commandProject(files, { SQLWEAVE_SCRATCH_URL: server }, packages).check('--against', 'db');
    expect(outcome).toEqual(failure(/^sqlweave: .*1_start\.sql:2\b.*type "intger" does not exist/));
    expect(outcome.stderr).not.toMatch(/^\s+at /m);
  });
});

describe('a run that cannot start', () => {
  test.each([
    [['--against', ''], '--against is empty'],
    [['--scratch-url', ''], '--scratch-url is empty'],
    [['--project', ''], '--project is empty'],
    [['--url', UNREACHABLE], "Unknown option '--url'"],
    [['--against', 'db', '--scratch-url', 'localhost'], '--scratch-url is no address'],
  ])('check %j is wrong usage', async (args, words) => {
    const outcome = await createProject().run('check', ...args);
    expect(outcome).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(words) });
  });

  test.each<[string, string[], RegExp, NodeJS.ProcessEnv?]>([
    ['no schema at all', [], /no folder `migrations`, and no DATABASE_URL.*--against/],
    ['a DATABASE_URL of another kind', [], /DATABASE_URL is no postgres:\/\/ address/, { DATABASE_URL: 'sound.ts' }],
    ['a broken tsconfig', ['--project', 'broken.json', '--against', 'a.sql'], /broken\.json: .*expected.*Mend it/],
    ['a database that is down', ['--against', UNREACHABLE], /Could not connect.*ECONNREFUSED/],
    ['a scratch server that is down', ['--against', 'a.sql', '--scratch-url', UNREACHABLE], /not connect.*REFUSED/],
  ])('%s gives one line', async (_name, args, words, env) => {
    const files = { 'a.sql': 'create table a ()', 'broken.json': '{ "files": [', 'sound.ts': SOUND };
    const outcome = await commandProject(files, env).check(...args);
    expect(outcome).toEqual(failure(words));
    expect(outcome.stderr).toMatch(ONE_LINE);
    expect(outcome.stderr).not.toContain('secret');
  });

  // In this process, where the compiler is loaded already. The command prints such a message as it does those above.
  test.each<[string, (at: (path: string) => string) => CheckOptions, RegExp]>([
    ['a source that is not there', (at) => ({ against: at('nope.sql') }), /nope\.sql: it does not exist/],
    ['a path that is not there', (at) => ({ paths: [at('nope')] }), /nope: it does not exist/],
    ['a path outside the project', (at) => ({ paths: [at('notes')] }), /notes: it holds none of the project's/],
    ['a project that is not there', (at) => ({ project: at('nope.json') }), /nope\.json.*--project/],
    ['a tsconfig that extends nothing', (at) => ({ project: at('orphan.json') }), /orphan\.json: .*gone\.json/],
  ])('%s fails rather than passes', async (_name, optionsIn, words) => {
    const { directory } = commandProject({
      'a.ts': '',
      'notes/a.md': '',
      'orphan.json': '{ "extends": "./gone.json" }',
    });
    const options = optionsIn((path) => join(directory, path));
    await expect(checkProject(directory, { against: db.url, ...options })).rejects.toThrow(words);
  });

  test('a `pg` that is too old is refused', async () => {
    const { directory, check } = commandProject({ 'sound.ts': SOUND }, {}, peersBut('pg'));
    linkPackage(directory, 'pg-oldest', { as: 'pg' });
    expect(await check('--against', db.url)).toEqual(failure(/needs pg 8\.6 or later.*\n {2}npm install pg@8\n$/));
  });

  test('missing peers are named in one npm install', async () => {
    const { check } = commandProject({ 'migrations/1_start.sql': SCHEMA }, {}, ['pg']);
    expect(await check()).toEqual(
      failure(/\n {2}npm install --save-dev @typescript\/typescript6 libpg-query @electric-sql\/pglite\n$/),
    );
  });
});
