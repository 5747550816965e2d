import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDatabase } from 'sqlweave/scratch';
import { describe, expect, test, vi } from 'vitest';
import { isRealServer } from '../support/database.js';
import { linkPackage } from '../support/install.js';
import { queryOnce } from '../support/servers/databases.js';
import { freePort } from '../support/servers/ports.js';
import { startChild } from './child.js';
import { fileWith, folderWith, writeFiles } from './folder.js';
import { open, refusal, tablesOf, valuesOf } from './open.js';
import { asAdmin, createRole } from './role.js';

const SCRATCH = 'sqlweave_scratch_';
const TEMPLATE = 'sqlweave_template_';
const PATIENT = { timeout: 60_000 };

const schema = fileWith('create table notes (body text)');
const nameOf = (url: string) => new URL(url).pathname.slice(1);
const opening = (options: object) => `const scratch = await scratchDatabase(${JSON.stringify(options)});`;

/** Migrations that note each time that they are applied. */
function countedMigrations() {
  const log = fileWith('', 'log');
  const folder = folderWith({
    '1_notes.sql': 'create table notes (body text)',
    '2_count.mjs': `import { appendFileSync } from 'node:fs';
      export async function up(tx) {
        appendFileSync(${JSON.stringify(log)}, '.');
        await tx.query('select pg_sleep(0.2)');
      }`,
  });
  return { folder, builds: () => readFileSync(log, 'utf8').length };
}

/** The server sees a process end a little after it does. */
function sessionsEnded(role: string) {
  const sessions = () => asAdmin(`select pid from pg_stat_activity where usename = '${role}'`);
  return expect.poll(sessions, PATIENT).toEqual([]);
}

describe.skipIf(!isRealServer)('templates', () => {
  test('two databases of one schema, and a later one, share nothing', async () => {
    const { server } = await createRole();
    const [first, second] = await Promise.all([open(schema, server), open(schema, server)]);
    await first.pool.query(`insert into notes values ('a'); create table more ()`);
    expect(await queryOnce(first.url, 'select body from notes')).toEqual([{ body: 'a' }]);
    for (const other of [second, await open(schema, server)]) {
      expect(await valuesOf(other, 'select body from notes')).toEqual([]);
      expect(await tablesOf(other)).toEqual(['notes']);
    }
  });

  test('one is built when many processes race', async () => {
    const { server, databases } = await createRole();
    const { folder, builds } = countedMigrations();
    const body = `${opening({ schema: folder, server })}
      await scratch.pool.query('insert into notes default values');
      console.log((await scratch.pool.query('table notes')).rowCount);
      await scratch.close();`;
    const outcomes = await Promise.all(Array.from({ length: 5 }, () => startChild(body).outcome));
    expect(outcomes).toEqual(Array(5).fill({ status: 0, stdout: '1\n', stderr: '' }));
    expect(builds()).toBe(1);
    expect(await databases()).toEqual([expect.stringContaining(TEMPLATE)]);
  });

  test('runs that are connected to different databases end with one', async () => {
    const { name, server, databases } = await createRole();
    await queryOnce(server, `create database ${name}`);
    const other = Object.assign(new URL(server), { pathname: name }).href;
    const { folder } = countedMigrations();
    for (const scratch of await Promise.all([open(folder, server), open(folder, other)]))
      expect(await tablesOf(scratch)).toContain('notes');
    expect(await databases(TEMPLATE)).toHaveLength(1);
  });

  test('another is built only when the folder changes', async () => {
    const { server } = await createRole();
    const { folder, builds } = countedMigrations();
    await open(folder, server);
    writeFiles(folder, { '.1_notes.sql.swp': 'An editor wrote this.' });
    await open(folder, server);
    expect(builds()).toBe(1);
    writeFiles(folder, { '3_more/up.sql': 'create table added ()' });
    expect(await tablesOf(await open(folder, server))).toContain('added');
    writeFiles(folder, { '3_more/up.sql': 'create table other ()' });
    expect(await tablesOf(await open(folder, server))).toContain('other');
    expect(builds()).toBe(3);
  });

  test.each<[what: string, source: string, file: string, text: (table: string) => string]>([
    ['a .sql file', 'a.sql', 'a.sql', (table) => `create table ${table} ()`],
    [
      'a module migration',
      'm',
      'm/1_a.mjs',
      (table) => `export const up = (tx) => tx.query('create table ${table} ()')`,
    ],
    ['a module that declared tables import', 'schema.ts', 'name.ts', (table) => `export const name = '${table}'`],
  ])('a change to %s is seen by the same process', async (_what, source, file, text) => {
    const { server } = await createRole();
    const folder = folderWith({
      'schema.ts': `import { t, table } from 'sqlweave/typed'; import { name } from './name';
        export const a = table(name, { id: t.integer() });`,
    });
    for (const table of ['one', 'two']) {
      writeFiles(folder, { [file]: text(table) });
      expect(await tablesOf(await open(join(folder, source), server))).toContain(table);
    }
  });

  test('two roles can use one schema', async () => {
    for (const { name, server } of [await createRole(), await createRole()]) {
      const scratch = await open(schema, server);
      expect(await valuesOf(scratch, `select tableowner from pg_tables where tablename = 'notes'`)).toEqual([name]);
    }
  });

  test('the ten newest are kept', async () => {
    const { server, databases } = await createRole();
    const build = async (index: number) =>
      (await scratchDatabase({ schema: fileWith(`select ${index}`), server })).close();
    for (let index = 0; index < 10; index++) await build(index);
    const before = await databases();
    await build(10);
    expect(await databases()).toEqual([...before.slice(1), expect.stringContaining(TEMPLATE)]);
    expect(before).toHaveLength(10);
  });
});

