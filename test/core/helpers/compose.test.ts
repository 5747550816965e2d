import { and, compile, join, optional, sql, when, where } from 'sqlweave';
import { expect, test, vi } from 'vitest';
import { testRefusals, testTexts, untyped } from '../support.js';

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
])('join() or when() takes $name', ({ build, text, values }) => {
  expect(compile(build())).toEqual({ text, values });
});

test('a lowered flag does not call the function', () => {
  const build = vi.fn(() => sql`a`);
  expect(when(false, build)).toBe(sql.empty);
  expect(build).not.toHaveBeenCalled();
});

testTexts([
  ['any text raises the flag', () => when('yes', sql`a`), 'a'],
  ['any object raises the flag', () => when({}, sql`a`), 'a'],
]);

testRefusals('INVALID_VALUE', [
  ['a number in place of the items', () => join(untyped(7)), 'join()', 'a number', 'array'],
  ['a separator given as a string', () => join([1, 2], untyped(' or ')), 'separator', 'join()', 'a string', 'fragment'],
  ['null as the fragment of when()', () => when(true, untyped(null)), 'when()', 'null', 'fragment'],
  [
    'a second fragment in when()',
    () => Reflect.apply(when, undefined, [true, sql`a`, undefined, sql`b`]),
    'when()',
    'argument',
    /\? \w+ : /,
  ],
]);

testRefusals('INVALID_CONDITION', [
  ['a function as a flag', () => when(() => false, sql`a`), 'when()', 'function', 'truthy'],
  ['a promise as a flag', () => when(Promise.resolve(false), sql`a`), 'when()', 'promise', 'truthy'],
  ['an optional() value as a flag', () => when(optional(undefined), sql`a`), 'when()', 'optional()', 'truthy'],
]);
