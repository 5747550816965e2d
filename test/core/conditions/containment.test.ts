import { compile, containedBy, has, hasAll, hasAny, sql } from 'sqlweave';
import { expect, test } from 'vitest';
import { testRefusals, untyped } from '../support.js';

test.each([
  ['"a" @> $1::jsonb', () => hasAll('a', sql.json([])), ['[]']],
  ['"a" && $1', () => hasAny('a', [1]), [[1]]],
  ['"a" <@ $1', () => containedBy('a', [1]), [[1]]],
])('containment is written %s', (text, build, values) => {
  expect(compile(build())).toEqual({ text, values });
});

test('a fragment as the element is put in an array', () => {
  expect(has('a', sql`b`).text).toBe('"a" @> ARRAY[b]');
});

testRefusals('INVALID_VALUE', [
  ['an array as one element', () => has('a', untyped([1])), 'has()', '`a`', 'hasAll()', 'hasAny()'],
  ['a number in place of an array', () => hasAll('a', untyped(7)), 'hasAll()', '`a`', 'a number', 'sql.json()'],
]);

testRefusals('INVALID_CONDITION', [['an unbalanced element', () => has('a', sql`(a`), 'has()', '`(a`', 'parenthes']]);
