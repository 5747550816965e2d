import { compile, exists, isIn, notIn, optional, sql } from 'sqlweave';
import { expect, test } from 'vitest';
import { testRefusals, testTexts, untyped } from '../support.js';

test.each([
  ['"a" = ANY($1)', () => isIn('a', [1, 2]), [[1, 2]]],
  ['"b" = ANY($1)', () => isIn('b', []), [[]]],
  ['"a" <> ALL($1)', () => notIn('a', [1]), [[1]]],
  ['EXISTS (select $1)', () => exists(sql`select ${1}`), [1]],
])('a test of membership is written %s', (text, build, values) => {
  expect(compile(build())).toEqual({ text, values });
});

testTexts([
  ['a subquery follows IN', () => isIn('a', sql`select 1`), '"a" IN (select 1)'],
  ['a tuple is looked for in a subquery', () => isIn(['a', 'b'], sql`select 1, 2`), '("a", "b") IN (select 1, 2)'],
  ['the arrays of a list are compared one by one', () => isIn('a', [[1], [2, 3]]), '("a" = $1 OR "a" = $2)'],
  ['exists() of a left-out subquery is absent', () => exists(untyped(optional(undefined))), ''],
]);

testRefusals('INVALID_VALUE', [
  ['a number as a list', () => isIn('a', untyped(7)), 'isIn()', '`a`', 'a number', 'array', 'subquery'],
  ['a string as a list', () => isIn('c', untyped('ab'))],
  ['a Set as a list', () => isIn('c', untyped(new Set(['a'])))],
  ['a short tuple, by its place', () => isIn(['a', 'b'], [[1, 2], [1]]), /item 2/i, 'isIn()', 'each column'],
  ['a long tuple', () => isIn(['id', 'c'], untyped([[1, 'a', 2]]))],
  [
    'an optional() value in a tuple',
    () => isIn(['a', 'b'], [[1, untyped(optional(null))]]),
    /item 1/i,
    'isIn()',
    'optional()',
  ],
  ['a number as the subquery of exists()', () => exists(untyped(7)), 'exists()', 'a number', 'fragment'],
]);

testRefusals('UNDEFINED_VALUE', [
  ['undefined as a list', () => isIn('a', untyped(undefined)), 'isIn()', 'array', 'optional()'],
]);

testRefusals('INVALID_IDENTIFIER', [['a tuple of no columns', () => isIn([], []), 'isIn()', 'no column']]);

testRefusals('INVALID_CONDITION', [
  ['an unbalanced subquery in notIn()', () => notIn('a', sql`(a`), 'notIn()', '`(a`', 'parenthes'],
  ['an unbalanced subquery in exists()', () => exists(sql`(a`), 'exists()', '`(a`', 'parenthes'],
]);
