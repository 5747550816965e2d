import { and, compile, eq, groupBy, join, optional, sql, when, where } from 'sqlweave';
import { describe, expect, test, vi } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, rowsOf, SAMPLE_TABLE } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

describe('join and when', () => {
  test.each([
    { name: 'values and fragments', build: () => join([1, sql`a`, 'b']), text: '$1, a, $2', values: [1, 'b'] },
    { name: 'a separator', build: () => join([sql`a`, sql`b`], sql` union `), text: 'a union b', values: [] },
    {
      name: 'absent fragments',
      build: () => join([sql.empty, 1, and(), 2, sql.empty]),
      text: '$1, $2',
      values: [1, 2],
    },
    { name: 'falsy values', build: () => join([false, null, 0]), text: '$1, $2, $3', values: [false, null, 0] },
    { name: 'an array item', build: () => join([[1, 2]]), text: '$1', values: [[1, 2]] },
    { name: 'nothing', build: () => where(join([]), join([sql.empty])), text: '', values: [] },
    { name: 'a raised flag', build: () => when(true, sql`a = ${1}`), text: 'a = $1', values: [1] },
    { name: 'a raised flag and a function', build: () => when(true, () => sql`a`), text: 'a', values: [] },
    { name: 'a lowered flag', build: () => when(false, sql`a = ${1}`), text: '', values: [] },
  ])('$name', ({ build, text, values }) => {
    expect(compile(build())).toEqual({ text, values });
  });

  test('a lowered flag does not call the function', () => {
    const build = vi.fn(() => sql`a`);
    expect(when(false, build)).toBe(sql.empty);
    expect(build).not.toHaveBeenCalled();
  });

  test('a separator given as a string is refused', () => {
    expect(codeOf(() => Reflect.apply(join, undefined, [[1, 2], ' or ']))).toBe('INVALID_VALUE');
  });
});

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

describe('immutability', () => {
  test('one base extends two ways', async () => {
    const base = sql`id > ${1}`;
    const [first, second] = [and(base, eq('id', 2)), and(eq('id', optional(3)), base)];
    expect([await idsWhere(db.pool, first), await idsWhere(db.pool, second)]).toEqual([[2], [3]]);
    expect(compile(base)).toEqual({ text: 'id > $1', values: [1] });
  });

  test('a fragment that was compiled alone is renumbered in a larger query', () => {
    const inner = sql`b = ${2}`;
    expect(inner.text).toBe('b = $1');
    expect(sql`a = ${1} and ${inner}`.text).toBe('a = $1 and b = $2');
  });

  test('a list of members changed after it was passed has no effect', () => {
    const members = [eq('a', 1), eq('b', 2)];
    const clause = where(members);
    members.pop();
    expect(clause.values).toEqual([1, 2]);
  });

  test('compile gives a fresh plain object', () => {
    const query = sql`select ${1}`;
    compile(query).values.push(2);
    expect(compile(query)).toStrictEqual({ text: 'select $1', values: [1] });
    expect(query.values).toEqual([1]);
  });
});
