import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';

const server = useDatabase();
const notes = table('notes', { id: t.numeric(), body: t.text().nullable() });
const BODIES = ['a\tb', 'a\nb\r', '\\N', '\\.', '', null, 'é😀\\'];
const ROWS = Array.from({ length: 140 }, (_, id) => ({
  id: `${id}.0`,
  body: BODIES[id % BODIES.length] as string | null,
}));
const TABLE = 'create table notes (id numeric, body text, extra int default 7);';

/** What `insertMany` does to the table, and what plain `INSERT`s do. */
async function compare(schema: string, options = {}) {
  const outcomes = [];
  const texts: string[] = [];
  const db = database(server.pool, { onQuery: ({ text }) => texts.push(text) });
  const plain = `insert into notes (id, body) select * from unnest($1::numeric[], $2::text[])`;
  for (const insert of [
    () =>
      repository(db, notes)
        .insertMany(ROWS, options)
        .then((result: number | unknown[]) => (Array.isArray(result) ? result.length : result)),
    async () => (await server.pool.query(plain, [ROWS.map(({ id }) => id), ROWS.map(({ body }) => body)])).rowCount,
  ]) {
    await server.pool.query(`drop schema public cascade; create schema public; ${schema}`);
    const count = await insert().catch(({ code }) => code);
    outcomes.push({ count, rows: (await server.pool.query('select * from notes order by id')).rows });
  }
  expect(outcomes[0]).toEqual(outcomes[1]);
  return texts.some((text) => text.startsWith('COPY'));
}

describe('insertMany means what INSERT does', () => {
  test.each([
    ['a table', TABLE],
    ['a domain', 'create domain body as text; create table notes (id numeric, body body)'],
    [
      'partitions',
      'create table notes (id numeric, body text) partition by list (id); create table rest partition of notes default',
    ],
    ['a broken constraint', `${TABLE} alter table notes add check (id < 139)`],
    [
      'a trigger that skips rows',
      `${TABLE} create function odd() returns trigger language plpgsql as 'begin return case when new.id % 2 = 1 then new end; end';
      create trigger odd before insert on notes for each row execute function odd()`,
    ],
  ])('through COPY, but on PGlite: %s', async (_, schema) => {
    expect(await compare(schema)).toBe(isRealServer);
  });

  test.each([
    ['row-level security', `${TABLE} alter table notes enable row level security`],
    ['a view', `${TABLE.replace('notes', 'base')} create view notes as select * from base`],
    ['a rule', `${TABLE} create rule never as on insert to notes do instead nothing`],
    ['a column that is generated always', 'create table notes (id int generated always as identity, body text)'],
    ['a type that is not the declared one', 'create table notes (id int, body text)'],
    ['returning', TABLE, { returning: true }],
    ['onConflict', TABLE, { onConflict: 'ignore' }],
  ])('without COPY: %s', async (_, schema, options = {}) => {
    expect(await compare(schema, options)).toBe(false);
  });

  test.each(['interval minute to second', 'lap'])('for any number of rows: %s', async (type) => {
    await server.pool.query(`drop schema public cascade; create schema public;
      create domain lap as interval minute to second; create table laps (time ${type})`);
    const laps = repository(database(server.pool), table('laps', { time: t.interval() }));
    for (const length of [1, 140]) await laps.insertMany(Array.from({ length }, () => ({ time: '1:30' })));
    expect((await server.pool.query('select distinct time::text from laps')).rows).toEqual([{ time: '01:30:00' }]);
  });
});
