import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sql } from 'sqlweave';
import { migrate, migrateDown, newMigration, verifyMigrations } from 'sqlweave/migrate';
import { describe, expect, test } from 'vitest';
import { expectError, fixture, folder, numbered, useEmptyDatabase, versions, type Files } from './support.js';

const db = useEmptyDatabase();

describe('names', () => {
  test('order is by number, at any length and in every style', async () => {
    const names = [
      'V7__users.sql',
      '0009-a.sql',
      '00010-b.sql',
      '20240310120000-users.up.sql',
      '9007199254740992_c.sql',
      '9007199254740993_d.sql',
    ];
    const source = folder(Object.fromEntries(names.map((name) => [name, `insert into log values ('${name}')`])));
    await db.pool.query('create table log (name text, id serial)');
    await migrate(db.pool, source);
    expect(await db.column('select name from log order by id')).toEqual(names);
  });

  test('files that are no migrations are left alone', async () => {
    const source = folder({ ...numbered(1), 'README.md': '', '.gitkeep': '', '._001_t.sql': '\0', '001_t.sql~': '' });
    expect(versions(await migrate(db.pool, source))).toEqual(['1']);
  });

  test.each([
    ['02_a.sql', '2-b.sql'],
    ['2_a.sql', '2_a.mjs'],
    ['1_a.down.sql', '1_b.down.sql'],
    ['users.sql'],
    ['2.sql'],
    ['V2.1__users.sql'],
    ['2_users.ts'],
    ['2_orphan.down.sql'],
  ])('%s is refused by name, and nothing runs', async (...names) => {
    const source = folder({ ...numbered(1), ...Object.fromEntries(names.map((name) => [name, 'select 1'])) });
    await expectError(migrate(db.pool, source), 'INVALID_MIGRATION', ...names);
    expect(await db.tables()).toEqual([]);
  });

  test('a missing folder is named', async () => {
    const dir = join(folder({}).dir, 'absent');
    await expectError(migrate(db.pool, { dir }), 'INVALID_MIGRATION', dir);
  });
});

describe('directions', () => {
  const [up, down] = ['create table t();', 'drop table t;'];
  const module = `{ up: (tx) => tx.query('${up}'), down: (tx) => tx.query('${down}') }`;

  test.each(
    Object.entries<Files>({
      'two files': { '1_t.up.sql': up, '1_t.down.sql': down },
      dbmate: { '1_t.sql': `-- migrate:up\n${up}\n\n-- migrate:down\n${down}\n` },
      'dbmate, with CRLF': { '1_t.sql': `\uFEFF-- migrate:up\r\n${up}\r\n-- migrate:down\r\n${down}\r\n` },
      'dbmate, down first': { '1_t.sql': `-- migrate:down\n${down}\n-- migrate:up\n${up}` },
      'dbmate, with no semicolons': { '1_t.sql': '-- migrate:up\ncreate table t()\n-- migrate:down\ndrop table t' },
      goose: {
        '1_t.sql': `-- +goose Up\n-- +goose StatementBegin\n${up}\n-- +goose StatementEnd\n-- +goose Down\n${down}`,
      },
      'node-pg-migrate': { '1_t.sql': `-- Up Migration\n${up}\n-- Down Migration\n${down}` },
      'an ES module': { '1_t.mjs': `export const { up, down } = ${module};` },
      'a CommonJS module': { '1_t.js': `module.exports = ${module};` },
    }),
  )('%s', async (_, files) => {
    const source = folder(files);
    await migrate(db.pool, source);
    expect(await db.tables()).toEqual(['t']);
    await migrateDown(db.pool, source);
    expect(await db.tables()).toEqual([]);
  });

  test.each([`select '\n-- migrate:down\n\\i other';`, 'select $$\n-- +goose Down\n$$;', '/*\n-- Down Migration\n*/'])(
    '%j marks nothing',
    async (text) => {
      await migrate(db.pool, folder({ '1_t.sql': `${text}\n${up}` }));
      expect(await db.tables()).toEqual(['t']);
    },
  );

  test('migrations given in code may be text, fragments or functions', async () => {
    await migrate(db.pool, {
      migrations: [
        { name: '3_function', up: (tx) => tx.run(sql`insert into t values (${'b'})`) },
        { name: '1_text', up: 'create table t (c text)' },
        { name: '2_fragment', up: sql`insert into t values (${"a'\\\r\n"})` },
      ],
    });
    expect(await db.column('select c from t order by c')).toEqual(["a'\\\r\n", 'b']);
  });
});

