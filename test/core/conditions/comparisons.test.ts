import {
  between,
  compile,
  eq,
  eqAll,
  gt,
  gte,
  isDistinctFrom,
  isNotDistinctFrom,
  isNotNull,
  isNull,
  lt,
  lte,
  ne,
  optional,
} from 'sqlweave';
import { expect, test } from 'vitest';
import { testRefusals, untyped } from '../support.js';

const none = optional(undefined);

test.each([
  ['"u"."name" = $1', () => eq('u.name', 1), [1]],
  ['"a" <> $1', () => ne('a', 1), [1]],
  ['"a" < $1', () => lt('a', 1), [1]],
  ['"a" <= $1', () => lte('a', 1), [1]],
  ['"a" > $1', () => gt('a', 1), [1]],
  ['"a" >= $1', () => gte('a', 1), [1]],
  ['"a" IS NULL', () => isNull('a'), []],
  ['"a" IS NOT NULL', () => isNotNull('a'), []],
  ['"a" IS DISTINCT FROM $1', () => isDistinctFrom('a', 1), [1]],
  ['"a" IS NOT DISTINCT FROM $1', () => isNotDistinctFrom('a', 1), [1]],
  ['"a" BETWEEN $1 AND $2', () => between('a', 1, 2), [1, 2]],
  ['"b" >= $1', () => between('b', 1, none), [1]],
  ['"b" <= $1', () => between('b', none, 2), [2]],
  ['("a" = $1 AND "c" = $2)', () => eqAll({ a: 1, b: none, c: optional(2) }), [1, 2]],
])('a comparison is written %s', (text, build, values) => {
  expect(compile(build())).toEqual({ text, values });
});

testRefusals('INVALID_VALUE', [
  ['NaN', () => lte('id', NaN)],
  ['an optional NaN', () => lte('id', optional(NaN))],
  ['a null bound', () => between('id', 1, untyped(null))],
  ['null in eqAll()', () => eqAll({ a: untyped(null) })],
  ['a number in place of the object of eqAll()', () => eqAll(untyped(7)), 'eqAll()', 'a number', 'object'],
  [
    'an operator between column and value',
    () => Reflect.apply(eq, undefined, ['a', '<>', 1]),
    'eq()',
    'argument',
    'operator',
  ],
  ['a second column in isNull()', () => Reflect.apply(isNull, undefined, ['a', 'b']), 'isNull()', 'argument', 'column'],
]);

testRefusals('UNDEFINED_VALUE', [
  ['an undefined lower bound', () => between('a', untyped(undefined), 1), 'between()', '`a`', 'optional()'],
  ['an undefined upper bound', () => between('a', 1, untyped(undefined)), 'between()', '`a`', 'optional()'],
  [
    'an undefined lower bound when the upper is left out',
    () => between('a', untyped(undefined), none),
    'between()',
    '`a`',
  ],
  [
    'an undefined upper bound when the lower is left out',
    () => between('a', none, untyped(undefined)),
    'between()',
    '`a`',
  ],
  ['undefined in eqAll(), by its key', () => eqAll({ a: 1, b: untyped(undefined) }), 'eqAll()', '`b`', 'optional()'],
]);

testRefusals('INVALID_CONDITION', [['eqAll() with no key', () => eqAll({}), 'eqAll()', 'no key', 'every row']]);
