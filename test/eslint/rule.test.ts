import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ESLint } from 'eslint';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { TSCONFIG, shareCache } from '../check/command.js';
import { PEERS, checkProject, setUpProject, writeFiles } from '../check/project.js';
import { nowhere } from '../support/command.js';
import { isRealServer, useDatabase } from '../support/database.js';

const SCHEMA = 'create table users (id integer primary key, nick text);';
const db = useDatabase(SCHEMA);
const server = inject('serverUrl') ?? undefined;

const IMPORT = "import { eq, optional, sql, where } from 'sqlweave';\n";
const selecting = (columns: string, type = '') =>
  `${IMPORT}export const q = sql${type}\`select ${columns} from users\`;\n`;

const FILES = {
  'tsconfig.json': TSCONFIG,
  'faults.ts': `${IMPORT}export const find = (id?: number) => sql\`
    select nick from users \${where(eq('u.id', optional(id)))}\`;
    export const braces = sql\`select "{{a}}" from users\`;
    export const dated = (at: Date) => sql\`select nick from users where id = \${at}\`;
    // sqlweave-ignore
    export const ignored = sql\`select nope from users\`;`,
  'claim.ts': `\uFEFF// 😀\r\n${selecting('id, nick', '<{ id: string; nick: string }>')}`,
  'named.ts': `${selecting('id', '<User>')}interface User { id: string }`,
  'sound.ts': selecting('id'),
  'age.ts': selecting('age'),
  'columns.ts': `${IMPORT}export const COLUMNS = sql\`id, nik\`;`,
  'list.ts': `import { COLUMNS } from './columns.js';\n${selecting('${COLUMNS}')}`,
  'opaque.ts': `${IMPORT}export const q = (name: string) => sql\`select \${sql.id(name)} from users\`;`,
  'plain.ts': 'export const one = 1;',
  'app/sound.ts': selecting('id'),
};

let directory: string;
let editor: ChildProcess;
let exited: Promise<unknown[]>;

beforeAll(() => {
  directory = mkdtempSync(join(tmpdir(), 'sqlweave-eslint-'));
  writeFiles(directory, FILES);
  setUpProject(directory, [...PEERS, 'eslint', 'typescript-eslint']);
  shareCache(directory);
  copyFileSync(new URL('editor.js', import.meta.url), join(directory, 'editor.js'));
  const env = { ...process.env, DATABASE_URL: db.url, SQLWEAVE_SCRATCH_URL: server, PGAPPNAME: 'editor under test' };
  editor = fork('editor.js', { cwd: directory, env, execArgv: [] });
  exited = once(editor, 'exit');
});

afterAll(async () => {
  editor.kill('SIGKILL');
  await exited;
  rmSync(directory, { recursive: true, force: true });
});

interface Request {
  /** What the editor holds, and has not saved. */
  text?: string;
  options?: object;
  fix?: boolean;
  isTyped?: boolean;
  cwd?: string;
}

async function lint(file: string, request: Request = {}): Promise<ESLint.LintResult> {
  editor.send({ file, ...request });
  const ended = exited.then(() => [{ error: 'The editor has ended.' }]);
  const [{ result, error }] = await Promise.race([once(editor, 'message'), ended]);
  if (error) throw new Error(error);
  return result;
}

async function messagesOf(file: string, request?: Request): Promise<string[]> {
  return (await lint(file, request)).messages.map(({ line, column, message }) => `${line}:${column} ${message}`);
}

