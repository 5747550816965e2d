import { baseline, migrate, migrateDown, verifyMigrations } from 'sqlweave/migrate';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { expectError, folder, useEmptyDatabase, versions } from './support.js';

const db = useEmptyDatabase();
const INDEXES = 'create index concurrently i on t (a);\ncreate index concurrently j on t (b);';
const UNIQUE = 'create unique index concurrently if not exists u on t (a);';
const unprotected = (text: string) => folder({ '1_i.sql': `-- no-transaction\n${text}` });
const validity = () => db.column(`select indisvalid from pg_index where indrelid = 't'::regclass order by indexrelid`);

beforeEach(async () => {
  await db.pool.query('create table t (a int, b int); insert into t values (1, 1), (1, 2)');
});

test.each([
  '-- no-transaction',
  '-- migrate:up transaction:false',
  '-- +goose NO TRANSACTION\n-- +goose Up',
  '-- postgres-migrations disable-transaction',
  '-- atlas:txmode none',
])('%j sends the statements one by one', async (marker) => {
  const source = folder({ '1_i.sql': `${marker}\n${INDEXES}` });
  await migrate(db.pool, source);
  expect(await validity()).toEqual([true, true]);
  expect(await db.states(source)).toEqual(['applied']);
});

test.each([INDEXES, `${INDEXES}\n-- migrate:down transaction:false\nselect 1`])(
  'with no marker on the way up, the failure gives the remedy',
  async (text) => {
    await expectError(migrate(db.pool, folder({ '1_i.sql': text })), 'MIGRATION_FAILED', '-- no-transaction');
  },
);

test('a file that fails halfway is unfinished until it is retried', async () => {
  await expectError(migrate(db.pool, unprotected('create table half(); select 1/0;')), 'MIGRATION_FAILED');
  const mended = unprotected('create table if not exists half();');
  expect(await db.tables()).toEqual(['half', 't']);
  expect(await db.states(mended)).toEqual(['unfinished']);
  await expectError(migrate(db.pool, mended), 'OUT_OF_STEP', '1_i.sql', '--retry');
  await expectError(verifyMigrations(db.pool, mended), 'OUT_OF_STEP', '1_i.sql');
  await migrate(db.pool, { ...mended, retry: true });
  expect(await db.states(mended)).toEqual(['applied']);
});

test.each([
  { name: 'a retry in a transaction', finish: (dir: string) => migrate(db.pool, { dir, retry: true }) },
  { name: 'a baseline', finish: (dir: string) => baseline(db.pool, { dir, version: 1 }) },
])('$name settles an unfinished file', async ({ finish }) => {
  await expectError(migrate(db.pool, unprotected('select 1/0')), 'MIGRATION_FAILED');
  const mended = folder({ '1_i.sql': 'select 1' });
  await finish(mended.dir);
  expect(await db.states(mended)).toEqual(['applied']);
});

test('a file is not recorded while its index is invalid', async () => {
  const source = { ...unprotected(UNIQUE), retry: true };
  await expectError(migrate(db.pool, source), 'MIGRATION_FAILED', '1_i.sql:2');
  await expectError(migrate(db.pool, source), 'MIGRATION_FAILED', 'invalid index: u');
  expect(await db.column('select version from sqlweave_migrations')).toEqual([]);
  await db.pool.query('drop index u; delete from t where b = 2');
  expect(versions(await migrate(db.pool, source))).toEqual(['1']);
  expect(await validity()).toEqual([true]);
});

test('an index that was invalid before stops only the file that names it', async () => {
  await expect(db.pool.query(UNIQUE)).rejects.toMatchObject({ code: '23505' });
  const source = folder({ '1_i.sql': `-- no-transaction\n${INDEXES}`, '2_u.sql': `-- no-transaction\n${UNIQUE}` });
  await expectError(migrate(db.pool, source), 'MIGRATION_FAILED', '2_u.sql', 'invalid index: u');
  expect(await db.states(source)).toEqual(['applied', 'unfinished']);
});

test.each(['commit; begin', 'commit and chain'])('a transaction that %j leaves open is rolled back', async (step) => {
  const source = unprotected(`begin; create table kept(); ${step}; create table lost();`);
  await expectError(migrate(db.pool, source), 'MIGRATION_FAILED', 'COMMIT');
  expect(await db.tables()).toEqual(['kept', 't']);
});

