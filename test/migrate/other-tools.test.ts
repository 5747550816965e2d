import { basename } from 'node:path';
import { baseline, migrate, migrateDown, newMigration, verifyMigrations } from 'sqlweave/migrate';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expectError, folder, numbered, useEmptyDatabase, versions } from './support.js';

const db = useEmptyDatabase();

/** Gives a function that lists the warnings so far. */
function watchWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

describe('a folder for each migration', () => {
  const DIESEL = {
    '00000000000000_diesel_initial_setup/up.sql': 'create table a (id int)',
    '2024-03-10-120000_b/up.sql': 'create table b()',
    '2024-03-10-120000_b/down.sql': 'drop table b',
    '2024-11-02-080000-0000_c/up.sql': 'create table c()',
    '2024-11-02-080000-0000_c/down.sql': 'drop table c',
  };

  test("Diesel's applies in order of time, and is undone", async () => {
    const source = folder(DIESEL);
    expect(versions(await migrate(db.pool, source))).toEqual(['0', '20240310120000', '20241102080000']);
    expect(await db.tables()).toEqual(['a', 'b', 'c']);
    await migrateDown(db.pool, { ...source, steps: 2 });
    expect(await db.tables()).toEqual(['a']);
  });

  test("Prisma's applies, beside its lock file and plain files", async () => {
    const source = folder({ '0_init/migration.sql': 'create table a()', 'migration_lock.toml': '', ...numbered(1) });
    expect((await migrate(db.pool, source)).map(({ name }) => name)).toEqual(['0_init/migration.sql', '001_t.sql']);
    expect(await db.states(source)).toEqual(['applied', 'applied']);
  });

  test('a name may have a dot, no time or no words', async () => {
    const names = [
      '2023-01-01-000000_a',
      '2024-01-02_b',
      '2024-01-02-120000_v0.19',
      '20250101000000',
      '20260101000000_c.sql',
    ];
    const runs = await migrate(
      db.pool,
      folder(Object.fromEntries(names.map((name) => [`${name}/up.sql`, 'select 1']))),
    );
    expect(runs.map(({ name }) => name)).toEqual(names.map((name) => `${name}/up.sql`));
  });

  test('metadata.toml can turn the transaction off', async () => {
    const up = 'create table a (id int); create index concurrently i on a (id);';
    await migrate(db.pool, folder({ '1_a/up.sql': up, '1_a/metadata.toml': 'run_in_transaction = false\n' }));
    expect(await db.column(`select indisvalid from pg_index where indexrelid = 'i'::regclass`)).toEqual([true]);
  });

  test('a new file is numbered after the folders', () => {
    expect(basename(newMigration('next', folder({ '007_a/up.sql': '' })))).toBe('008_next.sql');
  });

  test.each([
    [{ '20230518191501_a/migration.sql': '', '20250625_b/migration.sql': '' }, 'Prisma runs it after'],
    [{ '1_a/down.sql': 'select 1' }, 'a folder holds up.sql'],
    [{ '1_a/up.sql': 'select 1', '1_b.sql': 'select 1' }, 'same number'],
    [{ '1_a/up.sql': 'select 1', '1_a/migration.sql': 'select 1' }, 'same number'],
  ])('%j is refused', async (files, message) => {
    await expectError(migrate(db.pool, folder(files)), 'INVALID_MIGRATION', message);
  });
});

describe('goose', () => {
  const ON = '-- +goose Up\n-- +goose ENVSUB ON\n';

  test.each([`select '\${OWNER}';`, `select '$OWNER';`, 'create table ${PREFIX}a();'])(
    'the variable in %j is refused under ENVSUB',
    async (statement) => {
      const source = folder({ '1_a.sql': ON + statement });
      await expectError(migrate(db.pool, source), 'INVALID_MIGRATION', '1_a.sql:3', 'ENVSUB');
    },
  );

  test("ENVSUB counts inside a function's body", async () => {
    const source = folder({
      '1_a.sql': `do $$ begin\n-- +goose ENVSUB ON\nraise notice '\${X}';\n-- +goose ENVSUB OFF\nend $$`,
    });
    await expectError(migrate(db.pool, source), 'INVALID_MIGRATION', '1_a.sql:3', 'ENVSUB');
  });

  test('after ENVSUB OFF, text is kept', async () => {
    await migrate(db.pool, folder({ '1_a.sql': `${ON}-- +goose ENVSUB OFF\ncreate table a as select '\${X}' as x;` }));
    expect(await db.column('select x from a')).toEqual(['${X}']);
  });

  test('a migration in Go stops the run before any file', async () => {
    const source = folder({ ...numbered(1, 3), '00002_backfill.go': 'package migrations' });
    await expectError(migrate(db.pool, source), 'INVALID_MIGRATION', '00002_backfill.go');
    expect(await db.tables()).toEqual([]);
  });

  test('a history that is past such files goes on', async () => {
    const source = folder({ '1_a.sql': `${ON}select '\${X}';`, '2_b.go': '', '5_a_test.go': '', ...numbered(3, 4) });
    await baseline(db.pool, { ...source, version: 3 });
    await verifyMigrations(db.pool, source);
    expect(versions(await migrate(db.pool, source))).toEqual(['4']);
  });
});

test.each([
  [{ 'V1_1__a.sql': 'select 1' }, /^V1_1__a.sql: Flyway reads its version as 1.1, and here it is 1\./],
  [{ 'V1__a.sql': `select '\${owner}'` }, /^V1__a.sql:1:9: Flyway would fill in this placeholder/],
  [{ 'V1__Backfill.java': '', 'V2__a.sql': 'select 1' }, /^V1__Backfill.java: .* is not run/],
  [{ 'init/migration.sql': 'select 1', ...numbered(1) }, /^init\/: the SQL in this folder is not run/],
  [{ '2024/V2__b.sql': 'select 1', ...numbered(1) }, /^2024\/: the SQL in this folder is not run/],
  [{ '1_a.sql': 'select 1;\n-- +migrate Up\nselect 2;' }, /^1_a.sql:1:1: this stands above the up marker/],
])('%j applies with a warning, and then verifies with none', async (files, warning) => {
  const warnings = watchWarnings();
  const source = folder(files);
  expect(await migrate(db.pool, source)).toHaveLength(1);
  await verifyMigrations(db.pool, source);
  expect(warnings()).toEqual([expect.stringMatching(warning)]);
});

test('a script that shares its number with a migration is a helper', async () => {
  const warnings = watchWarnings();
  await migrate(db.pool, folder({ ...numbered(1), '001_generate.py': '' }));
  expect(warnings()).toEqual([]);
});

test.each(['', '\n \n', '\ufeff'])('the newest file is not recorded while it is %j', async (text) => {
  await expectError(migrate(db.pool, folder({ '1_a.sql': text })), 'INVALID_MIGRATION', 'still empty');
  expect(await migrate(db.pool, folder({ '1_a.sql': text, ...numbered(2) }))).toHaveLength(2);
});
