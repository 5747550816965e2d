import { eq, isNull, sql } from 'sqlweave';
import { repository } from 'sqlweave/entity';
import { createIndexes, createTable, index, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useRig } from './rig.js';

const columns = { id: t.serial().primaryKey(), email: t.text(), name: t.text(), gone: t.date().nullable() };
const byHand = table('people', columns, (it) => [index(it.email).unique().where(isNull(it.gone))]);
const generated = table('people', columns, () => [
  index(sql`email text_pattern_ops DESC`)
    .unique()
    .where(sql`(gone IS NULL)`),
]);

const rig = useRig(
  [createTable(byHand), ...createIndexes(byHand)],
  "truncate people; insert into people (email, name, gone) values ('a', 'Gone', '2020-01-01')",
);

test.each([
  ['by hand', byHand],
  ['as generated', generated],
])('a partial unique index, declared %s, identifies only its own rows', async (_, people) => {
  const repo = repository(rig.db, people);
  const on = [people.email];
  expect(await repo.findOrInsert({ email: 'a', name: 'New' }, { on })).toMatchObject({ name: 'New' });
  expect(await repo.findOrInsert({ email: 'a', name: 'Other' }, { on })).toMatchObject({ name: 'New' });
  expect(await repo.upsert({ email: 'a', name: 'Newer' }, { on })).toMatchObject({ name: 'Newer', gone: null });
  await repo.upsertMany(
    [
      { email: 'a', name: 'Newest' },
      { email: 'b', name: 'B' },
    ],
    { on },
  );
  expect(await rig.stored('select email, name from people order by 1, 2')).toEqual([
    ['a', 'Gone'],
    ['a', 'Newest'],
    ['b', 'B'],
  ]);
});

test('findOrInsert() refuses a row that the index leaves out, which it would add at every call', async () => {
  const row = { email: 'a', name: 'Gone', gone: '2020-01-01' };
  await expect(repository(rig.db, byHand).findOrInsert(row, { on: [byHand.email] })).rejects.toThrow(
    /outside the partial/,
  );
  expect(await rig.stored('select count(*)::int from people')).toEqual([[1]]);
});

test('of two on the same columns, an upsert meets the one that holds its row', async () => {
  const kinds = table('kinds', columns, (it) =>
    ['x', 'y'].map((name) => index(it.email).unique().where(eq(it.name, name))),
  );
  for (const statement of [createTable(kinds), ...createIndexes(kinds)]) await rig.db.run(statement);
  const [repo, on] = [repository(rig.db, kinds), [kinds.email]];
  for (const name of 'xyxy') await repo.upsert({ email: 'a', name }, { on });
  expect(await rig.stored('select name from kinds order by 1')).toEqual([['x'], ['y']]);
  await expect(repo.findOrInsert({ email: 'a', name: 'x' }, { on })).rejects.toThrow(/several partial unique indexes/);
});
