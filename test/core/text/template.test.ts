import { and, compile, eq, isNull, limit, optional, orderBy, sql, where } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, rowsOf, SAMPLE_TABLE, scalarOf, template, untyped } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

describe('text', () => {
  test('values become parameters, and fragments are spliced in', () => {
    const query = sql`select ${1}, ${sql`f(${'a'}, ${sql`${true}`})`}, ${null}`;
    expect(compile(query)).toEqual({ text: 'select $1, f($2, $3), $4', values: [1, 'a', true, null] });
  });

  test('whitespace and comments are kept', () => {
    expect(template(['  select\t1, /* a */\r\n\n ', ' -- b\n  '], 2).text).toBe(
      '  select\t1, /* a */\r\n\n $1 -- b\n  ',
    );
  });

  test('one call site gives each call its own values', () => {
    const build = (value: number) => sql`select ${value}`;
    expect([build(1), build(2)].map((query) => query.values)).toEqual([[1], [2]]);
  });

  test.each([
    { name: 'a backslash in a pattern', build: () => sql`select '7' ~ '^\d$'`, result: true },
    { name: 'a backreference, which is no JavaScript escape', build: () => sql`select 'aa' ~ '(a)\1'`, result: true },
    { name: 'a backslash and n in plain quotes', build: () => sql`select '\n'`, result: '\\n' },
    { name: 'an escape in an E string', build: () => sql`select E'\n'`, result: '\n' },
    { name: 'two backslashes in an E string', build: () => sql`select E'\\'`, result: '\\' },
    { name: 'two backslashes in dollar quotes', build: () => sql`select $$\\$$`, result: '\\\\' },
    { name: 'a Unicode escape', build: () => sql`select U&'\00e9'`, result: 'é' },
    { name: 'an escaped backtick', build: () => sql`select '\`'`, result: '`' },
    { name: 'an escaped interpolation', build: () => sql`select '\${x}'`, result: '${x}' },
    { name: 'a $1 in quotes', build: () => sql`select '$1'`, result: '$1' },
    { name: 'a $1 in a comment', build: () => sql`select 1 /* $1 */`, result: 1 },
    { name: 'a $1 inside a name', build: () => sql`select 1 as a$1`, result: 1 },
    { name: 'a value after a doubled quote', build: () => sql`select 'it''s ' || ${'x'}`, result: "it's x" },
    { name: 'a value after an escaped quote', build: () => sql`select E'\'' || ${'x'}`, result: "'x" },
    {
      name: 'a value after a plain string ending in a backslash',
      build: () => sql`select '\' || ${'x'}`,
      result: '\\x',
    },
    { name: 'a value after nested dollar quotes', build: () => sql`select $a$'$$--$a$ || ${'x'}`, result: "'$$--x" },
    { name: 'a value after a name holding dollars', build: () => sql`select ${'x'} as a$b$, ${'y'}`, result: 'x' },
    { name: 'a value after a nested comment', build: () => sql`select /* /* ' */ " */ ${'x'}`, result: 'x' },
    { name: 'a value after a comment ended by CR', build: () => template(['select -- a\r', ''], 'x'), result: 'x' },
  ])('$name reaches the server as typed', async ({ build, result }) => {
    expect(await scalarOf(db.pool, build())).toBe(result);
  });

  test.each([
    { name: 'two backslashes in plain quotes', build: () => sql`select '7' ~ '^\\d$'` },
    { name: 'a newline escape outside quotes', build: () => sql`select\n1` },
    { name: 'a newline escape in a line comment', build: () => sql`select id from t -- all\n where id = 1` },
    { name: 'an unclosed string', build: () => sql`select 'a` },
    { name: 'an unclosed E string', build: () => sql`select E'a\'` },
    { name: 'an unclosed name', build: () => sql`select "a` },
    { name: 'an unclosed dollar quote', build: () => sql`select $a$ x $b$` },
    { name: 'an unclosed comment', build: () => sql`select /* /* */ 1` },
    { name: 'a typed parameter', build: () => sql`select $1` },
    { name: 'a plain string in place of a template', build: () => sql(untyped('select 1')) },
    { name: 'an array in place of a template', build: () => sql(untyped(['select 1'])) },
  ])('$name is refused, on every call', ({ build }) => {
    expect([codeOf(build), codeOf(build)]).toEqual(['INVALID_TEMPLATE', 'INVALID_TEMPLATE']);
  });
});

describe('an interpolation in a comment', () => {
  test.each([
    { name: 'a line comment', parts: ['select id from t where id = 2\n-- and c = ', '\n'] },
    { name: 'a line comment at the end', parts: ['select id from t where id = 2 -- and c = ', ''] },
    { name: 'a block comment', parts: ['select id from t where /* c = ', ' and */ id = 2'] },
    { name: 'a nested comment', parts: ['select id from t where /* /* */ ', ' */ id = 2'] },
    { name: 'quotes in a comment', parts: ["select id from t -- c = '", "'\nwhere id = 2"] },
  ])('is dropped from $name', async ({ parts }) => {
    for (const dropped of ['a', sql.raw('\nand false /* */')]) {
      const query = template(parts, dropped);
      expect(query.values).toEqual([]);
      expect(await rowsOf(db.pool, query)).toEqual([[2]]);
    }
  });

  test('leaves no gap in the parameters', () => {
    expect(sql`select ${1}, /* ${2} */ ${3}`.values).toEqual([1, 3]);
  });

  test('does not end the comment by bringing a star and a slash together', async () => {
    expect(await scalarOf(db.pool, sql`select 1 /* *${'x'}/ + 1 */`)).toBe(1);
  });
});

describe('splicing', () => {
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
});

describe('absence', () => {
  test('a template of only absent fragments and whitespace is absent', () => {
    expect(where(sql` ${sql.empty} ${and()} `).text).toBe('');
  });

  test.each([1, undefined])('optional(%s) in a template is refused', (value) => {
    expect(codeOf(() => sql`id = ${untyped(optional(value))}`)).toBe('INVALID_VALUE');
  });
});
