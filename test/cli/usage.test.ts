import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { createProject, nowhere } from '../support/command.js';
import { ONE_LINE } from './rig.js';

const FILES = { 'migrations/0007_users.sql': 'create table users ();' };
const ADDRESS = `${nowhere.host}:${nowhere.port}`;
const PASSWORD = 'opensesame';
const URL = `postgres://ada:${PASSWORD}@${ADDRESS}/app`;

const OPTIONS = {
  new: ['NAME', '--dir'],
  up: ['--dir', '--url', '--dry-run', '--retry', '--lock-timeout', '--allow-out-of-order'],
  down: ['--steps', '--dry-run'],
  status: ['--json'],
  verify: ['--url'],
  baseline: ['VERSION'],
};

describe('--help', () => {
  test('lists every command', async () => {
    const { stdout, ...rest } = await createProject().run('--help');
    expect(rest).toEqual({ status: 0, stderr: '' });
    for (const name of Object.keys(OPTIONS)) expect(stdout).toContain(`migrate ${name}`);
  });

  test.each(Object.entries(OPTIONS))('of %s names its options', async (name, options) => {
    const { stdout, ...rest } = await createProject().run('migrate', name, '--help');
    expect(rest).toEqual({ status: 0, stderr: '' });
    for (const text of [`Usage: sqlweave migrate ${name}`, ...options]) expect(stdout).toContain(text);
  });
});

test.each([
  [[], 'Usage: sqlweave'],
  [['migrate', 'sideways'], 'migrate up'],
  [['migrate', 'up', '--dryrun'], '--dryrun'],
  [['migrate', 'up', '--dir'], '--dir'],
  [['migrate', 'up', '--lock-timeout', 'soon'], '--lock-timeout'],
  [['migrate', 'up', '--url', ''], '--url'],
  [['migrate', 'down', '2'], 'only options'],
  [['migrate', 'down', '--steps', '0'], '--steps'],
  [['migrate', 'new'], 'NAME'],
  [['migrate', 'baseline', 'latest'], 'VERSION'],
])('%j is wrong usage', async (args, text) => {
  expect(await createProject(FILES).run(...args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(text),
  });
});

test('new writes the next file and prints its path, with no server', async () => {
  const { directory, run } = createProject(FILES);
  const stdout = `${join('migrations', '0008_add_posts.sql')}\n`;
  expect(await run('migrate', 'new', 'add posts')).toEqual({ status: 0, stdout, stderr: '' });
  expect(readdirSync(join(directory, 'migrations'))).toEqual(['0007_users.sql', '0008_add_posts.sql']);
});

describe('one line, with no password', () => {
  test.each([
    { name: 'an unreachable --url', args: ['--url', URL], status: 1, text: `connect to ${ADDRESS}` },
    { name: 'an unreachable DATABASE_URL', env: { DATABASE_URL: URL }, status: 1, text: `connect to ${ADDRESS}` },
    { name: 'an unreachable PGHOST', env: { PGPASSWORD: PASSWORD }, status: 1, text: `connect to ${ADDRESS}` },
    { name: 'another scheme', args: ['--url', URL.replace('postgres', 'mysql')], status: 2, text: 'not valid' },
    { name: 'a port that is no number', args: ['--url', URL.replace('/app', 'x/app')], status: 2, text: 'not valid' },
    { name: 'an address with no --url', args: [URL], status: 2, text: 'only options' },
    { name: 'a misspelt --url', args: [`--uri=${URL}`], status: 2, text: '--uri' },
    { name: 'an address stuck to --url', args: [`--url${URL}`], status: 2, text: '--url' },
  ])('for $name', async ({ args = [], env, status, text }) => {
    const outcome = await createProject(FILES, env).run('migrate', 'up', ...args);
    expect(outcome).toEqual({ status, stdout: '', stderr: expect.stringMatching(ONE_LINE) });
    expect(outcome.stderr).toContain(text);
    expect(outcome.stderr).not.toContain(PASSWORD);
  });
});

// Such an address still parses: the user becomes the host, and the password's first digits the port.
test.each(['#', '/', '?'])('a password with an unescaped %s is refused, with no part of it printed', async (mark) => {
  const [user, digits] = [nowhere.host, String(nowhere.port)];
  const url = `postgres://${user}:${digits}${mark}${PASSWORD}@${ADDRESS}/app`;
  const { status, stderr } = await createProject(FILES).run('migrate', 'up', '--url', url);
  expect(stderr).not.toMatch(new RegExp(`${digits}|${PASSWORD}`));
  expect(status).toBe(2);
});

test('--version prints the version of the package', async () => {
  expect(await createProject().run('--version')).toEqual({ status: 0, stdout: `${manifest.version}\n`, stderr: '' });
});
