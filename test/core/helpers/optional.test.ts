import { contains, isNull, optional, sql, where } from 'sqlweave';
import { describe, expect, test, vi } from 'vitest';
import { testRefusals, untyped } from '../support.js';

const a = isNull('a');

describe('optional with a builder', () => {
  test.each([0, '', false, []])('builds from %j', (value) => {
    expect(optional(value, (present) => sql`a = ${present}`).values).toEqual([value]);
  });

  test.each([undefined, null])('is absent for %s, without building', (value) => {
    const build = vi.fn(() => a);
    expect(where(optional(value, build)).text).toBe('');
    expect(build).not.toHaveBeenCalled();
  });
});

test('a function given to optional may decline with false', () => {
  expect(where(optional('ab', (text) => text.length > 2 && contains('c', text))).text).toBe('');
});

testRefusals('INVALID_VALUE', [
  ['a builder that is no function', () => optional(1, untyped(7)), 'optional()', 'a number', 'function'],
  ['a builder that gives no fragment', () => optional(1, () => untyped(7)), 'optional()', 'a number', 'fragment'],
]);
