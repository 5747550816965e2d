import { combinations } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { codeOf, untyped } from '../core/support.js';

const withKeys = (length: number) => Object.fromEntries(Array.from({ length }, (_, index) => [`k${index}`, index]));

test('gives every subset, from none to all, in each loop', () => {
  const subsets = combinations({ a: 0, b: null });
  const expected = [{}, { a: 0 }, { b: null }, { a: 0, b: null }];
  expect([[...subsets], [...subsets]]).toStrictEqual([expected, expected]);
});

test.each([0, 1, 10])('%i keys give each subset once', (length) => {
  const subsets = [...combinations(withKeys(length))].map((subset) => JSON.stringify(subset));
  expect([subsets.length, new Set(subsets).size]).toEqual([2 ** length, 2 ** length]);
});

test('takes 20 keys, and hands out the subsets one at a time', () => {
  const subsets = combinations(withKeys(20));
  const [none, first] = subsets;
  expect([none, first]).toEqual([{}, { k0: 0 }]);
  expect(Object.prototype.toString.call(subsets[Symbol.iterator]())).toBe('[object Generator]');
});

test.each([withKeys(21), null, undefined, 'ab', [1], new Map()].map((value) => [value]))(
  'refuses at the call (%#)',
  (value) => {
    expect(codeOf(() => combinations(untyped(value)))).toBe('INVALID_VALUE');
  },
);