describe('encodings', () => {
  const text = "create table t as\nselect 'é😀\nx' as c;";
  const crlf = text.replaceAll('\n', '\r\n');

  test.each(
    Object.entries({
      CRLF: crlf,
      CR: text.replaceAll('\n', '\r'),
      'a BOM': `\uFEFF${text}`,
      'UTF-16LE': Buffer.from(`\uFEFF${crlf}`, 'utf16le'),
      'UTF-16BE': Buffer.from(`\uFEFF${crlf}`, 'utf16le').swap16(),
      'space at the end': `${text} \t\n\n`,
    }),
  )('%s gives the same data and checksum as LF', async (_, content) => {
    await migrate(db.pool, folder({ '1_t.sql': content }));
    expect(await db.column('select c from t')).toEqual(['é😀\nx']);
    expect(await db.column('select checksum from sqlweave_migrations')).toEqual([
      createHash('sha256').update(text).digest('hex'),
    ]);
  });

  test('a file applied with LF verifies with CRLF and a BOM, but not with one letter changed', async () => {
    await migrate(db.pool, folder({ '1_t.sql': text }));
    expect(await verifyMigrations(db.pool, folder({ '1_t.sql': `\uFEFF${crlf}` }))).toMatchObject([
      { state: 'applied' },
    ]);
    await expectError(
      verifyMigrations(db.pool, folder({ '1_t.sql': text.replace('x', 'y') })),
      'OUT_OF_STEP',
      '1_t.sql',
    );
  });
});

test.each([
  { name: 'Latin-1', content: Buffer.from("select 1;\r\n\r\nselect 'é';", 'latin1'), line: 3, cause: 'UTF-8' },
  { name: 'UTF-16 with no BOM', content: Buffer.from('select 1;', 'utf16le'), line: 1, cause: 'UTF-16' },
  { name: 'a psql command', content: 'select 1;\n\\i other.sql', line: 2, cause: 'psql' },
  { name: 'a psql command after a query', content: '\nselect 1 \\gset', line: 2, cause: 'psql' },
  { name: 'COPY data', content: 'select 1;\ncopy t from stdin;\n1\n', line: 2, cause: 'COPY' },
  { name: 'an open quote', content: "select 1;\nselect 'a;\n", line: 2, cause: 'never closed' },
  { name: 'a COMMIT halfway', content: 'begin;\ncommit;\nbegin;\ncommit;', line: 2, cause: 'transaction' },
  { name: 'a ROLLBACK', content: 'select 1;\nrollback;', line: 2, cause: 'transaction' },
])('$name is refused with its line, before any file runs', async ({ content, line, cause }) => {
  const source = folder({ ...numbered(1), '2_bad.sql': content });
  await expectError(migrate(db.pool, source), 'INVALID_MIGRATION', `2_bad.sql:${line}`, cause);
  expect(await db.tables()).toEqual([]);
});

test.each(['export const down = () => {};', 'throw new Error("broken");'])(
  'the module `%s` is refused before any file runs',
  async (text) => {
    await expectError(migrate(db.pool, folder({ ...numbered(1), '2_m.mjs': text })), 'INVALID_MIGRATION', '2_m.mjs');
    expect(await db.tables()).toEqual([]);
  },
);

test('the output of pg_dump applies, and so does the next file', async () => {
  const source = folder({ '1_dump.sql': fixture('schema-dump.sql'), '2_next.sql': 'create table t (like people)' });
  await migrate(db.pool, source);
  expect(await db.tables()).toEqual(['people', 't']);
  expect(await db.column('select sign_of(-2)')).toEqual(['minus']);
});

describe('newMigration', () => {
  test('its file is not applied until it is written, or has a later one', async () => {
    const source = folder({});
    newMigration('first', source);
    await expectError(migrate(db.pool, source), 'INVALID_MIGRATION', 'first.sql', 'still empty');
    writeFileSync(newMigration('second', source), '-- nothing to do');
    expect(await migrate(db.pool, source)).toHaveLength(2);
  });

  test('continues a folder that counts, with a file that applies', async () => {
    const source = folder(numbered(9));
    const path = newMigration('add users!', source);
    expect(basename(path)).toBe('010_add_users.sql');
    writeFileSync(path, readFileSync(path, 'utf8').replace('\n\n', '\ncreate table users();\n'));
    expect(versions(await migrate(db.pool, source))).toEqual(['9', '10']);
  });

  test('makes the folder, and numbers by time without repeating', () => {
    const dir = join(folder({}).dir, 'db', 'migrations');
    const [first, second] = ['a', 'b'].map((name) => basename(newMigration(name, { dir })));
    expect(first).toMatch(/^\d{14}_a\.sql$/);
    expect(parseInt(second!)).toBeGreaterThan(parseInt(first!));
  });
});
