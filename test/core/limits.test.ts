import { and, debugText, eq, join, not, or, sql, where, type Fragment } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { codeOf, scalarOf, testRefusals } from './support.js';

const db = useDatabase();

function repeat(times: number, seed: Fragment, wrap: (inner: Fragment) => Fragment): Fragment {
  let fragment = seed;
  for (let level = 0; level < times; level++) fragment = wrap(fragment);
  return fragment;
}

const numbers = (length: number) => Array.from({ length }, (_, index) => index);

test.each([
  { name: 'templates', wrap: (inner: Fragment) => sql`(${inner})` },
  { name: 'not', wrap: (inner: Fragment) => not(inner) },
  { name: 'and', wrap: (inner: Fragment) => and(inner, sql`true`) },
  { name: 'join', wrap: (inner: Fragment) => join([sql`1`, inner]) },
])('100,000 levels of $name compile', ({ wrap }) => {
  const query = where(repeat(100_000, eq('a', 7), wrap));
  expect(query.values).toEqual([7]);
  expect(query.text.length).toBeGreaterThan(200_000);
  expect(debugText(query)).not.toContain('$1');
});

test('100,000 levels around one bare value compile', () => {
  expect(repeat(100_000, sql`${7}`, (inner) => sql`${inner}`).text).toBe('$1');
});

test('200,000 members in one array compile', () => {
  expect(or(numbers(200_000).map(() => sql`true`)).text.split(' OR ')).toHaveLength(200_000);
});

test.each([
  { name: 'text', seed: sql`1` },
  { name: 'a condition', seed: eq('a', 1) },
])('$name doubled 40 times is too large', ({ seed }) => {
  expect(codeOf(() => repeat(40, seed, (inner) => sql`${inner} + ${inner}`))).toBe('QUERY_TOO_LARGE');
});

test('an absent fragment doubled 40 times is still absent', () => {
  expect(repeat(40, sql.empty, (inner) => sql`${inner}${inner}`).text).toBe('');
});

test('text may reach 64 MiB and no more', () => {
  const full = repeat(16, sql.raw(`(${'1'.repeat(1022)})`), (inner) => sql`${inner}${inner}`);
  expect(full.text.length).toBe(64 * 2 ** 20);
  expect(codeOf(() => sql`${full};`)).toBe('QUERY_TOO_LARGE');
});

test('65,535 parameters are accepted, and one more is refused', async () => {
  expect(join(numbers(65_535)).values).toHaveLength(65_535);
  expect(codeOf(() => join(numbers(65_536)))).toBe('TOO_MANY_PARAMETERS');
  expect(await scalarOf(db.pool, sql`select cardinality(array[${join(numbers(65_535))}])`)).toBe(65_535);
});

test('a shared parameter counts once', () => {
  const shared = eq('a', 1);
  expect(join(numbers(70_000).map(() => shared)).values).toEqual([1]);
});

const mebibyte = 'x'.repeat(2 ** 20);

testRefusals('QUERY_TOO_LARGE', [
  ['raw text past 64 MiB', () => sql.raw(`${mebibyte.repeat(64)}x`), 'sql.raw()', '64 MiB', 'values'],
  ['a literal past 64 MiB', () => sql.literal(Array(1000).fill(mebibyte)), 'sql.literal()', '64 MiB', 'values'],
  [
    'a query that passes 64 MiB only when compiled',
    () => repeat(40, sql`1`, (inner) => sql`${inner}, ${inner}`),
    /compil/i,
    '64 MiB',
    'values',
  ],
]);

test.each([
  ['join()', () => join(Array(65_536).fill(0))],
  ['sql.values()', () => sql.values(Array(8192).fill({ ...Array(8).fill(0) }))],
])('%s refuses too many as it meets them', (place, build) => {
  expect(build).toThrow(
    expect.objectContaining({ code: 'TOO_MANY_PARAMETERS', message: expect.stringContaining(place) }),
  );
});

test('parentheses split over fragments are checked at any depth', () => {
  let condition = sql`true`;
  for (let level = 0; level < 20_000; level++) condition = not(join([sql`(`, condition, sql`)`], sql``));
  expect(condition.text).toBe(`${'NOT (('.repeat(20_000)}true${'))'.repeat(20_000)}`);
});
