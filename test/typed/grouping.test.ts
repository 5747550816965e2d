import { desc, gt, optional, sql, when } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { from, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase(
  "create table item (name text, size int); insert into item values ('Anna', 1), ('ANNA', 2), ('Anne', 3), ('Bert', 4)",
);
const item = table('item', { name: t.text(), size: t.integer() });
const rowsOf = async (query: Fragment | string) => (await server.pool.query(query)).rows;

test.each([
  ['a key that a column has too', 'name'],
  ['an optional one', optional('name')],
])('groupBy() of %s groups by the selected value', async (_, key) => {
  const query = from(item)
    .select({ n: fn.count(), name: fn.lower(item.name) })
    .groupBy(key)
    .orderBy('name');
  expect(await rowsOf(query)).toEqual([
    { n: 2, name: 'anna' },
    { n: 1, name: 'anne' },
    { n: 1, name: 'bert' },
  ]);
});

test('groupBy() of a name that is no key groups by that column', async () => {
  expect(await rowsOf(from(item).select({ n: fn.count() }).groupBy('name'))).toHaveLength(4);
});

// Each call gives a new fragment, with a parameter of its own.
const start = () => fn.left(item.name, 1);
const half = () => sql`${item.size} / ${2}`;
const starts = from(item).select({ x: start() });

test.each<[string, () => Fragment, string]>([
  ['GROUP BY and ORDER BY', () => starts.groupBy(start()).orderBy(desc(start())), "values ('B'), ('A')"],
  ['DISTINCT', () => starts.distinct().orderBy(start()), "values ('A'), ('B')"],
  ['DISTINCT ON', () => starts.distinctOn(start()).orderBy(desc(start()), item.size), "values ('B'), ('A')"],
  ['HAVING', () => starts.groupBy(start()).having(gt(start(), 'A')), "values ('B')"],
  ['a key', () => starts.groupBy('x').having(gt(start(), 'A')), "values ('B')"],
  ['ROLLUP', () => starts.groupBy(sql`rollup (${start()})`).orderBy(start()), "values ('A'), ('B'), (null)"],
  [
    'a larger expression',
    () =>
      from(item)
        .select({ x: fn.lower(start()) })
        .groupBy(start())
        .distinctOn(fn.lower(start()))
        .orderBy(fn.lower(start())),
    "values ('a'), ('b')",
  ],
  [
    'a window',
    () =>
      from(item)
        .select({ x: fn.ntile(2).over({ orderBy: start() }) })
        .groupBy(start()),
    'values (1), (2)',
  ],
  ['templates', () => from(item).select({ x: half() }).groupBy(half()).orderBy(half()), 'values (0), (1), (2)'],
  [
    'a distinct aggregate',
    () => from(item).select({ x: fn.arrayAgg(start()).distinct().orderBy(desc(start())) }),
    "values (array['B', 'A'])",
  ],
])('an equal expression with a parameter is the same in %s', async (_, build, expected) => {
  expect(await rowsOf(build())).toEqual(await rowsOf(`select * from (${expected}) as v (x)`));
});

test('expressions that differ in a value keep their own', async () => {
  const query = from(item)
    .select({ a: start(), b: fn.left(item.name, 2) })
    .distinct()
    .orderBy('a', 'b')
    .limit(1);
  expect((await rowsOf(query))[0]).toEqual({ a: 'A', b: expect.stringMatching(/^A.$/) });
});

test('an absent item is refused, with a remedy that works', async () => {
  expect(() => from(item).select({ name: when(false, item.name) })).toThrow(/absent.*sql`NULL`/);
  expect((await rowsOf(from(item).select({ name: sql`NULL` })))[0]).toEqual({ name: null });
});
