import { eq, sql } from 'sqlweave';
import { repository } from 'sqlweave/entity';
import { createTable, from, insertInto, t, table, update } from 'sqlweave/typed';
import { beforeEach, expect, test } from 'vitest';
import { useRig } from '../entity/rig.js';

let calls = 0;
const notes = table('notes', {
  id: t.integer().primaryKey().default(99),
  text: t.text().nullable(),
  made: t.integer().onInsert(() => ++calls),
  changed: t
    .text()
    .nullable()
    .onUpdate(() => 'changed'),
});
const rig = useRig([createTable(notes)], "truncate notes; insert into notes values (1, 'old', 0, null)");
const repo = () => repository(rig.db, notes);
const stored = () => rig.stored('select * from notes order by id');
const [OLD, CHANGED] = [
  [1, 'old', 0, null],
  [1, 'new', 0, 'changed'],
];
const [first, second] = [
  { id: 1, text: 'new' },
  { id: 2, text: 'new' },
];

beforeEach(() => void (calls = 0));

test.each<[string, () => Promise<unknown>]>([
  ['insertInto', () => rig.db.run(insertInto(notes).values([{ id: 2 }, { id: 3, made: 7 }, { id: 4 }]))],
  ['insertMany', () => repo().insertMany([{ id: 2 }, { id: 3, made: 7 }, { id: 4 }])],
  ['upsertMany', () => repo().upsertMany([{ id: 2 }, { id: 3, made: 7 }, { id: 4 }])],
])('%s calls onInsert for each row that omits the column', async (_, write) => {
  await write();
  expect(await stored()).toEqual([OLD, [2, null, 1, null], [3, null, 7, null], [4, null, 2, null]]);
});

test('so do defaultValues() and a COPY', async () => {
  await rig.db.run(insertInto(notes).defaultValues());
  await repo().insertMany(Array.from({ length: 150 }, (_, index) => ({ id: 100 + index })));
  expect(await rig.stored('select count(distinct made)::int, max(made) from notes where id > 1')).toEqual([[151, 151]]);
});

test.each<[string, () => Promise<unknown>]>([
  ['update()', () => rig.db.run(update(notes).set({ text: 'new' }).where(eq(notes.id, 1)))],
  ['doUpdate()', () => rig.db.run(insertInto(notes).values(first).onConflict(notes.id).doUpdate({ text: 'new' }))],
  ["a repository's update", () => repo().update(1, { text: 'new' })],
  ['upsert', () => repo().upsert(first)],
  ['updateMany', () => repo().updateMany([first])],
  ['upsertMany', () => repo().upsertMany([first])],
])('%s calls onUpdate, and keeps what onInsert stored', async (_, write) => {
  await write();
  expect(await stored()).toEqual([CHANGED]);
});

test('a given value wins, and an upsert that inserts is no update', async () => {
  await repo().upsertMany([{ ...first, changed: null, made: 5 }, second]);
  expect(await stored()).toEqual([
    [1, 'new', 5, null],
    [2, 'new', 1, null],
  ]);
});

test('a callback may give SQL', async () => {
  const stamped = table('notes', {
    id: t.integer().primaryKey(),
    text: t.text().onUpdate(() => sql`'by' || ' SQL'`),
    made: t.integer(),
  });
  await repository(rig.db, stamped).updateMany([{ id: 1, made: 3 }]);
  expect(await stored()).toEqual([[1, 'by SQL', 3, null]]);
});

test('what no callback can fill is refused', () => {
  expect(() => insertInto(notes).select(from(notes).select({ id: notes.id }))).toThrow(/omits .*made.*onInsert/);
  expect(() => update(notes).set({}).where(eq(notes.id, 1)).text).toThrow(/set/i);
  const broken = table('notes', { id: t.integer().onInsert(() => undefined as never) });
  expect(() => insertInto(broken).values({})).toThrow(/gave undefined/);
});