describe.skipIf(!isRealServer)('sweeping', () => {
  test("drops a killed run's database, but not a live run's, nor a user's with a like name", async () => {
    const { name, server, databases } = await createRole();
    // Its pool has never connected, so nobody is in its database.
    const live = nameOf((await open(schema, server)).url);
    const child = startChild(`${opening({ schema, server })} console.log(scratch.url); setInterval(() => {}, 1000);`);
    await expect.poll(() => child.output.stdout, PATIENT).toContain('\n');
    const killed = nameOf(child.output.stdout.trim());
    const users = [`${SCRATCH}${name}`, `${killed.slice(0, -1)}x`];
    for (const each of users) await queryOnce(server, `create database ${each}`);
    await child.kill();
    const sessions = () => asAdmin(`select pid from pg_stat_activity where application_name = '${killed}'`);
    await expect.poll(sessions, PATIENT).toEqual([]);
    expect(await databases(SCRATCH)).toEqual([live, killed, ...users]);

    const next = nameOf((await open(schema, server)).url);
    expect(await databases(SCRATCH)).toEqual([live, ...users, next]);
  });

  test('a run that is killed while it builds leaves no half of a template', async () => {
    const { name, server, databases } = await createRole();
    const folder = folderWith({
      '1_first.sql': 'create table first ()',
      '2_stall.mjs': `export const up = () => globalThis.stall?.();`,
      '3_last.sql': 'create table last ()',
    });
    const child = startChild(`globalThis.stall = () => new Promise(() => console.log('stalled'));
      ${opening({ schema: folder, server })}`);
    await expect.poll(() => child.output.stdout, PATIENT).toContain('stalled');
    await child.kill();
    await sessionsEnded(name);

    const scratch = await open(folder, server);
    expect(await tablesOf(scratch)).toEqual(['first', 'last', 'sqlweave_migrations']);
    expect(await databases(SCRATCH)).toEqual([nameOf(scratch.url)]);
  });
});

describe.skipIf(!isRealServer)('closing', () => {
  test('`await using` drops the database, also after a throw', async () => {
    const { server, databases } = await createRole();
    const work = async () => {
      await using scratch = await scratchDatabase({ schema, server });
      expect(await databases(SCRATCH)).toEqual([nameOf(scratch.url)]);
      await scratch.pool.query('select missing');
    };
    await expect(work()).rejects.toMatchObject({ code: '42703' });
    expect(await databases(SCRATCH)).toEqual([]);
  });

  test('close() may be called twice, and with a client that was never released', async () => {
    const { name, server, databases } = await createRole();
    const { pool, close } = await scratchDatabase({ schema, server });
    const client = await pool.connect();
    await client.query('begin; lock table notes');
    await Promise.all([close(), close()]);
    await close();
    expect(await databases(SCRATCH)).toEqual([]);
    await expect(pool.query('select 1')).rejects.toThrow(/after calling end/);
    await sessionsEnded(name);
  });

  test('close() drops the database after the server has ended its connections', async () => {
    const { name, server, databases } = await createRole();
    const scratch = await open(schema, server);
    await scratch.pool.query('select 1');
    await asAdmin(`select pg_terminate_backend(pid) from pg_stat_activity where usename = '${name}'`);
    await sessionsEnded(name);
    await scratch.close();
    expect(await databases(SCRATCH)).toEqual([]);
  });

  test('a process that forgets close() ends, and the next run sweeps up after it', async () => {
    const { name, server, databases } = await createRole();
    const { outcome } = startChild(`${opening({ schema, server })} await scratch.pool.query('table notes');`);
    expect(await outcome).toEqual({ status: 0, stdout: '', stderr: '' });
    await sessionsEnded(name);
    expect(await databases(SCRATCH)).toHaveLength(1);
    await (await open(schema, server)).close();
    expect(await databases(SCRATCH)).toEqual([]);
  });
});

test.skipIf(!isRealServer)('its pool works with the oldest `pg`', async () => {
  const project = folderWith({});
  linkPackage(project, 'pg-oldest', { as: 'pg' });
  const body = `${opening({ schema, server: (await createRole()).server })}
    console.log((await scratch.pool.query('table notes')).rowCount);
    await scratch.close();`;
  expect(await startChild(body, project).outcome).toEqual({ status: 0, stdout: '0\n', stderr: '' });
});

describe.skipIf(!isRealServer)('the server', () => {
  test('refuses a role that may not create databases', async () => {
    const { name, server } = await createRole('NOCREATEDB');
    await expect(open(schema, server)).rejects.toMatchObject(
      refusal('INVALID_SCHEMA', /permission denied to create database.*this role may create databases/),
    );
    await sessionsEnded(name);
  });

  test("its address's parameters hold for the scratch database", async () => {
    const url = new URL((await createRole()).server);
    url.searchParams.set('application_name', 'mine');
    const scratch = await open(schema, url.href);
    expect(await valuesOf(scratch, 'show application_name')).toEqual(['mine']);
    expect(await valuesOf(scratch, 'select current_database()')).toEqual([expect.stringContaining(SCRATCH)]);
  });

  test('DATABASE_URL does not stand in for one that is down', async ({ onTestFinished }) => {
    const { server, databases } = await createRole();
    vi.stubEnv('DATABASE_URL', server);
    onTestFinished(() => void vi.unstubAllEnvs());
    const error = await open(schema, `postgres://me:secret@127.0.0.1:${await freePort()}/db`).catch((error) => error);
    expect(error).toMatchObject(refusal('CONNECTION_FAILED', /ECONNREFUSED/));
    expect(error.message).not.toContain('secret');
    expect(await databases()).toEqual([]);
  });
});
