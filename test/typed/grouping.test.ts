import { desc, gt, optional, sql, when } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { from, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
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

describe('grouping sets', () => {
  const big = () => gt(item.size, 2);
  const totals = from(item).select({
    start: start(),
    big: big(),
    level: fn.grouping(start(), big()),
    sum: fn.sum(item.size),
  });
  const byHand = (sets: string) =>
    `select start, big, grouping(start, big) as level, sum(size)::int from (select left(name, 1) as start, size > 2 as big, size from item) i
      group by ${sets} order by 3, 1, 2`;

  test.each<[string, Fragment]>([
    ['rollup (start, big)', fn.rollup(start(), big())],
    ['rollup ((start, big))', fn.rollup([start(), big()])],
    ['cube (start, big)', fn.cube(start(), big())],
    ['grouping sets (start, (start, big), ())', fn.groupingSets(start(), [start(), big()], [])],
  ])('%s', async (sets, grouping) => {
    const query = totals.groupBy(grouping as never).orderBy('level', 'start', 'big');
    expect(await rowsOf(query)).toEqual(await rowsOf(byHand(sets)));
  });

  test('a term that is no expression is refused', () => {
    expect(() => fn.rollup('name' as never)).toThrow(/no expression/);
    expect(() => (fn.cube as any)()).toThrow(/at least one/);
  });
});

test('fn.notNull() refuses only a row that breaks its claim', async () => {
  const claimed = from(item).select({ name: fn.notNull(fn.nullif(item.name, 'Bert')) });
  expect(await rowsOf(claimed.where(gt(fn.negate(item.size), -4)))).toHaveLength(3);
  await expect(rowsOf(claimed)).rejects.toThrow('fn.notNull() met a NULL');
});
