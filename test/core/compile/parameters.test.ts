import { compile, eq, groupBy, join, sql } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { rowsOf, SAMPLE_TABLE, testRefusals, untyped } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

describe('a fragment used twice', () => {
  test('keeps its parameters, so it can be selected and grouped by', async () => {
    const bucket = sql`id / ${2}`;
    const query = sql`select ${bucket}, count(*)::int from t ${groupBy(bucket)} order by 1`;
    expect(query.values).toEqual([2]);
    expect(await rowsOf(db.pool, query)).toEqual([
      [0, 1],
      [1, 2],
    ]);
  });

  test.each([
    { name: 'a condition', fragment: () => eq('id', 1) },
    { name: 'raw text', fragment: () => sql.raw('id + $1', [1]) },
    { name: 'JSON', fragment: () => sql.json(1) },
    { name: 'a cast value', fragment: () => sql`${1}::int` },
    { name: 'an expression around a bare value', fragment: () => sql`id + ${sql`${1}`}` },
  ])('keeps them when it is $name, in a query of any size', ({ fragment }) => {
    for (const others of [0, 500]) {
      const repeated = fragment();
      const padding = Array.from({ length: others }, (_, index) => sql`f(${index})`);
      const { text, values } = join([repeated, ...padding, repeated]);
      const terms = text.split(', ');
      expect(terms.at(-1)).toBe(terms[0]);
      expect(values).toHaveLength(others + 1);
    }
  });

  test('gets a parameter each time if it is a bare value', async () => {
    const moment = sql`${'2024-03-10 18:00'}`;
    const query = sql`select ${moment}::date::text, ${moment}::timestamp::text`;
    expect(await rowsOf(db.pool, query)).toEqual([['2024-03-10', '2024-03-10 18:00:00']]);
  });

  test('equal values and equal fragments are not merged', () => {
    expect(sql`${1}, ${1}, ${eq('a', 1)}, ${eq('a', 1)}`.text).toBe('$1, $2, "a" = $3, "a" = $4');
  });
});

const conditions = (count: number) => Array.from({ length: count }, (_, index) => eq('a', index));

test.each([3, 32, 33, 40])('each of %i parameters keeps its number, in whatever order it was made', (count) => {
  const backwards = conditions(count).reverse();
  const numbered = backwards.map((_, index) => `"a" = $${index + 1}`);
  expect(compile(join([...backwards, ...backwards]))).toEqual({
    text: [...numbered, ...numbered].join(', '),
    values: backwards.map((_, index) => count - 1 - index),
  });
});

test('a bare value gets a parameter for each use, and a fragment with more keeps its own', () => {
  const [bare, pair] = [sql`${sql`/* c */`}${1}`, sql`${1}${sql`::int`}`];
  expect([sql`${bare}, ${bare}`.values, sql`${pair}, ${pair}`.values]).toEqual([[1, 1], [1]]);
});

testRefusals('INVALID_VALUE', [
  ['to compile what is no fragment', () => compile(untyped(7)), 'compile()', 'a number', 'fragment'],
]);
