import { compile, sql } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, expectRefusal, refusalOf, scalarOf, testRefusals, untyped } from '../support.js';

const db = useDatabase();

test('sql.json sends the JSON text, cast to jsonb', () => {
  expect(compile(sql.json({ a: [1] }))).toEqual({ text: '$1::jsonb', values: ['{"a":[1]}'] });
});

const shared = { a: 1 };

test.each([
  { value: [], result: [] },
  { value: 'x', result: 'x' },
  { value: '{"a":1}', result: '{"a":1}' },
  { value: 0, result: 0 },
  { value: null, result: null },
  { value: { a: [{ b: 'é"\\' }] }, result: { a: [{ b: 'é"\\' }] } },
  { value: [shared, shared], result: [{ a: 1 }, { a: 1 }] },
  { value: { a: 1, b: undefined }, result: { a: 1 } },
  { value: { at: new Date(0) }, result: { at: '1970-01-01T00:00:00.000Z' } },
])('$value is encoded once', async ({ value, result }) => {
  expect(await scalarOf(db.pool, sql`select jsonb_build_array(${sql.json(value)})`)).toEqual([result]);
});

test('pg alone sends an empty array as a JSON object', async () => {
  expect((await db.pool.query('select $1::jsonb as j', [[]])).rows).toEqual([{ j: {} }]);
});

const cycle: Record<string, unknown> = {};
cycle.self = cycle;

test.each([
  { name: 'a Map', value: new Map() },
  { name: 'a Set', value: new Set() },
  { name: 'NaN', value: NaN },
  { name: 'Infinity', value: Infinity },
  { name: 'a bigint', value: 1n },
  { name: 'a function', value: () => 1 },
  { name: 'a promise', value: Promise.resolve(1) },
  { name: 'an invalid Date', value: new Date(NaN) },
  { name: 'a fragment', value: sql`now()` },
  { name: 'a cycle', value: cycle },
])('$name is refused at any depth', ({ value }) => {
  for (const document of [value, [value], { a: [{ b: value }] }]) {
    expect(codeOf(() => sql.json(untyped(document)))).toBe('INVALID_VALUE');
  }
});

test('undefined is refused, with null offered', () => {
  expectRefusal(() => sql.json(untyped(undefined)), 'UNDEFINED_VALUE', 'sql.json()', 'undefined', 'null');
});

const deep = Array.from({ length: 100 }).reduce<unknown>((inner) => ({ inner }), NaN);

testRefusals('INVALID_VALUE', [
  ['a function, which JSON would lose', () => sql.json(() => 1), 'sql.json()', 'a function', /convert/i],
  ['a toJSON() that gives nothing', () => sql.json({ toJSON() {} }), 'undefined'],
  ['a toJSON() that throws', () => sql.json({ toJSON: () => BigInt('x') }), 'sql.json()', 'toJSON()'],
  ['undefined in an array, by its path', () => sql.json({ a: { b: {} }, c: [1, undefined] }), '"c.1"', 'undefined'],
  ['an invalid Date, by its index', () => sql.json([new Date(NaN)]), '"0"', 'invalid Date'],
  [
    'a fragment, and hides a long number in its path',
    () => sql.json({ 1234: { 12345: sql`a` } }),
    '"1234.…"',
    'fragment',
  ],
  ['NaN, and hides a key that may be data', () => sql.json({ 'ada@example.com': { token: NaN } }), '"….token"', 'NaN'],
  ['a deep value, and cuts its path', () => sql.json(deep), `"${'inner.'.repeat(16)}inne"`],
]);

test('what a toJSON() throws is the cause', () => {
  expect(refusalOf(() => sql.json({ toJSON: () => BigInt('x') }))?.cause).toBeInstanceOf(SyntaxError);
});
