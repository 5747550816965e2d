import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { database as connect } from 'sqlweave/db';
import { migrate, migrateDown } from 'sqlweave/migrate';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { archive } from '../../examples/blog/archive.js';
import { savePost } from '../../examples/blog/queries.js';
import { SAMPLES } from '../../examples/blog/samples.js';
import { MIGRATIONS } from '../../examples/blog/setup.js';
import { createProject } from '../support/command.js';
import { useDatabase } from '../support/database.js';
import { checkout, linkPackage } from '../support/install.js';

const database = useDatabase();
const inPublic = useDatabase();
beforeAll(async () => void (await migrate(inPublic.pool, { dir: MIGRATIONS })));

const FEED = ['Typed rows, by editor #sql #types', 'Lateral joins, by editor #sql', 'Hello, by guest'];
const COUNTS = ['editor: 2 of 2 published', 'guest: 1 of 2 published'];
const ARCHIVE = ['Archive of editor: joins [sql], rows [sql types]', 'Archive of guest: brands [types], hello []'];

async function run(url: string, ...args: string[]): Promise<string[]> {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', 'examples/blog/main.ts', ...args],
    {
      cwd: checkout,
      env: { ...process.env, DATABASE_URL: url },
    },
  );
  return stdout.trimEnd().split('\n');
}

test('with no DATABASE_URL, runs on PGlite', async () => {
  expect(await run('')).toEqual([...FEED, ...COUNTS, ...ARCHIVE]);
});

test('on DATABASE_URL, keeps to its own schema, runs twice, and filters by tag', async () => {
  expect(await run(database.url)).toEqual([...FEED, ...COUNTS, ...ARCHIVE]);
  expect(await run(database.url, 'types')).toEqual([FEED[0], ...COUNTS, ...ARCHIVE]);

  const { rows } = await database.pool.query('select distinct schemaname from pg_stat_user_tables');
  expect(rows).toEqual([{ schemaname: 'sqlweave_blog' }]);
});

test('the migrations build what schema.ts declares', async () => {
  const project = createProject();
  for (const peer of ['typescript', '@electric-sql/pglite']) linkPackage(project.directory, peer);
  const outcome = await project.run('diff', '--from', inPublic.url, '--to', join(checkout, 'examples/blog/schema.ts'));
  expect(outcome).toEqual({ status: 0, stdout: '-- No difference.\n', stderr: '' });
});

test('the archive takes one query', async () => {
  const db = connect(inPublic.pool);
  for (const article of SAMPLES) await savePost(db, article);

  const query = vi.spyOn(pg.Client.prototype, 'query');
  onTestFinished(() => query.mockRestore());
  const written = (await archive(db)).flatMap(({ posts }) => posts);
  expect(written).toHaveLength(SAMPLES.length);
  expect(query).toHaveBeenCalledTimes(1);
});

test('the migrations apply in any schema, and can be undone', async () => {
  const client = await database.pool.connect();
  onTestFinished(async () => {
    await client.query('RESET search_path; DROP SCHEMA elsewhere CASCADE').finally(() => client.release());
  });
  const tables = async () => {
    const { rows } = await client.query("select tablename from pg_tables where schemaname = 'elsewhere'");
    return rows.map(({ tablename }) => tablename).sort();
  };
  await client.query('CREATE SCHEMA elsewhere; SET search_path = elsewhere');

  const applied = await migrate(client, { dir: MIGRATIONS });
  expect(await tables()).toEqual(['authors', 'post_tags', 'posts', 'sqlweave_migrations', 'tags']);
  await migrateDown(client, { dir: MIGRATIONS, steps: applied.length });
  expect(await tables()).toEqual(['sqlweave_migrations']);
});