describe('against a database', () => {
  test('it reports the problems of the command, at their places', async () => {
    const files = ['claim.ts', 'faults.ts', 'named.ts', 'sound.ts'];
    const paths = files.map((file) => join(directory, file));
    const { problems } = await checkProject(directory, { against: db.url, paths });
    expect(problems.map(({ code }) => code).join(' ')).toBe('ROW_TYPE ROW_TYPE 42P01 42703 PARAMETER_TYPE ROW_TYPE');
    for (const file of files) {
      const expected = problems
        .filter((problem) => problem.file === file)
        .map(({ line, column, message, code, when }) =>
          [`${line}:${column} ${message} (${code})`, ...when].join(' when '),
        );
      expect(await messagesOf(file)).toEqual(expected);
    }
  });

  test('it underlines the token', async () => {
    expect((await lint('age.ts')).messages).toMatchObject([{ line: 2, column: 29, endLine: 2, endColumn: 32 }]);
  });

  test('it shows a problem of another file at the statement, and sees that file change', async () => {
    expect(await messagesOf('list.ts')).toEqual(['3:18 column "nik" does not exist (42703), at columns.ts:2']);
    await lint('columns.ts', { text: FILES['columns.ts'].replace('nik', 'nick') });
    expect(await messagesOf('list.ts')).toEqual([]);
  });

  test('it checks what the editor holds, and not what is saved', async () => {
    expect(await messagesOf('sound.ts', { text: selecting('idd') })).toEqual([
      '2:29 column "idd" does not exist (42703)',
    ]);
    expect(await messagesOf('sound.ts', { text: selecting('id') })).toEqual([]);
  });

  test('it offers the fix of the command, and none for a named type', async () => {
    const { output, messages } = await lint('claim.ts', { fix: true });
    await checkProject(directory, { against: db.url, paths: [join(directory, 'claim.ts')], fix: true });
    expect({ output, messages }).toEqual({ output: readFileSync(join(directory, 'claim.ts'), 'utf8'), messages: [] });
    expect(output).toContain('<{ id: number; nick: string | null }>');
    expect(await lint('named.ts')).toMatchObject({ errorCount: 1, fixableErrorCount: 0 });
  });

  test('only strict reports what is not checked', async () => {
    expect(await messagesOf('opaque.ts')).toEqual([]);
    expect(await messagesOf('opaque.ts', { options: { strict: true } })).toEqual([
      expect.stringMatching(/^2:36 Not checked: .*\bname\b/),
    ]);
  });

  test.skipIf(!isRealServer)('it connects again after losing the database', async () => {
    await lint('sound.ts', { text: selecting('1') });
    const { rows } = await db.pool.query(`select pg_terminate_backend(pid, 60000) as ended from pg_stat_activity
      where datname = current_database() and application_name = 'editor under test'`);
    expect(rows).toEqual([{ ended: true }]);
    expect(await messagesOf('sound.ts', { text: selecting('2') })).toEqual([]);
  });
});

describe('when it cannot check', () => {
  const down = `postgres://app:secret@${nowhere.host}:${nowhere.port}/app`;

  test.each<[string, Request, RegExp]>([
    ['no type information', { isTyped: false }, /needs type information.*projectService/],
    ['a source that is not there', { options: { against: 'nope.sql' } }, /nope\.sql: it does not exist/],
    ['a database that is down', { options: { against: down } }, /Could not connect.*ECONNREFUSED/],
  ])('%s is one message at the top of the file', async (_name, request, words) => {
    const { messages } = await lint('age.ts', request);
    expect(messages).toMatchObject([{ line: 1, column: 1, message: expect.stringMatching(words) }]);
    expect(messages[0]!.message).not.toContain('secret');
  });

  test('a file with no statement needs no database', async () => {
    expect(await messagesOf('plain.ts', { options: { against: down } })).toEqual([]);
  });

  test('scratchUrl is where the schema is loaded', async () => {
    writeFiles(directory, { 'schema.sql': SCHEMA });
    expect(await messagesOf('age.ts', { options: { against: 'schema.sql', scratchUrl: down } })).toEqual([
      expect.stringContaining(`ECONNREFUSED ${nowhere.host}:${nowhere.port}`),
    ]);
  });

  test.each([{ agianst: 'migrations' }, { against: '' }, { strict: 'yes' }])('%j is refused', async (options) => {
    await expect(lint('age.ts', { options })).rejects.toThrow('Key "sqlweave/check"');
  });
});

describe('against a schema source', () => {
  test("it finds the source in ESLint's folder, which need not be that of the process", async () => {
    writeFiles(directory, { 'app/migrations/1_users.sql': 'create table users (key integer);' });
    const cwd = join(directory, 'app');
    for (const options of [{}, { against: 'migrations' }])
      expect(await messagesOf('sound.ts', { cwd, options })).toEqual(['2:29 column "id" does not exist (42703)']);
  });

  test('it notices a new migration, a broken one, and its repair', async () => {
    writeFiles(directory, { 'migrations/1_users.sql': SCHEMA });
    expect(await messagesOf('age.ts')).toEqual(['2:29 column "age" does not exist (42703)']);
    writeFiles(directory, { 'migrations/2_age.sql': 'alter table users add age intger;' });
    expect(await messagesOf('age.ts')).toEqual([expect.stringMatching(/^1:1 .*2_age\.sql.*"intger"/)]);
    writeFiles(directory, { 'migrations/2_age.sql': 'alter table users add age integer;' });
    expect(await messagesOf('age.ts')).toEqual([]);
  });
});

test('the process ends by itself, with its database still open', async () => {
  expect(await messagesOf('sound.ts', { text: selecting('id') })).toEqual([]);
  editor.disconnect();
  expect(await exited).toEqual([0, null]);
});