test('a way back that fails halfway is retried in its own direction', async () => {
  const source = folder({
    '1_i.sql': 'create index i on t (a)',
    '1_i.down.sql': '-- no-transaction\ndrop index concurrently if exists i; table gate;',
  });
  await migrate(db.pool, source);
  await expectError(migrateDown(db.pool, source), 'MIGRATION_FAILED', '1_i.down.sql:2');
  await expectError(migrateDown(db.pool, source), 'OUT_OF_STEP', '--retry');
  await expectError(migrate(db.pool, { ...source, retry: true }), 'OUT_OF_STEP');
  await db.pool.query('create table gate()');
  await migrateDown(db.pool, { ...source, retry: true });
  expect(await db.states(source)).toEqual(['pending']);
});

test.skipIf(!isRealServer)('a runner that waits does not block the indexes of the one before it', async () => {
  // The first runner is held at this lock until the second says that it waits.
  const gate = await db.connect('select pg_advisory_lock(1)');
  const options = {
    ...unprotected(`select pg_advisory_lock(1);\n${INDEXES}`),
    onEvent: ({ type }: { type: string }) => type === 'waiting' && gate.query('select pg_advisory_unlock(1)'),
  };
  const runs = await Promise.all([migrate(db.pool, options), migrate(db.pool, options)]);
  expect(versions(runs.flat())).toEqual(['1']);
  expect(await validity()).toEqual([true, true]);
});

test('a file that is one such statement needs no marker, either way', async () => {
  const source = folder({
    '1_i.sql': '-- migrate:up\nCREATE INDEX CONCURRENTLY i ON t (a);\n-- migrate:down\nDROP INDEX CONCURRENTLY i;',
    '2_r.sql': 'reindex index concurrently i',
    '2_r.down.sql': 'vacuum t',
  });
  await migrate(db.pool, source);
  expect(await validity()).toEqual([true]);
  await migrateDown(db.pool, { ...source, steps: 2 });
  expect(await validity()).toEqual([]);
});

test('an unnamed index that a first attempt left stops the retry', async () => {
  const source = { ...unprotected('create unique index concurrently on t (a)'), retry: true };
  await expectError(migrate(db.pool, source), 'MIGRATION_FAILED');
  await db.pool.query('delete from t where b = 2');
  await expectError(migrate(db.pool, source), 'MIGRATION_FAILED', 'invalid index: t_a_idx.');
});

test("another schema's invalid index of the same name is not the file's", async () => {
  await db.pool.query('create schema app; create table app.t as table t');
  await expect(db.pool.query('create unique index concurrently i on app.t (a)')).rejects.toThrow();
  expect(versions(await migrate(db.pool, unprotected(INDEXES)))).toEqual(['1']);
});

test.skipIf(!isRealServer)('an index that another role is building is not blamed on the file', async () => {
  const role = `migrator_${process.pid}`;
  await db.pool.query(`create role ${role}; grant all on schema public to ${role}; grant all on t to ${role}`);
  onTestFinished(async () => void (await db.pool.query(`drop owned by ${role}; drop role ${role}`)));
  const runner = await db.connect(`set role ${role}`);
  await expectError(migrate(runner, unprotected('select 1/0')), 'MIGRATION_FAILED');

  const writer = await db.connect('begin; insert into t values (2, 2)');
  const building = db.pool.query('create index concurrently theirs on t (b)');
  await expect.poll(validity).toEqual([false]);
  try {
    expect(versions(await migrate(runner, { ...unprotected('table t'), retry: true }))).toEqual(['1']);
  } finally {
    await writer.query('commit');
    await building;
  }
});

test.skipIf(!isRealServer)("inside the caller's transaction, files stand or fall with it", async () => {
  const client = await db.connect('begin; create table mine()');
  await migrate(client, folder({ '1_a.sql': 'create table a()', '2_b.sql': '-- no-transaction\ncreate table b()' }));
  expect(await db.tables()).toEqual(['t']);
  await client.query('commit');
  expect(await db.tables()).toEqual(['a', 'b', 'mine', 't']);
});
