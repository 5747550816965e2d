import {
  and,
  between,
  compile,
  containedBy,
  contains,
  endsWith,
  eq,
  eqAll,
  gt,
  gte,
  has,
  hasAll,
  hasAny,
  ilike,
  isDistinctFrom,
  isIn,
  isNotDistinctFrom,
  isNotNull,
  isNull,
  like,
  lt,
  lte,
  ne,
  notIn,
  optional,
  or,
  sql,
  startsWith,
  where,
  type Fragment,
} from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { codeOf, expectRefusal, testRefusals, testTexts, untyped } from '../support.js';

const none = optional(undefined);

test.each([
  ['"a.b" = "c"', () => eq(sql.id('a.b'), sql.id('c')), []],
  ['"a""; --" = $1', () => eq('a"; --', 'b'), ['b']],
  ['(a + 1) = (b + $1)', () => eq(sql`a + 1`, sql`b + ${1}`), [1]],
  ['("a" = $1) = $2', () => eq(eq('a', 1), true), [1, true]],
])('operands are quoted or parenthesised, as in %s', (text, build, values) => {
  expect(compile(build())).toEqual({ text, values });
});

testTexts([
  [
    'a group keeps its one pair of parentheses',
    () => eq(and(eq('a', 1), eq('b', 1)), or(eq('a', 1), eq('b', 1))),
    '("a" = $1 AND "b" = $2) = ("a" = $3 OR "b" = $4)',
  ],
  ['a boolean literal needs no parentheses', () => eq(sql.literal(false), sql.literal(true)), 'FALSE = TRUE'],
  ['a number or string literal needs no parentheses', () => eq(sql.literal(7n), sql.literal('a')), "7 = 'a'"],
]);

describe('a right operand', () => {
  test.each([
    ['is not wrapped if it is ANY(…)', sql`any(b)`, '"a" = any(b)'],
    ['is not wrapped if it is ALL(…) after a comment', sql`/* c */ ALL (f(b), (c))`, '"a" = /* c */ ALL (f(b), (c))'],
    ['is not wrapped if it is SOME(…) of a value', sql`some(${[1]})`, '"a" = some($1)'],
    ['wraps the comparison if a word follows ANY(…)', sql`any(b) or c`, '("a" = any(b) or c)'],
    ['wraps the comparison if more parentheses follow ANY(…)', sql`any(b) or (c)`, '("a" = any(b) or (c))'],
    ['wraps the comparison if ANY has no parentheses', sql`any b or (c)`, '("a" = any b or (c))'],
    ['wraps the comparison if a fragment follows ANY(…)', sql`any(b)${sql` or c`}`, '("a" = any(b) or c)'],
    ['wraps the comparison if ANY starts a nested fragment', sql`${sql`any(b) or `}(c)`, '("a" = any(b) or (c))'],
    [
      'wraps the comparison if ANY follows fragments with no code',
      sql`${sql`/* c */`}${sql.empty}${sql`any(b)`}`,
      '("a" = /* c */any(b))',
    ],
    ['is wrapped if its first word only ends in ANY', sql`many(b)`, '"a" = (many(b))'],
    ['is wrapped if ANY is not its first word', sql`${sql`b`}, any(b)`, '"a" = (b, any(b))'],
    ['is wrapped if it is only a value', sql`${1}`, '"a" = ($1)'],
  ])('%s', (_name, operand, text) => {
    expect(where(eq('a', operand)).text).toBe(`WHERE ${text}`);
  });

  test('is wrapped if its first word only starts with ANY', () => {
    expect(eq('a', sql`anything or b`).text).toBe('"a" = (anything or b)');
  });
});

testRefusals('INVALID_IDENTIFIER', [
  ['a number as the column of eq()', () => eq(untyped(7), 1), 'eq()', 'column', 'a number', 'fragment'],
  ['a number as the column of between()', () => between(untyped(7), 1, 2), 'between()', 'column'],
  ['a number as the column of isNotNull()', () => isNotNull(untyped(7)), 'isNotNull()', 'column'],
]);

testRefusals('INVALID_CONDITION', [
  ['an operand that is only a comment', () => eq('a', sql`/* b */`), 'eq()', '`a`', 'comment', 'optional()'],
  ['an unbalanced operand', () => isNull(sql`(a`), 'isNull()', '`(a`', 'parenthes'],
]);

describe('missing values', () => {
  const needValue = {
    eq,
    ne,
    lt,
    lte,
    gt,
    gte,
    contains,
    startsWith,
    endsWith,
    like,
    ilike,
    isIn,
    notIn,
    has,
    hasAll,
    hasAny,
    containedBy,
  };
  const callWith = (helper: unknown, value: unknown) =>
    (helper as (left: string, right: unknown) => Fragment)('a', value);

  test.each(Object.entries({ ...needValue, isDistinctFrom, isNotDistinctFrom }))(
    "%s refuses undefined by its name and its column's, and is absent if the value is optional",
    (name, helper) => {
      expectRefusal(() => callWith(helper, undefined), 'UNDEFINED_VALUE', new RegExp(`\\b${name}\\(\\)`), '`a`');
      expect(where(callWith(helper, none), callWith(helper, optional(null))).text).toBe('');
    },
  );

  test.each(Object.entries(needValue))('%s refuses null', (_name, helper) => {
    expect(codeOf(() => callWith(helper, null))).toBe('INVALID_VALUE');
  });

  test('between and eqAll are absent once every value is left out', () => {
    expect(where(between('a', none, none), eqAll({ a: none })).text).toBe('');
  });
});
