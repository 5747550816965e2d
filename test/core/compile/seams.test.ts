import { eq, isNull, limit, orderBy, sql, where } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, rowsOf, SAMPLE_TABLE, scalarOf, testRefusals } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

test.each([
  { name: 'two minus signs', build: () => sql`select 5-${sql.raw('-1')}`, result: 6 },
  { name: 'two minus signs around an absent fragment', build: () => sql`select 5-${sql.empty}-1`, result: 6 },
  { name: 'a minus sign after the fragment', build: () => sql`select ${sql`5-`}-1`, result: 6 },
  { name: 'two other operators', build: () => sql`select 7%${sql.raw('-4')}`, result: 3 },
  { name: 'a keyword and a parameter', build: () => sql`select 1 limit${1}`, result: 1 },
  { name: 'a parameter and a keyword', build: () => sql`select ${'x'}as a`, result: 'x' },
  { name: 'a word and WHERE', build: () => sql`select id from t${where(eq('id', 2))}`, result: 2 },
  { name: 'a word and LIMIT', build: () => sql`select id from t order by id${limit(1)}`, result: 1 },
  { name: 'NULL and a word', build: () => sql`select id from t where ${isNull('c')}and true`, result: 3 },
  {
    name: 'three clauses',
    build: () => sql`select id from t${where(isNull('c'))}${orderBy('id')}${limit(1)}`,
    result: 3,
  },
])('keeps $name apart', async ({ build, result }) => {
  expect(await scalarOf(db.pool, build())).toBe(result);
});

test.each([
  { name: 'a slash and a star', build: () => sql`a /${sql.raw('* b')}`, text: 'a / * b' },
  { name: 'a parameter and a digit', build: () => sql`${1}0`, text: '$1 0' },
  { name: 'a parameter in parentheses', build: () => sql`f(${1},${2})::int`, text: 'f($1,$2)::int' },
  { name: 'a cast', build: () => sql`${1}::int`, text: '$1::int' },
  { name: 'a qualified name', build: () => sql`${sql.id('u')}.${sql.id('a')}`, text: '"u"."a"' },
  { name: 'a function name', build: () => sql`${sql.raw('lower')}(c)`, text: 'lower(c)' },
])('gives $text for $name', ({ build, text }) => {
  expect(build().text).toBe(text);
});

test.each([
  { name: 'a word, then a fragment', build: () => sql`delete from t${sql.raw('_old')}` },
  { name: 'a fragment, then a word', build: () => sql`delete from ${sql`t`}_old` },
  { name: 'a word, then a digit', build: () => sql`delete from t${sql.raw('2')}` },
  { name: 'words around an absent fragment', build: () => sql`delete from t${sql.empty}_old` },
  { name: 'two strings', build: () => sql`select 'a'${sql.literal('b')}` },
  { name: 'two quoted names', build: () => sql`delete from ${sql.id('t')}${sql.id('old')}` },
])('refuses to join $name', ({ build }) => {
  expect(codeOf(build)).toBe('INVALID_TEMPLATE');
});

test('a refused statement deletes nothing', async () => {
  const run = async () => db.pool.query(sql`delete from t${sql.raw('_old')}`);
  await expect(run()).rejects.toMatchObject({ code: 'INVALID_TEMPLATE' });
  expect(await idsWhere(db.pool, sql`true`)).toEqual([1, 2, 3]);
});

test.each([
  { name: 'a template', commented: () => sql`true -- note` },
  { name: 'raw text', commented: () => sql.raw('true -- note') },
  { name: 'a nested fragment', commented: () => sql`${sql`true -- note`}` },
  { name: 'a dropped interpolation', commented: () => sql`true -- ${1}` },
])('a line comment that ends $name swallows nothing', async ({ commented }) => {
  expect(await rowsOf(db.pool, sql`select id from t ${where(commented(), eq('id', 2))}`)).toEqual([[2]]);
  expect(await rowsOf(db.pool, sql`select id from t where ${commented()} and id = 2`)).toEqual([[2]]);
});

const beside = (left: string, right: string) => sql`${sql.raw(left)}${sql.raw(right)}`;

test.each([
  ['a+', '-b'],
  ['a-', '-b'],
  ['a&', "'b'"],
  ['a:', ':b'],
  ['a$', '$b'],
  ['a*', '/* b */'],
])('a space keeps %j and %j from being read as one token', (left, right) => {
  expect(beside(left, right).text).toBe(`${left} ${right}`);
});

test.each([
  ['a+', 'b'],
  ['a+', '.5+b'],
  ['a&', 'b'],
  ['a', '::b'],
  ['a', ':=1'],
  ['"a"', '.b'],
  ['"a"', '(b)'],
  ['f(a)', 'b'],
  ['a /* b */', 'c'],
])('%j and %j need nothing between them', (left, right) => {
  expect(beside(left, right).text).toBe(left + right);
});

test('a line comment gets a line break, unless one follows it', () => {
  expect(beside('a -- b', ' c\nd').text).toBe('a -- b\n c\nd');
  expect(beside('a -- b', '\nd').text).toBe('a -- b\nd');
});

testRefusals('INVALID_TEMPLATE', [
  ['a number that touches a fraction', () => beside('1', '.5')],
  ['a letter that touches a string', () => beside('e', "'a'")],
  ['a quoted name that touches a word', () => beside('"a"', 'b')],
  ['a word that touches a quoted name', () => beside('a', '"b"')],
  ['two strings with only comments between them', () => beside("'a' -- b", "/* c */ 'd'")],
  ['two strings with only a space between them', () => sql`${sql`'a'`} ${sql`'b'`}`, "'a'", "'b'", 'strings', '||'],
]);

test('the spaces written in an absent template still part its neighbours', () => {
  expect(sql`select id from t${sql` ${where()} `}order by 1`.text).toBe('select id from t order by 1');
});

test('only an absent template with spaces in it parts two words', () => {
  expect(codeOf(() => sql`a${sql`${sql.empty}`}b`)).toBe('INVALID_TEMPLATE');
});
