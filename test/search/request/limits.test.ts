import { defineSearch, field, SearchError } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { untyped } from '../../core/support.js';
import { expectIssue, searchOf, spellingOf, testIssues } from '../outcomes.js';
import { definition, errorOf, faultsOf, fields, products, repeat, search } from './rig.js';

const ofBytes = (size: number) => `name=${'a'.repeat(size - 5)}`;
const ofValues = (count: number) => `id[in]=${repeat(count, String)}`;
const ofRepeats = (count: number) => repeat(count, (n) => `id=${n}`).join('&');
const ofConditions = (count: number) => repeat(count, (n) => `or[${n}][id]=${n}`).join('&');
const ofLevels = (count: number) => `not${'[not]'.repeat(count - 1)}[id]=1`;
const ofNestedLevels = (count: number) => repeat(count, String).reduce<object>((not) => ({ not }), { id: 1 });
const tight = defineSearch({ ...definition, limits: { bytes: 200, values: 3, conditions: 4, depth: 2 } });

describe.each([
  { name: 'bytes', make: ofBytes, usual: 2 ** 20, lowered: 200 },
  { name: 'values in a list', make: ofValues, usual: 10_000, lowered: 3 },
  { name: 'repeats of a key', make: ofRepeats, usual: 10_000, lowered: 3 },
  { name: 'values in an array', make: (count: number) => ({ id: repeat(count, String) }), usual: 10_000, lowered: 3 },
  { name: 'conditions', make: ofConditions, usual: 100, lowered: 4 },
  { name: 'levels', make: ofLevels, usual: 5, lowered: 2 },
  { name: 'levels of a body', make: ofNestedLevels, usual: 5, lowered: 2 },
])('$name', ({ make, usual, lowered }) => {
  test.each([
    ['by default', products, usual],
    ['as the definition says', tight, lowered],
  ])('%s', (_name, search, limit) => {
    expect(() => search.parse(untyped(make(limit)))).not.toThrow();
    expect(faultsOf(make(limit + 1), search)).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]);
  });
});

test.each<[string, unknown]>([
  ['text of two bytes a letter', `name=${'ø'.repeat(150)}`],
  ['a body', { name: 'a'.repeat(300) }],
  ['URLSearchParams', new URLSearchParams(ofBytes(300))],
])('the size of %s counts', (_name, input) => {
  expect(faultsOf(input, tight)).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]);
});

test.each([
  ['bytes', ofBytes(2 ** 20 + 1)],
  ['values', ofValues(10_001)],
  ['conditions', ofConditions(101)],
  ['levels', ofLevels(6)],
])('what follows too many %s is not read', (_name, text) =>
  expect(faultsOf(`${text}&price=x`)).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]),
);

test('a body nested too deeply for the stack is refused', () => {
  expect(faultsOf(ofNestedLevels(100_000))).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]);
});

test('the reply to a flood of faults is smaller than the flood', () => {
  const flood = repeat(50_000, (n) => `key${n}=1`).join('&');
  expect(JSON.stringify(errorOf(flood)).length).toBeLessThan(flood.length);
});

describe('at the limits that a definition sets', () => {
  const small = searchOf(
    { ...fields, q: field.fullText('q') },
    { limits: { bytes: 40, values: 2, conditions: 2, depth: 1 } },
  );

  test.each<[what: string, input: unknown, tidy: string]>([
    ['a body of the full size', { name: 'a'.repeat(34) }, `name=${'a'.repeat(34)}`],
    ['a body of the full size in two-byte letters', { name: 'ø'.repeat(17) }, `name=${'ø'.repeat(17)}`],
    ['a nested body of the full size', { name: { lt: 'a'.repeat(30) } }, `name[lt]=${'a'.repeat(30)}`],
    ['a list as one condition', 'id[in]=1,2&name=a', 'id[in]=1,2&name=a'],
  ])('accepts %s', (_name, input, tidy) => {
    expect(spellingOf(small, input)).toBe(tidy);
  });

  testIssues(small, 'LIMIT_EXCEEDED', [
    ['a query string of one byte more', `name=${'a'.repeat(36)}`, '', '40 bytes'],
    ['a body of one byte more', { name: 'a'.repeat(35) }, '', '40 bytes'],
    ['a body of one two-byte letter more', { name: 'ø'.repeat(18) }, '', '40 bytes'],
    ['a nested body of one byte more', { name: { lt: 'a'.repeat(31) } }, '', '40 bytes'],
    ['a list that is too long only with its repeats', 'id[in]=1,1,1', 'id[in]', '2 values'],
    ['too many full-text searches of one field', 'q=a&q=b&q=c', 'q', '2 values'],
    ['too many conditions, of which each full-text search is one', 'id=1&q=a&q=b', 'q', 'conditions', /\b2\b/],
    ['groups nested too deeply', 'not[not][id]=1', 'not[not][id]', 'nested', '1 level'],
  ]);
});

test('an object that holds itself is refused as too deep', () => {
  const cycle: Record<string, unknown> = {};
  cycle.a = cycle;
  expectIssue(() => search.parse(cycle), 'LIMIT_EXCEEDED', `a${'[a]'.repeat(27)}`, 'nested');
});

test('a key may have 2,000 characters, and is shown cut to 200', () => {
  expect(spellingOf(search, `ga_${'k'.repeat(1997)}=1`)).toBe('');
  expectIssue(() => search.parse(`ga_${'k'.repeat(1998)}=1`), 'LIMIT_EXCEEDED', `ga_${'k'.repeat(197)}…`, /2,?000/);
  expectIssue(() => search.parse(`${'k'.repeat(200)}=1`), 'UNKNOWN_KEY', 'k'.repeat(200));
});

test('a key that is too long is refused even with no value', () => {
  expect(() => search.parse({ ['k'.repeat(3000)]: '' })).toThrow(SearchError);
});
