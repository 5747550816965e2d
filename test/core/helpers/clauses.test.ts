import { asc, compile, desc, groupBy, gt, having, limit, offset, optional, orderBy, sql, when } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { isAbsent } from '../../../src/core/internal.js';
import { useDatabase } from '../../support/database.js';
import { codeOf, rowsOf, SAMPLE_TABLE, testRefusals, testTexts, untyped } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

test.each([
  ['ORDER BY "a" DESC NULLS LAST, "b"', () => orderBy(desc('a', { nulls: 'last' }), 'b')],
  ['ORDER BY "u"."a" ASC NULLS FIRST', () => orderBy(asc('u.a', { nulls: 'first' }))],
  ['ORDER BY a desc, b + 1 DESC', () => orderBy(sql`a desc`, when(false, sql`c`), desc(sql`b + 1`))],
  ['GROUP BY "a", rollup (b, c)', () => groupBy('a', sql.empty, sql`rollup (b, c)`)],
  ['', () => sql`${orderBy()}${orderBy(sql.empty)}${groupBy()}${groupBy(sql.empty)}`],
])('gives %j', (text, build) => {
  expect(build().text).toBe(text);
});

test.each([
  { name: 'descending, NULLs first by default', tail: () => orderBy(desc('c')), ids: [3, 2, 1] },
  { name: 'descending, NULLs last', tail: () => orderBy(desc('c', { nulls: 'last' })), ids: [2, 1, 3] },
  { name: 'a page', tail: () => sql`${orderBy('id')} ${limit(1)} ${offset(1)}`, ids: [2] },
  { name: 'a limit of 0', tail: () => limit(0), ids: [] },
  { name: 'a filtered group', tail: () => sql`${groupBy('id')} ${having(gt(sql`sum(id)`, 2))}`, ids: [3] },
])('$name', async ({ tail, ids }) => {
  expect((await rowsOf(db.pool, sql`select id from t ${tail()}`)).flat()).toEqual(ids);
});

test('an unknown place for NULLs never becomes text', () => {
  expect(codeOf(() => desc('a', { nulls: untyped('last, 1') }))).toBe('INVALID_VALUE');
});

describe.each([
  ['LIMIT', limit],
  ['OFFSET', offset],
])('%s', (keyword, clause) => {
  test.each([0, 20, Number.MAX_SAFE_INTEGER])('takes %d as a parameter', (count) => {
    expect(compile(clause(count))).toEqual({ text: `${keyword} $1`, values: [count] });
  });

  test.each([-1, 1.5, NaN, Infinity, '5', null])('refuses %o', (count) => {
    expect(codeOf(() => clause(untyped(count)))).toBe('INVALID_VALUE');
  });

  test('refuses undefined, unless it is optional', () => {
    expect(codeOf(() => clause(untyped(undefined)))).toBe('UNDEFINED_VALUE');
    expect(clause(optional(undefined)).text).toBe('');
    expect(clause(optional(0)).values).toEqual([0]);
  });
});

testTexts([
  [
    'orderBy() skips every kind of absent term',
    () => orderBy(undefined, 'a', false, sql.empty, untyped(optional(undefined)), sql`b + 1`),
    'ORDER BY "a", b + 1',
  ],
  ['orderBy() of only false is empty', () => orderBy(false), ''],
  ['groupBy() of an empty list is empty', () => groupBy([]), ''],
  ['a fragment as a count is put in parentheses', () => limit(sql`a + 1`), 'LIMIT (a + 1)'],
  ['a count may be the largest bigint', () => limit(2n ** 63n - 1n), 'LIMIT $1'],
]);

test('a clause with nothing in it is absent', () => {
  expect([orderBy(false), groupBy(), having()].map(isAbsent)).toEqual([true, true, true]);
});

testRefusals('INVALID_VALUE', [
  ['a count in a string', () => offset(untyped('1')), 'offset()', 'a string', 'whole number'],
  ['a count past the largest bigint', () => limit(2n ** 63n), 'limit()', 'large', 'whole number'],
]);

testRefusals('INVALID_CONDITION', [['an unbalanced term', () => orderBy(sql`(a`), 'orderBy()', '`(a`', 'parenthes']]);

testRefusals('INVALID_IDENTIFIER', [
  ['a number as a term', () => groupBy(untyped(7)), 'groupBy()', 'a number', 'fragment'],
]);
