import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CheckReport } from 'sqlweave/check';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { checkFiles, checkProject, withProject, writeFiles } from './project.js';

// No rollback undoes nextval(), so the sequence shows even a call in a transaction that was given up.
const db = useDatabase(`
  create sequence calls;
  create table notes (id serial primary key, body text not null);
  insert into notes (body) values ('kept');
  create function loud() returns integer language plpgsql as $$ begin return nextval('calls'); end $$;
  create function folded() returns integer language plpgsql immutable as $$ begin return nextval('calls'); end $$;
  create procedure tidy() language sql as $$ select nextval('calls'); delete from notes $$;
  create materialized view summary as select loud() with no data;
  create table busy (id integer primary key default 1 check (id > 0));`);

const WRITES = [
  "insert into notes (body) values (${'new'}) returning id",
  "update notes set body = 'changed' where id = 1",
  'delete from notes where id = 1',
  'with gone as (delete from notes where true returning id) select id from gone',
  'select id from notes for update',
  'select loud(), folded()',
  "select nextval('calls'), setval('notes_id_seq', 100)",
  'call tidy()',
  'create table copied as select loud()',
  'truncate notes restart identity',
  'refresh materialized view summary',
  'select 1; commit; explain analyze select loud(); delete from notes where true',
];
const DDL = [
  'create table made (id integer)',
  'alter table notes add column extra integer',
  'drop table notes',
  'select 1; do $$ begin perform loud(); end $$',
];

/** Statement n is on line n + 1. */
const moduleOf = (texts: string[]) =>
  `import { sql } from 'sqlweave'; ${texts.map((text, n) => `export const q${n} = sql\`${text}\`;`).join('\n')}`;

async function state() {
  const { rows } = await db.pool.query(`select
    (select json_agg(notes) from notes) as notes,
    (select json_agg(s order by sequencename) from pg_sequences s) as sequences,
    (select json_agg(array[relname::text, relnatts::text, relispopulated::text] order by oid) from pg_class
      where relnamespace = 'public'::regnamespace) as relations`);
  return rows[0];
}

describe('a project that writes', () => {
  const effects = (mark: string) => `import { sql } from 'sqlweave';
    declare const process: any;
    const mark = () => { process.env.SQLWEAVE_TEST_RAN = 'yes'; return 1; };
    import('node:fs').then((fs) => fs.writeFileSync(${JSON.stringify(mark)}, ''));
    mark();
    export const called = () => sql\`select id from notes where id = \${mark()}\`;
    export const mapped = () => sql\`select id from notes where id = any(\${[1].map(mark)})\`;
    export const evaluated = () => sql\`select \${eval('process.env.SQLWEAVE_TEST_RAN = "yes"')}::text\`;`;
  let before: unknown;
  let report: CheckReport;
  let isMarked: boolean;

  beforeAll(async () => {
    before = await state();
    await withProject({ 'writes.ts': moduleOf(WRITES), 'ddl.ts': moduleOf(DDL) }, async (directory) => {
      const mark = join(directory, 'ran');
      writeFiles(directory, { 'effects.ts': effects(mark) });
      report = await checkProject(directory, { against: db.url });
      isMarked = existsSync(mark);
    });
  });

  const linesIn = (file: string, items: { file: string; line: number }[]) =>
    items.filter((item) => item.file === file).map(({ line }) => line);

  test('has its writes judged, and its DDL listed as not checked', () => {
    expect(report.problems).toEqual([]);
    expect(linesIn('writes.ts', report.statements)).toEqual(WRITES.map((_, n) => n + 1));
    expect(linesIn('writes.ts', report.unchecked)).toEqual([]);
    expect(linesIn('ddl.ts', report.unchecked)).toEqual(DDL.map((_, n) => n + 1));
  });

  test('changes no row, table or sequence', async () => {
    expect(await state()).toEqual(before);
  });

  test('has none of its code run', () => {
    expect(linesIn('effects.ts', report.statements)).toEqual(expect.arrayContaining([6, 7]));
    expect({ isMarked, variable: process.env.SQLWEAVE_TEST_RAN }).toEqual({ isMarked: false, variable: undefined });
  });
});

describe.skipIf(!isRealServer)('on a server', () => {
  test('a role that can only read will do, also for writes', async () => {
    const [username, password] = [`reader_${randomBytes(8).toString('hex')}`, randomBytes(8).toString('hex')];
    await db.pool.query(`create role ${username} login password '${password}';
      alter role ${username} set default_transaction_read_only = on; grant select on notes to ${username}`);
    onTestFinished(async () => void (await db.pool.query(`drop owned by ${username}; drop role ${username}`)));

    const { href } = Object.assign(new URL(db.url), { username, password });
    const texts = ['insert into notes (id) values (1)', 'update notes set bdy = 1 where id = 1', ...WRITES];
    const { statements, problems, unchecked } = await checkFiles({ 'a.ts': moduleOf(texts) }, href);
    expect({ statements: statements.length, unchecked }).toEqual({ statements: texts.length, unchecked: [] });
    expect(problems.map(({ line, code }) => `${line} ${code}`)).toEqual(['1 MISSING_COLUMN', '2 42703']);
  });

  test('a locked table leaves its statements not checked, and the others are judged', async () => {
    const holder = await db.pool.connect();
    onTestFinished(() => holder.release(true));
    await holder.query('begin; lock busy');

    const texts = [
      'select bdy from notes',
      'truncate busy',
      ...Array.from({ length: 40 }, (_, n) => `select ${n} from busy`),
    ];
    const { problems, unchecked } = await checkFiles({ 'a.ts': moduleOf(texts) }, db.url);
    expect(unchecked).toEqual(
      texts.slice(1).map((_, n) => ({ file: 'a.ts', line: n + 2, reason: expect.stringContaining('lock timeout') })),
    );
    expect(problems).toMatchObject([{ line: 1, code: '42703' }]);
  });
});
