// The types of a user's database are looked up when a result first has one.
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { from, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { collect, errorOf, useRig } from './rig.js';

const rig = useRig(`
  create type mood as enum ('calm');
  create domain counts as int8[];
  create table notes (mood mood not null);
  insert into notes values ('calm')`);
const moods = sql`select '{calm}'::mood[] as moods union all select null`;
const ROWS = [{ moods: ['calm'] }, { moods: null }];

async function open() {
  let lookUps = 0;
  const { source } = await rig.open({ driver: 'pg', kind: 'Pool' });
  const db = database(source, { onQuery: ({ text }) => void (lookUps += Number(text.includes('pg_type'))) });
  return { db, lookUps: () => lookUps };
}

test.each<[string, (db: Database) => Promise<unknown>]>([
  ['all', (db) => db.all(moods)],
  ['a pipeline', async (db) => (await db.pipeline([moods]))[0]],
  ['a stream', (db) => collect(db.stream(moods))],
  ['a binary result', (db) => db.all(moods, { binary: true })],
  ['a binary stream', (db) => collect(db.stream(moods, { binary: true }))],
])('%s looks a type up once', async (_name, read) => {
  const { db, lookUps } = await open();
  expect([await read(db), await read(db), lookUps()]).toEqual([ROWS, ROWS, 1]);
});

test('a result that needs no look-up gets none', async () => {
  const { db, lookUps } = await open();
  const notes = table('notes', { mood: t.text() });
  await db.all(sql`select 1, 'a' as b`);
  await db.all(sql`select mood from notes where false`);
  await db.all(from(notes).select({ mood: notes.mood }));
  expect(await db.run(sql`select mood, mood from notes`)).toBe(1);
  expect(lookUps()).toBe(0);
});

test('`bigint` reaches into them, and leaves other columns alone', async () => {
  const db = database(rig.server.pool, { bigint: 'string' });
  const row = await db.one(sql`select array['{1}'::counts] as counts, 2 as n`);
  expect(row).toEqual({ counts: [['1']], n: 2 });
});

describe('where the look-up', () => {
  const lacking = Object.assign(new Error('permission denied'), { code: '42501', severity: 'ERROR' });
  const write = sql`insert into notes values ('calm') returning mood`;

  /** A client whose every result has a column of an unknown type. */
  const answering = (lookUp: () => unknown, pipeline = false) =>
    database({
      pipeline,
      query: async ({ text }: { text: string }) =>
        text.includes('pg_type')
          ? lookUp()
          : { command: text, rows: [{ mood: 'calm' }], fields: [{ name: 'mood', dataTypeID: 99_999 }] },
    } as never);
  const refuse = () => Promise.reject(lacking);

  test('finds that the type is gone, its values stay text', async () => {
    expect(await answering(() => ({ rows: [], fields: [] })).all(write)).toEqual([{ mood: 'calm' }]);
  });

  test('fails after a write was stored, the error says that it has run', async () => {
    expect(await errorOf(answering(refuse).all(write))).toMatchObject({
      code: 'COMMIT_UNKNOWN',
      message: expect.stringMatching(/insert into notes.* has run, but/),
    });
  });

  test.each<[string, () => Promise<unknown>]>([
    ['a read', () => answering(refuse).all(moods)],
    ['a write in a transaction', () => answering(refuse).transaction((tx) => tx.all(write))],
    ['a write in pipeline mode', () => answering(refuse, true).pipeline([write])],
  ])('fails after %s, the error is its own', async (_name, call) => {
    expect(await errorOf(call())).toMatchObject({ code: '42501' });
  });
});

test.skipIf(!isRealServer)('in pipeline mode too, an empty result gets none', async () => {
  const texts: string[] = [];
  const { source } = await rig.open({ driver: 'pg', kind: 'Pool', pipeline: true } as never);
  await database(source, { onQuery: ({ text }) => void texts.push(text) }).pipeline([sql`table notes limit 0`]);
  expect(texts).toEqual(['BEGIN', 'table notes limit 0', 'COMMIT']);
});
