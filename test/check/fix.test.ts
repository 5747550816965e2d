import { chmodSync, chownSync, lstatSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'sqlweave';
import type { CheckReport } from 'sqlweave/check';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { TSCONFIG, commandProject, preloading } from './command.js';
import { checkProject, withProject } from './project.js';

const ODD = [
  'two words',
  '1st',
  'a"b',
  "it's",
  'back\\slash',
  'line\nbreak',
  'line\u2028separator',
  '`${x}`',
  '*/ // $&',
  'a: 1 }>(); run(); //',
  "' | string | '",
  '\\"',
  'é😀',
];

const db = useDatabase(`
  create table users (id integer primary key, nick text);
  create type mood as enum (${ODD.map((label) => sql`${sql.literal(label)}`.text)});
  create table odd (${ODD.map((name) => sql`${sql.id(name)} integer not null`.text)}, mood mood not null);`);

const IMPORT = "import { sql } from 'sqlweave';\n";
const ROW = '<{ id: number; nick: string | null }>';
const typed = (type: string) => `${IMPORT}export const q = sql${type}\`select id, nick from users\`;\n`;
const [BARE, FIXED] = [typed(''), typed(ROW)];

describe('one run of fix', () => {
  const untidy = (type: string) =>
    `${IMPORT}// é😀  \n\n\texport   const a=sql${type}\`select id,  nick from users\` ,b = sql${type}\`table users\`  /* end */`;
  const windows = (text: string) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
  // The types of `pg` would take longer to compile than all the rest.
  const pooled = (
    type: string,
  ) => `${IMPORT}declare const pool: { query<Row>(query: unknown): Promise<{ rows: Row[] }> };
    export const count = async () => (await pool.query${type}(sql\`select count(*) from users\`)).rows;`;

  /** Each file, before and after. */
  const CHANGED = {
    'missing.ts': [BARE, FIXED],
    'commented.ts': [
      typed('<{\n  /** The key. */\n  readonly id: string; // Never null.\n  // Gone.\n  name: string;\n}>'),
      typed('<{\n  /** The key. */\n  readonly id: number; // Never null.\n  nick: string | null;\n}>'),
    ],
    'wrong.ts': [typed('<{ id: string; nick: string; gone: Date }>'), FIXED],
    'narrower.ts': [typed("<{ id: 1 | 2; nick: 'a' }>"), typed("<{ id: 1 | 2; nick: 'a' | null }>")],
    'pooled.ts': [pooled(''), pooled('<{ count: string }>')],
    'untidy.ts': [untidy(''), untidy(ROW)],
    'windows.ts': [windows(untidy('')), windows(untidy(ROW))],
    'script.ts': [BARE, FIXED],
    'private.ts': [BARE, FIXED],
    '.linked/target.ts': [BARE, FIXED],
  } as const;
  const KEPT = {
    'right.ts': typed('<{id:number}>'),
    'named.ts': `${typed('<User>')}interface User { id: string }\n`,
    'combined.ts': `${typed('<User & { nick: string }>')}interface User { id: number }\n`,
    'refused.ts': `${IMPORT}export const q = sql\`select nope from users\`;\n`,
    'ignored.ts': BARE.replace('export', '// sqlweave-ignore\nexport'),
  };
  const LATIN1 = Buffer.from(`${BARE}// café\n`, 'latin1');
  const isRoot = process.getuid?.() === 0;

  const snapshot = (directory: string) =>
    Object.fromEntries(
      [...readdirSync(directory), '.linked/target.ts']
        .filter((name) => statSync(join(directory, name)).isFile())
        .map((name) => {
          const stats = lstatSync(join(directory, name));
          const { mode, uid, ino, mtimeMs } = stats;
          const bytes = readFileSync(join(directory, name));
          return [name, { bytes, mode, uid, written: [ino, mtimeMs], isLink: stats.isSymbolicLink() }];
        }),
    );
  let before: ReturnType<typeof snapshot>, after: typeof before, again: typeof before;
  let first: CheckReport, second: CheckReport;

  beforeAll(() => {
    const files = {
      ...Object.fromEntries(Object.entries(CHANGED).map(([name, [text]]) => [name, text])),
      ...KEPT,
      'tsconfig.json': TSCONFIG,
      'odd.ts': `${IMPORT}export const q = sql\`select * from odd\`;\n`,
    };
    return withProject(files, async (directory) => {
      writeFileSync(join(directory, 'latin1.ts'), LATIN1);
      symlinkSync('.linked/target.ts', join(directory, 'link.ts'));
      chmodSync(join(directory, 'script.ts'), 0o775);
      chmodSync(join(directory, 'private.ts'), 0o600);
      // As in a container, where root works on a user's checkout.
      if (isRoot) chownSync(join(directory, 'private.ts'), 1234, 1234);
      before = snapshot(directory);
      first = await checkProject(directory, { against: db.url, fix: true });
      after = snapshot(directory);
      second = await checkProject(directory, { against: db.url, fix: true });
      again = snapshot(directory);
    });
  });

  test.each(Object.entries(CHANGED))('writes the type in %s, and no other byte', (name, [, text]) => {
    expect(after[name]!.bytes.toString()).toBe(text);
  });

  test.each([...Object.keys(KEPT), 'latin1.ts'])('does not touch %s', (name) => {
    expect(after[name]).toEqual(before[name]);
  });

  test('keeps modes, owners and links, and leaves no other file', () => {
    const outside = (files: typeof before) =>
      Object.entries(files).map(([name, { mode, uid, isLink }]) => ({ name, mode, uid, isLink }));
    expect(outside(after)).toEqual(outside(before));
  });

  test('reports only the problems that are left', () => {
    expect(first.problems.map(({ file, code }) => `${file} ${code}`)).toEqual([
      'combined.ts ROW_TYPE',
      'named.ts ROW_TYPE',
      'refused.ts 42703',
    ]);
  });

  test('leaves nothing for a second run to do', () => {
    expect(again).toEqual(after);
    expect(second).toEqual(first);
  });

  test('keeps odd column names and enum labels as text', () => {
    const text = after['odd.ts']!.bytes.toString();
    expect(ts.transpileModule(text, { reportDiagnostics: true }).diagnostics).toEqual([]);
    const [, statement, ...rest] = ts.createSourceFile('odd.ts', text, ts.ScriptTarget.Latest).statements;
    expect(rest).toEqual([]);
    const template = (statement as any).declarationList.declarations[0].initializer;
    const { members } = template.typeArguments[0];
    expect(template.template.text).toBe('select * from odd');
    expect(members.map(({ name }: any) => name.text)).toEqual([...ODD, 'mood']);
    expect(members.at(-1).type.types.map(({ literal }: any) => literal.text)).toEqual(ODD);
  });
});

describe('sqlweave check --fix', () => {
  const read = (directory: string, name: string) => readFileSync(join(directory, name), 'utf8');

  /** Has the command write half of any source text, and then do this. */
  const halfway = (then: string) =>
    preloading(`import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      const { writeFileSync } = fs;
      fs.writeFileSync = (path, text, options) => {
        writeFileSync(path, text.slice(0, text.length / 2), options);
        ${then};
      };
      syncBuiltinESMExports();`);

  test('places the problems that are left in the new text', async () => {
    const source = `${IMPORT}export const a = sql\`select id from users\`, b = sql\`select nope from users\`;`;
    const { problems } = await withProject({ 'a.ts': source }, (directory) =>
      checkProject(directory, { against: db.url, fix: true }),
    );
    expect(problems).toMatchObject([
      { line: 2, column: source.split('\n')[1].indexOf('nope') + '<{ id: number }>'.length + 1 },
    ]);
  });

  test('counts what it wrote, passes once that is mended, and keeps to its paths', async () => {
    const { directory, check } = commandProject({ 'a.ts': typed('<{ id: string }>'), 'b.ts': BARE });
    expect(await check('a.ts', '--fix', '--against', db.url)).toEqual({
      status: 0,
      stdout: '1 statement in 1 variant: 0 problems, 0 not checked, 1 row type written.\n',
      stderr: '',
    });
    expect(read(directory, 'a.ts')).toContain('id: number');
    expect(read(directory, 'b.ts')).toBe(BARE);
  });

  test('leaves the file whole if it is killed while writing', async () => {
    const { directory, check } = commandProject({ 'a.ts': BARE }, halfway('process.kill(process.pid, "SIGKILL")'));
    expect(await check('--fix', '--against', db.url)).toMatchObject({ status: null });
    expect(read(directory, 'a.ts')).toBe(BARE);
  });

  test('names the file, and leaves it whole and alone, if the disk is full', async () => {
    const full = halfway('throw new Error("ENOSPC: no space left on device, write")');
    const { directory, check } = commandProject({ 'src/a.ts': BARE }, full);
    expect(await check('--fix', '--against', db.url)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^sqlweave: src\/a\.ts: .*no space left on device.*\n$/),
    });
    expect(read(directory, 'src/a.ts')).toBe(BARE);
    expect(readdirSync(join(directory, 'src'))).toEqual(['a.ts']);
  });
});
