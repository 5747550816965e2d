import { compile, sql } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, rowsOf, SAMPLE_TABLE, scalarOf, template, testRefusals, untyped } from '../support.js';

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
  ])('$name reaches the server as written', async ({ build, result }) => {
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
    { name: 'a written parameter', build: () => sql`select $1` },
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

  test('leaves a space only where the comment would end', () => {
    expect(sql`/* a *${1}${2}/ b */ /* c ${3} d */`.text).toBe('/* a * / b */ /* c  d */');
  });

  test('leaves no gap in the parameters', () => {
    expect(sql`select ${1}, /* ${2} */ ${3}`.values).toEqual([1, 3]);
  });

  test('does not end the comment by bringing a star and a slash together', async () => {
    expect(await scalarOf(db.pool, sql`select 1 /* *${'x'}/ + 1 */`)).toBe(1);
  });
});

test('a $name, and a $1 in quotes, take no number', () => {
  expect(sql`$a, '$1', ${1}`.text).toBe("$a, '$1', $1");
});

describe('a refusal shows the place in the text', () => {
  testRefusals('INVALID_TEMPLATE', [
    ['a call in place of a tag', () => sql(untyped('a')), 'tag', 'sql.raw('],
    ['NUL', () => template(['a\0']), 'sql`', 'NUL'],
    ['an unclosed quote', () => sql`select 'a`, "select 'a", 'quote', /close/i],
    ['an unclosed comment', () => sql`select /* a`, 'select /* a', 'comment', /close/i],
    ['a $1 that no value fills', () => sql`select $1`, 'select $1', 'value', 'sql.raw('],
    ['\\n in place of a line break', () => sql`select 1\n`, 'select 1\\n', 'line break'],
    ['\\r in a comment, where it would hide a filter', () => sql`select 1 -- x\rwhere false`, '-- x\\r'],
    [
      'two backslashes, with the text cut on both sides',
      () => sql`a_first_column, a_second_column, a_third_column, 'some text \\d and more of it, and more'`,
      "…cond_column, a_third_column, 'some text \\\\d and more of it, and…",
      'backslash',
      "E'",
    ],
  ]);

  testRefusals('MISPLACED_VALUE', [
    ['an interpolation in a hint', () => sql`/*+ a ${1} */`, '/*+ a ${…} */', 'hint', 'sql.raw()'],
    [
      'an interpolation in quotes, with runs of spaces shown as one',
      () => sql`a_first_column, a_second_column, a_third_column,   'some text ${1} and more of it, and more'`,
      "a_third_column, 'some text ${…} and more",
      'quotes',
      'sql.id()',
      'contains()',
    ],
  ]);
});
