import { and, between, eq, eqAll, exists, having, isIn, isNull, not, optional, or, sql, when, where } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, rowsOf, SAMPLE_TABLE, testRefusals, testTexts, untyped } from '../support.js';

const db = useDatabase(`${SAMPLE_TABLE}
  create table users (id serial, name text, age integer);
  insert into users (name, age) values ('Alpha', 9), ('Beta', 23), ('Alpha', 4), ('Beta', 4);`);

const [a, b] = [isNull('a'), isNull('b')];
const leftOut = eq('c', optional(undefined));

test.each([
  { filter: {}, ids: [1, 2, 3, 4] },
  { filter: { id: 3 }, ids: [3] },
  { filter: { name: 'Alpha' }, ids: [1, 3] },
  { filter: { age: 4 }, ids: [3, 4] },
  { filter: { id: 2, name: 'Alpha' }, ids: [] },
  { filter: { id: 4, age: 4 }, ids: [4] },
  { filter: { name: 'Beta', age: 4 }, ids: [4] },
  { filter: { id: 1, name: 'Alpha', age: 9 }, ids: [1] },
])('the optional filters $filter match $ids', async ({ filter, ids }) => {
  const clause = where(
    eq('id', optional(filter.id)),
    eq('name', optional(filter.name)),
    eq('age', optional(filter.age)),
  );
  expect(clause.values).toEqual(Object.values(filter));
  expect(clause.text === '').toBe(clause.values.length === 0);
  expect((await rowsOf(db.pool, sql`select id from users ${clause} order by id`)).flat()).toEqual(ids);
});

describe('parentheses', () => {
  test.each([
    ['("a" IS NULL AND "b" IS NULL)', () => and(a, b)],
    ['("a" IS NULL OR "b" IS NULL)', () => or([a, false, b])],
    ['NOT ("a" IS NULL)', () => not(a)],
    ['WHERE "a" IS NULL AND "b" IS NULL', () => where(a, undefined, false, sql.empty, b)],
    ['HAVING "a" IS NULL AND (count(*) > 1)', () => having([a, sql`count(*) > 1`])],
    ['WHERE "active"', () => where(sql.id('active'))],
    ['WHERE (x or y)', () => where(sql`x or y`)],
    ['WHERE ((x) or (y))', () => where(sql.raw('(x) or (y)'))],
    ['WHERE ("a" IS NULL OR "b" IS NULL) AND "a" IS NULL', () => where(or(a, b), a)],
  ])('%s', (text, build) => {
    expect(build().text).toBe(text);
  });

  test('an OR in a template stays inside its member', async () => {
    expect(await rowsOf(db.pool, sql`select id from t ${where(eq('id', 1), sql`c = 'a' or c = 'b'`)}`)).toEqual([[1]]);
  });

  test.each([
    { name: 'not', build: () => not(sql`id = 1 or id = 2`), ids: [3] },
    { name: 'a lone member of and', build: () => sql`${and(sql`id = 1 or id = 2`)} and id > 1`, ids: [2] },
    { name: 'a lone member of or', build: () => sql`${or(false, sql`id = 1 or id = 2`)} and id > 1`, ids: [2] },
    { name: 'an OR after ANY', build: () => and(eq('id', 1), eq('c', sql`any(${['a']}) or id = 2`)), ids: [1] },
    { name: 'not as an operand', build: () => isNull(not(eq('c', 'a'))), ids: [3] },
  ])('$name keeps its meaning', async ({ build, ids }) => {
    expect(await idsWhere(db.pool, build())).toEqual(ids);
  });
});

