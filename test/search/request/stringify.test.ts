import { expect, test } from 'vitest';
import { expectIssue } from '../outcomes.js';
import { search } from './rig.js';

const request = search.parse('');

test('a link keeps brackets, commas and colons, and escapes the rest', () => {
  expect(search.stringify(search.parse({ name: { in: ['a:b', '[&]'] } }))).toBe('name[in]=a:b,%5B%26%5D');
});

test('a position of null is no position', () => {
  expect(search.stringify({ ...request, page: 2, after: null, before: undefined })).toBe('page=2');
});

test('a request that was given two positions is refused', () => {
  expectIssue(
    () => search.stringify({ ...request, page: 2, offset: 0 }),
    'CONFLICT',
    'offset',
    'page, offset, after, before',
  );
});
