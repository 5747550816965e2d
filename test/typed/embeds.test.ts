import { eq, isDistinctFrom, isNull, ne } from 'sqlweave';
import type { Condition } from 'sqlweave';
import { loader, repository } from 'sqlweave/entity';
import { checkSchema } from 'sqlweave/codegen';
import * as fn from 'sqlweave/fn';
import { alias, createTable, from, index, insertInto, t, table, update } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useRig } from '../entity/rig.js';

const point = t.embed({ lat: t.numeric(), lng: t.numeric() });
const address = { street: t.text().nullable(), city: t.text() };
const users = table(
  'users',
  {
    id: t.integer().primaryKey(),
    home: t.embed({ ...address, at: point.nullable() }),
    work: t.embed(address, { prefix: 'w_' }).nullable(),
  },
  (columns) => [index(columns.home.city)],
);

const rig = useRig(
  [createTable(users)],
  `truncate users; insert into users values
    (1, 'Elm', 'Oslo', 59.9, 10.7, 'Dock', 'Moss'), (2, null, 'Oslo', null, null, null, null), (3, 'Ash', 'Bern', 1, null, 'Mill', null)`,
);
const repo = () => repository(rig.db, users);
const idsWhere = async (condition: Condition<'users'>) =>
  (await repo().findMany({ where: condition, orderBy: users.id })).map(({ id }) => id);
const bergen = { street: null, city: 'Bergen', at: { lat: '60.4', lng: '5.3' } };

test('its members are columns, which a nullable record makes nullable', async () => {
  const columns =
    "select column_name || ' ' || is_nullable from information_schema.columns where table_name = 'users' order by ordinal_position";
  expect((await rig.stored(columns)).join()).toBe(
    'id NO,home_street YES,home_city NO,home_at_lat YES,home_at_lng YES,w_street YES,w_city YES',
  );

  expect(await checkSchema(rig.pool(), [users])).toEqual([]);
  await rig.stored('alter table users rename w_city to w_town');
  expect(JSON.stringify(await checkSchema(rig.pool(), [users]))).toContain('w_city');
  await rig.stored('alter table users rename w_town to w_city');
});

test('a nullable one is null only when all its columns are', async () => {
  expect(await repo().findMany({ orderBy: users.id })).toEqual([
    {
      id: 1,
      home: { street: 'Elm', city: 'Oslo', at: { lat: '59.9', lng: '10.7' } },
      work: { street: 'Dock', city: 'Moss' },
    },
    { id: 2, home: { street: null, city: 'Oslo', at: null }, work: null },
    { id: 3, home: { street: 'Ash', city: 'Bern', at: { lat: '1', lng: null } }, work: { street: 'Mill', city: null } },
  ]);
  expect(await idsWhere(isNull(users.work))).toEqual([2]);
});

test('every write takes records, and a change touches only the members that it names', async () => {
  const row = (id: number) => ({ id, home: bergen, work: null });
  expect(await repo().insert(row(4))).toEqual(row(4));
  expect(await repo().upsert(row(1))).toEqual(row(1));
  expect(await repo().findOrInsert(row(5))).toEqual(row(5));
  expect(await repo().insertMany([row(6)], { returning: true })).toEqual([row(6)]);
  expect(await repo().upsertMany([row(3)], { returning: true })).toEqual([row(3)]);
  await repo().insertMany(Array.from({ length: 150 }, (_, index) => row(10 + index)));
  expect(await loader(rig.db, users.id).one(159)).toEqual(row(159));

  expect(await repo().update(4, { home: { at: { lat: 61 } } })).toMatchObject({
    home: { city: 'Bergen', at: { lat: '61', lng: '5.3' } },
  });
  await repo().updateMany([{ id: 5, home: { street: 'New', at: null } }]);
  expect(await repo().find(5)).toEqual({ ...row(5), home: { street: 'New', city: 'Bergen', at: null } });
});

test('statements set members from expressions, and whole records from `excluded`', async () => {
  await rig.db.run(
    update(users)
      .set({ work: { city: fn.upper(users.home.city) } })
      .where(eq(users.id, 1)),
  );
  const upsert = insertInto(users)
    .values({ id: 1, home: bergen })
    .onConflict(users.id)
    .doUpdate((excluded) => ({ home: excluded.home }));
  expect(await rig.db.one(upsert.returning())).toEqual({ id: 1, home: bergen, work: { street: 'Dock', city: 'OSLO' } });
});

test('a whole record compares member by member, and a NULL member equals null', async () => {
  const second = { street: null, city: 'Oslo', at: null };
  expect(await idsWhere(eq(users.home, second))).toEqual([2]);
  expect(await idsWhere(ne(users.home, second))).toEqual([1, 3]);
  expect(await idsWhere(eq(users.home.at, { lat: '59.90', lng: '10.7' }))).toEqual([1]);
  expect(await idsWhere(ne(users.work, { street: 'Dock', city: 'Moss' }))).toEqual([3]);
  expect(await idsWhere(isDistinctFrom(users.work, { street: 'Dock', city: 'Moss' }))).toEqual([2, 3]);
  const other = alias(users, 'other');
  expect(await rig.db.value(from(users).innerJoin(other, eq(users.home, other.home)).select({ n: fn.count() }))).toBe(
    3,
  );
});

test('a record is null on the missing side of a join, and inside a record that is null', async () => {
  const loose = table('users', {
    id: t.integer().nullable(),
    home: t.embed({ street: t.text().nullable() }),
    w: t.embed({ city: t.text(), inner: t.embed({ street: t.text() }, { prefix: '' }) }).nullable(),
  });
  const [other, same] = [alias(users, 'other'), alias(loose, 'same')];
  const missing = from(users).leftJoin(other, eq(other.id, 99)).leftJoin(same, eq(same.id, 99));
  expect(await rig.db.one(missing.select({ a: other.home, b: same.home }).limit(1))).toEqual({ a: null, b: null });
  const second = from(loose).where(eq(loose.id, 2)).select({ home: loose.home, inner: loose.w.inner });
  expect(await rig.db.one(second)).toEqual({ home: { street: null }, inner: null });
});

test.each<[string, () => unknown, RegExp]>([
  ['a partial comparison', () => eq(users.home, { city: 'Oslo' } as never), /home\.street.* is missing/],
  [
    'a misspelt member',
    () => insertInto(users).values({ id: 9, home: { ...bergen, town: 'x' } as never }),
    /home\.town/,
  ],
  ['null for a record that is not nullable', () => update(users).set({ home: null as never }), /object of its members/],
  [
    'a record as a scope',
    () => repository(rig.db, users, { scope: { home: bergen } }),
    /outside every embedded record/,
  ],
  ['an empty record', () => t.embed({}), /no member/],
  [
    'two columns of one name',
    () => table('x', { a_b: t.text(), a: t.embed({ b: t.text() }) }),
    /two columns are named/,
  ],
])('%s is refused', (_, make, message) => {
  expect(make).toThrow(message);
});
