import { and, compile, eq, isIn, optional, sql, where } from 'sqlweave';
import { expect, test } from 'vitest';

test('one base extends two ways', () => {
  const base = sql`id > ${1}`;
  const [first, second] = [and(base, eq('id', 2)), and(eq('id', optional(3)), base)];
  expect(compile(first)).toEqual({ text: '((id > $1) AND "id" = $2)', values: [1, 2] });
  expect(compile(second)).toEqual({ text: '("id" = $1 AND (id > $2))', values: [3, 1] });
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

test('changing a compiled array leaves the fragment as it was', () => {
  const fragment = isIn('id', [1]);
  compile(fragment).values[0].push(2);
  expect(compile(fragment).values).toEqual([[1]]);
});
