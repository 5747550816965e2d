import { desc, eq, gt, optional, sql } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { from, t } from 'sqlweave/typed';
import { beforeAll, describe, expect, test } from 'vitest';
import { typeOf } from '../../src/core/internal.js';
import { useDatabase } from '../support/database.js';
import { cases } from './cases.js';
import { GROUPINGS, SETUP, blank, filled, scores } from './samples.js';

const database = useDatabase(SETUP);

// The tests run one query at a time, so they all get this connection.
beforeAll(() => database.pool.query("SET TIME ZONE 'UTC'"));

async function run(query: Fragment): Promise<{ values: unknown[]; oid: number | undefined }> {
  const { rows, fields } = await database.pool.query<{ result: unknown }>(query);
  return { values: rows.map((row) => row.result), oid: fields[0]?.dataTypeID };
}

test('the table has a case for every export', () => {
  const covered = Object.entries(cases).flatMap(([name, list]) => (list.length > 0 ? [name] : []));
  expect([...covered, ...GROUPINGS].sort()).toEqual(Object.keys(fn).sort());
});

test.each(Object.entries(cases).flatMap(([name, list]) => list.map((each, index) => ({ name, index, ...each }))))(
  '$name, case $index, is as declared',
  async ({ build, nullable, onValues, onNulls, onNoRows = [] }) => {
    const columns = [filled as unknown as typeof blank, blank];
    for (const [index, source] of columns.entries()) {
      const result = build(source) as Fragment<unknown, 'blank'>;
      const query = from(source).select({ result });
      const { values, oid } = await run(query);
      expect(values).toEqual([onValues, onNulls][index]);
      const declared = typeOf(result);
      const { rows } = await database.pool.query<{ actual: string; claimed: string }>(
        sql`SELECT ${oid ?? null}::oid::regtype::text AS actual, ${declared?.sqlType ?? null}::regtype::text AS claimed`,
      );
      expect(rows[0]?.claimed).toBe(rows[0]?.actual);
      expect(declared?.nullable).toBe(nullable[index]);
      expect((await run(query.where(sql`false`))).values).toEqual(onNoRows);
    }
  },
);

const { id, team, points } = scores;
type Rows = [name: string, result: Fragment<unknown, 'scores'>, expected: unknown][];

describe('an aggregate', () => {
  test.each<Rows[number]>([
    ['DISTINCT', fn.count(points).distinct(), 3],
    ['FILTER', fn.sum(points).filter(eq(team, 'a')), 50],
    ['two filters', fn.count().filter(eq(team, 'a')).filter(gt(id, 1)), 2],
    ['an absent filter', fn.count().filter(eq(team, optional(undefined))), 5],
    ['a filter that leaves no row', fn.arrayAgg(id).filter(gt(id, 9)), null],
    ['ORDER BY', fn.stringAgg(team, '').orderBy(desc(id)), 'bbaaa'],
    ['all three', fn.jsonAgg(points).distinct().orderBy(desc(points)).filter(gt(points, 5)), [30, 10]],
    ['a spread', fn.stddev(id).filter(eq(team, 'a')), 1],
  ])('with %s', async (_, result, expected) => {
    expect((await run(from(scores).select({ result }))).values).toEqual([expected]);
  });
});

describe('a window', () => {
  const ids = fn.sum(id);
  test.each<Rows[number]>([
    ['a partition', fn.rowNumber().over({ partitionBy: team, orderBy: desc(id) }), [3, 2, 1, 2, 1]],
    ['ties', fn.rank().over({ orderBy: [points] }), [2, 2, 4, 5, 1]],
    ['dense ties', fn.denseRank().over({ orderBy: points }), [2, 2, 3, 4, 1]],
    ['the row before', fn.lag(id).over({ orderBy: id }), [null, 1, 2, 3, 4]],
    ['a default', fn.lead(id, 2, 0).over({ orderBy: id }), [3, 4, 5, 0, 0]],
    ['ROWS', ids.over({ orderBy: id, rows: [{ preceding: 1 }, 'current'] }), [1, 3, 5, 7, 9]],
    ['an empty frame', ids.over({ orderBy: id, rows: [{ following: 1 }, 'unbounded'] }), [14, 12, 9, 5, null]],
    ['RANGE', ids.over({ orderBy: points, range: [{ preceding: 5 }, 'current'] }), [8, 8, 3, 4, 5]],
    ['GROUPS', ids.over({ orderBy: team, groups: ['current', { following: 1 }] }), [15, 15, 15, 9, 9]],
    ['EXCLUDE', ids.over({ rows: ['unbounded', 'unbounded'], exclude: 'current row' }), [14, 13, 12, 11, 10]],
    [
      'FILTER',
      fn
        .count()
        .filter(gt(points, 5))
        .over({ partitionBy: [team] }),
      [3, 3, 3, 0, 0],
    ],
  ])('with %s', async (_, result, expected) => {
    expect((await run(from(scores).select({ result }).orderBy(id))).values).toEqual(expected);
  });
});

test.each([
  ['a bigint plus a fraction', () => fn.add(filled.big, 0.5), 'INVALID_VALUE'],
  ['arithmetic on text', () => fn.add(filled.text, 1), 'INVALID_VALUE'],
  [
    'two frames',
    () => fn.count().over({ rows: ['current', 'current'], range: ['current', 'current'] }),
    'INVALID_VALUE',
  ],
  ['an undefined argument', () => fn.lower(undefined as never), 'UNDEFINED_VALUE'],
])('%s is refused', (_, build, code) => {
  expect(build).toThrow(expect.objectContaining({ code }));
});

test("the sum of a custom integer is widened, and keeps its type's decoder", () => {
  const cents = t.custom({
    sqlType: 'int4',
    encode: (value: number) => value * 100,
    decode: (text) => Number(text) / 100,
  });
  const type = typeOf(fn.sum(fn.value(1, cents)));
  expect([type?.sqlType, type?.decode('4000000000')]).toEqual(['bigint', 40_000_000]);
});
