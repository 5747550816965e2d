import { compile, contains, like, startsWith } from 'sqlweave';
import { expect, test } from 'vitest';
import { testRefusals, untyped } from '../support.js';

test.each([
  ['"a" LIKE $1', () => contains('a', '%_\\'), ['%\\%\\_\\\\%']],
  ['"a" ILIKE $1', () => startsWith('a', 'x', { ignoreCase: true }), ['x%']],
])('text to find is escaped, and sent to %s', (text, build, values) => {
  expect(compile(build())).toEqual({ text, values });
});

testRefusals('INVALID_VALUE', [
  ['a number as a pattern', () => like('a', untyped(7)), 'like()', '`a`', 'a number', 'string'],
  ['a number as text to find', () => contains('c', untyped(1))],
  ['NUL in text to find', () => contains('c', 'a\0')],
]);
