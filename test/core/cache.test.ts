import { expect, test } from 'vitest';
import { memoize } from '../../src/core/internal.js';

test('a cache is bounded in the number and the length of its keys', () => {
  const boxed = memoize((key) => ({ key }));
  const isKept = (key: string) => boxed(key) === boxed(key);
  const first = boxed('first');
  expect([isKept('k'.repeat(4096)), isKept('k'.repeat(4097))]).toEqual([true, false]);
  for (let key = 0; key < 510; key++) boxed(String(key));
  expect(boxed('first')).toBe(first);
  boxed('one too many');
  expect(boxed('first')).not.toBe(first);
});
