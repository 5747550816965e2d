import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { migrate } from 'sqlweave/migrate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MIGRATIONS } from '../../examples/service/database.js';
import { PEERS, setUpProject } from '../check/project.js';
import { filesIn, read } from '../docs/pages.js';
import { createProject } from '../support/command.js';
import { useDatabase } from '../support/database.js';
import { checkout } from '../support/install.js';

const FOLDER = 'examples/service';
const database = useDatabase();

/** Starts what `npm run service` does, and waits for the `curl` line. */
async function start(env: NodeJS.ProcessEnv) {
  const script = JSON.parse(read('package.json')).scripts.service.replace(/^tsx /, '');
  const child = spawn(process.execPath, ['--import', 'tsx', script], {
    cwd: checkout,
    env: { ...process.env, PORT: '0', PRINT_SPANS: '', ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let stdout = '';
  child.stdout.setEncoding('utf8').on('data', (chunk) => (stdout += chunk));
  const ended = Promise.all([text(child.stderr), once(child, 'close')]);

  const curl = () => /^curl -H '(.+): (.+)' '(http:\/\/127\.0\.0\.1:.+)'$/m.exec(stdout);
  await vi.waitUntil(() => curl() || child.exitCode !== null, { timeout: 100_000 });
  const [, header = '', tenant = '', url = ''] = curl() ?? expect.fail((await ended)[0]);

  return {
    report: async () => (await fetch(url, { headers: { [header]: tenant } })).json(),
    async stop() {
      child.kill('SIGTERM');
      const [stderr, [status]] = await ended;
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      return stdout;
    },
  };
}

const REPORT = [
  { name: 'billing', tickets: 1, unassigned: 0 },
  { name: 'support', tickets: 1, unassigned: 0 },
  { name: null, tickets: 1, unassigned: 1 },
];

test('with no DATABASE_URL, it starts on PGlite, and answers the request that it prints', async () => {
  const service = await start({ DATABASE_URL: '' });
  expect(await service.report()).toEqual(REPORT);
  await service.stop();
});

test('on DATABASE_URL, it keeps to its own schema, and prints spans when asked', async () => {
  const service = await start({ DATABASE_URL: database.url, PRINT_SPANS: '1' });
  expect(await service.report()).toEqual(REPORT);
  expect(await service.stop()).toContain("name: 'reports.ticketCounts'");

  const { rows } = await database.pool.query('select distinct schemaname from pg_stat_user_tables');
  expect(rows).toEqual([{ schemaname: 'sqlweave_service' }]);
});

test('it passes sqlweave check --strict', async () => {
  const paths = filesIn(FOLDER, '.ts').filter((path) => !path.endsWith('.test.ts'));
  const files = Object.fromEntries(paths.map((path) => [path.slice(FOLDER.length + 1), read(path)]));
  const project = createProject(files);
  setUpProject(project.directory, [...PEERS, 'zod']);
  await migrate(database.pool, { dir: MIGRATIONS });

  expect(await project.run('check', '--strict', '--against', database.url)).toEqual({
    status: 0,
    stdout: expect.stringMatching(/^[1-9]\d+ statements in /),
    stderr: '',
  });
});
