import { expect, test } from 'vitest';
import { hash } from '../../src/core/internal.js';

test.each([
  ['', 0x811c9dc5],
  ['a', 0xe40c292c],
  ['foobar', 0xbf9cf968],
])('the stored hash of %j is FNV-1a', (text, expected) => {
  expect([hash(text).length, parseInt(hash(text), 36)]).toEqual([7, expected]);
});
