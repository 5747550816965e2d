import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from 'sqlweave/codegen';
import { beforeEach, describe, expect, test } from 'vitest';
import { createProject, nowhere } from '../support/command.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { ONE_LINE } from './rig.js';

const OUT = 'src/schema.ts';
const OLD = 'export const old = 1;\n';

function project(text?: string, url?: string) {
  const { directory, run } = createProject(text === undefined ? {} : { [OUT]: text }, { DATABASE_URL: url });
  return {
    directory,
    run: (...args: string[]) => run('generate', '--out', OUT, ...args),
    /** The whole folder, so that a stray temporary file shows. */
    files: () =>
      Object.fromEntries(
        readdirSync(join(directory, 'src')).map((name) => [
          `src/${name}`,
          readFileSync(join(directory, 'src', name), 'utf8'),
        ]),
      ),
  };
}

const failure = { status: 1, stdout: '', stderr: expect.stringMatching(ONE_LINE) };

test.each([
  [[], '--out'],
  [['--out'], '--out'],
  [['--out', ''], '--out'],
  [[OUT], 'only options'],
  [['--out', OUT, '--schemas', 'public'], '--schemas'],
  [['--out', OUT, '--include'], '--include'],
  [['--out', OUT, '--url', ''], '--url'],
  [['--out', OUT, '--type', 'bigint'], 'KEY=TYPE'],
])('generate %j is wrong usage', async (args, text) => {
  const { directory, run } = createProject();
  expect(await run('generate', ...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(text) });
  expect(readdirSync(directory)).toEqual([]);
});

test('a server that refuses the connection leaves the old file whole', async () => {
  const { run, files } = project(OLD, `postgres://${nowhere.host}:${nowhere.port}/app`);
  expect(await run()).toEqual(failure);
  expect(files()).toEqual({ [OUT]: OLD });
});

describe.skipIf(!isRealServer)('sqlweave generate', () => {
  const db = useDatabase('create schema audit; create table audit.events (id int); create schema vacant');
  beforeEach(() =>
    db.pool.query(`drop schema public cascade; create schema public;
      create table users (id int primary key, nick_name text); create table posts (id int)`),
  );

  test.each([
    ['a new file and its folder', undefined],
    ['over an old file', OLD],
  ])('writes %s, and then has nothing to do', async (_, text) => {
    const { run, files } = project(text, db.url);
    expect(await run()).toEqual({ status: 0, stdout: `Wrote ${OUT}.\n`, stderr: '' });
    expect(files()).toEqual({ [OUT]: await generate(db.pool) });
    expect(await run()).toEqual({ status: 0, stdout: `${OUT} is up to date.\n`, stderr: '' });
  });

  test('--type may repeat, and --check minds it', async () => {
    await db.pool.query('create table events (id bigint, at timestamp)');
    const { run, files } = project(undefined, db.url);
    const types = ['--type', 'bigint=number', '--type', 'events.at=Date'];
    expect(await run(...types)).toMatchObject({ status: 0 });
    expect(files()[OUT]).toMatch(/asNumber\(\)[^]*asDate\(\)/);
    expect([(await run('--check', ...types)).status, (await run('--check')).status]).toEqual([0, 1]);
  });

  test.each([
    ['--schema public --schema audit', ['auditEvents', 'posts', 'users']],
    ['--include u* --include p?sts', ['posts', 'users']],
    ['--exclude posts', ['users']],
  ])('%s chooses the tables', async (args, names) => {
    const { run, files } = project();
    expect(await run('--url', db.url, ...args.split(' '))).toMatchObject({ status: 0 });
    expect(files()[OUT]?.match(/(?<=^export const )\w+/gm)).toEqual(names);
  });

  test.each(['\n', '\r\n'])('--check passes a current file whose lines end in %j', async (end) => {
    const { run } = project((await generate(db.pool)).replaceAll('\n', end), db.url);
    expect(await run('--check')).toEqual({ status: 0, stdout: `${OUT} is up to date.\n`, stderr: '' });
  });

  test('--check prints only the difference, exits with 1 and writes nothing', async () => {
    const text = await generate(db.pool);
    const { run, files } = project(text, db.url);
    await db.pool.query('alter table users drop nick_name, add age int not null');
    const { stdout, ...rest } = await run('--check');
    expect(rest).toEqual({ status: 1, stderr: '' });
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringContaining(`${OUT} is out of date`),
      '@ users',
      expect.stringMatching(/^- +nickName: t\.text\('nick_name'\)/),
      expect.stringMatching(/^\+ +age: t\.integer\(\)/),
    ]);
    expect(files()).toEqual({ [OUT]: text });
  });

  test('--check fails for a missing file, and does not create it', async () => {
    const { directory, run } = project(undefined, db.url);
    expect(await run('--check')).toMatchObject({ status: 1, stdout: expect.stringContaining('+ export const users') });
    expect(readdirSync(directory)).toEqual([]);
  });

  test.each([
    ['--schema', 'absent'],
    ['--schema', 'vacant'],
    ['--include', 'absent'],
    ['--exclude', '*'],
  ])('%s %s fails, and leaves the old file whole', async (...args) => {
    const { run, files } = project(OLD, db.url);
    expect(await run(...args)).toEqual(failure);
    expect(files()).toEqual({ [OUT]: OLD });
  });

  test.each(['src', `${OUT}/inner.ts`])('--out %s can’t be written, and fails in one line', async (out) => {
    const { run } = createProject({ [OUT]: OLD }, { DATABASE_URL: db.url });
    expect(await run('generate', '--out', out)).toEqual(failure);
  });
});