describe.each(Object.entries({ and, or, where, having }))('members of %s', (_name, combine) => {
  test.each([
    { name: '0 from count && …', member: 0 },
    { name: 'an empty string', member: '' },
    { name: 'null', member: null },
    { name: 'true', member: true },
    { name: 'SQL in a string', member: 'id = 1' },
    { name: 'a plain object', member: { id: 1 } },
    { name: 'a marked value', member: optional(1) },
    { name: 'a line comment', member: sql`-- id = 1` },
    { name: 'a nested block comment', member: sql` ${sql`/* id = 1 */`} ` },
    { name: 'an unclosed parenthesis', member: sql`(id = 1` },
    { name: 'parentheses that close first', member: sql`true) or (true` },
    { name: 'such parentheses in a nested fragment', member: sql`id = 1 and ${sql.raw('true) or (true')}` },
  ])('$name is refused', ({ member }) => {
    expect(codeOf(() => combine(untyped(member)))).toBe('INVALID_CONDITION');
    expect(codeOf(() => combine([a, untyped(member)]))).toBe('INVALID_CONDITION');
  });

  test.each([
    { name: 'in quotes and comments', member: sql`c <> ')' /* ( */ and ")" > 0` },
    { name: 'balanced across fragments', member: sql`${sql`(`}id = 1${sql`)`}` },
  ])('parentheses $name are accepted', ({ member }) => {
    expect(combine(member).text).toContain(member.text);
  });
});

test.each([0, null, true, 'id = 1', sql`true) or (true`])('not(%o) is refused', (member) => {
  expect(codeOf(() => not(untyped(member)))).toBe('INVALID_CONDITION');
});

describe('with no member left', () => {
  test.each([
    ['and()', () => and()],
    ['and of skipped members', () => and(false, undefined, sql.empty)],
    ['not of an empty and', () => not(and([]))],
    ['or of a left-out member', () => or(leftOut)],
    ['or of an array of them', () => or([leftOut, leftOut])],
    ['or of a left-out builder', () => or(optional(null, () => a))],
    [
      'or of left-out bounds and keys',
      () => or(between('a', optional(null), optional(null)), eqAll({ a: optional(null) })),
    ],
    ['or of groups that are all left out', () => or(and(leftOut, leftOut), or(leftOut), not(leftOut))],
  ])('%s is absent', (_name, build) => {
    expect([where(build()).text, having(build()).text]).toEqual(['', '']);
  });

  test.each([
    ['no members', () => or()],
    ['an empty array', () => or([])],
    ['false members', () => or(false, false)],
    ['an undefined member', () => or(undefined)],
    ['a lowered flag', () => or(when(false, a))],
    ['a left-out member beside a false one', () => or(leftOut, false)],
    ['an empty and', () => or(and())],
    ['an and that is only partly left out', () => or(and(leftOut, false))],
    ['not of a lowered flag', () => or(not(when(false, a)))],
  ])('or of %s matches no row', async (_name, build) => {
    expect(build().text).toBe('FALSE');
    expect(await idsWhere(db.pool, build())).toEqual([]);
  });
});

testTexts([
  ['a list of members can come straight from map()', () => or(['a', 'b'].map(isNull)), '("a" IS NULL OR "b" IS NULL)'],
  [
    'members that helpers made get no more parentheses',
    () => where(exists(sql`b`), isIn('a', sql`b`), not(sql`b`), or()),
    'WHERE EXISTS (b) AND "a" IN (b) AND NOT (b) AND FALSE',
  ],
  ['not() wraps a test against a list', () => not(isIn('a', [1])), 'NOT ("a" = ANY($1))'],
  [
    'not() wraps a test that starts and ends with a parenthesis',
    () => not(isIn(['a', 'b'], sql`c`)),
    'NOT (("a", "b") IN (c))',
  ],
  ['having() with no member is absent', () => having(), ''],
]);

describe('a refusal names the helper and the member', () => {
  testRefusals('INVALID_CONDITION', [
    ['a number in and()', () => and(a, untyped(7)), /member 2/i, 'and()', 'a number', 'optional(', 'when()'],
    ['a number in having()', () => having(untyped(7)), /member 1/i, 'having()'],
    ['a number in not()', () => not(untyped(7)), 'not()', 'a number'],
    ['an unbalanced member of or()', () => or(a, sql`(a`), /member 2/i, 'or()', '`(a`', 'parenthes'],
    ['a list beside another member of where()', () => where(untyped([a]), b), /member 1/i, 'where()', /array/i],
    ['an optional() value as a member', () => and(untyped(optional(1))), 'optional() value'],
    ['two conditions under not()', () => Reflect.apply(not, undefined, [a, b]), 'not()', 'and()', 'or()'],
  ]);
});
