import { compile, sql } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, rowsOf, SAMPLE_TABLE, scalarOf, testRefusals, untyped } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

test('only a real parameter is renumbered', async () => {
  const adopted = sql.raw("c <> '$1' and id = $1 /* $2 */", [2]);
  const query = sql`select id from t where id between ${1} and ${3} and ${adopted}`;
  expect(compile(query)).toEqual({
    text: "select id from t where id between $1 and $2 and c <> '$1' and id = $3 /* $2 */",
    values: [1, 3, 2],
  });
  expect(await rowsOf(db.pool, query)).toEqual([[2]]);
});

test('a name is one parameter, and ? and :: are left alone', async () => {
  const adopted = sql.raw('j ? $key and j::text <> $key', { key: 'k' });
  expect(compile(adopted)).toEqual({ text: 'j ? $1 and j::text <> $1', values: ['k'] });
  expect(await scalarOf(db.pool, sql`select ${adopted} from (select '{"k": 1}'::jsonb) as d (j)`)).toBe(true);
});

test('parameters may repeat and come in any order', async () => {
  const query = sql`select ${'first'}, ${sql.raw('$2, $1, $2', ['a', 'b'])}`;
  expect(query.values).toHaveLength(3);
  expect(await rowsOf(db.pool, query)).toEqual([['first', 'b', 'a', 'b']]);
});

test('$10 is not read as $1', async () => {
  const letters = [...'abcdefghij'];
  const text = letters.map((_letter, index) => `$${10 - index}`).join(' || ');
  expect(await scalarOf(db.pool, sql`select ${'-'} || ${sql.raw(text, letters)}`)).toBe('-jihgfedcba');
});

test.each([
  { name: 'dollar quotes', build: () => sql.raw('$a$ $a $a$ || $a', { a: 1 }), text: '$a$ $a $a$ || $1', values: [1] },
  { name: 'a dollar in a name', build: () => sql.raw('a$1 = $1', [1]), text: 'a$1 = $1', values: [1] },
  { name: 'an unused name', build: () => sql.raw('$a', { a: 1, b: 2 }), text: '$1', values: [1] },
  {
    name: 'names that share a prefix',
    build: () => sql.raw('$a, $ab', { ab: 2, a: 1 }),
    text: '$1, $2',
    values: [1, 2],
  },
  { name: 'no parameter and no value', build: () => sql.raw('now()', []), text: 'now()', values: [] },
  { name: 'two backslashes', build: () => sql.raw("'\\\\'"), text: "'\\\\'", values: [] },
])('accepts $name', ({ build, text, values }) => {
  expect(compile(build())).toEqual({ text, values });
});

test('with no values, a parameter stays as written', async () => {
  const prepare = sql`prepare by_id (int) as ${sql.raw('select c from t where id = $1')}`;
  expect(compile(prepare)).toEqual({ text: 'prepare by_id (int) as select c from t where id = $1', values: [] });
  const client = await db.pool.connect();
  try {
    await client.query(prepare);
    expect((await client.query(sql`execute by_id (${sql.literal(2)})`)).rows).toEqual([{ c: 'b' }]);
  } finally {
    client.release();
  }
});

test.each([
  { name: 'a missing value', build: () => sql.raw('$1, $2', [1]) },
  { name: 'an unused last value', build: () => sql.raw('$1', [1, 2]) },
  { name: 'an unused first value', build: () => sql.raw('$2', [1, 2]) },
  { name: 'a value used only in a comment', build: () => sql.raw('1 -- $1', [1]) },
  { name: '$0', build: () => sql.raw('$0, $1', [1]) },
  { name: 'a missing name', build: () => sql.raw('$a', { b: 1 }) },
  { name: 'an inherited name', build: () => sql.raw('$constructor', {}) },
  { name: 'a name among positions', build: () => sql.raw('$1, $a', [1]) },
  { name: 'a position among names', build: () => sql.raw('$1, $a', { a: 1, 1: 2 }) },
  { name: 'a written parameter before a value', build: () => sql`${sql.raw('$1')}, ${1}` },
  { name: 'a written parameter after a value', build: () => sql`${1}, ${sql`(${sql.raw('$1')})`}` },
])('$name is a mismatch', ({ build }) => {
  expect(codeOf(build)).toBe('PARAMETER_MISMATCH');
});

test.each(["'a", '"a', '$$a', '/* a', undefined, 1])('the text %j is refused', (text) => {
  expect(codeOf(() => sql.raw(untyped(text)))).toBe('INVALID_TEMPLATE');
});

test('a $1 in a name or in quotes is no parameter, so values may follow it', () => {
  expect(sql`${sql.raw("a$1, '$1'")}, ${1}`.text).toBe("a$1, '$1', $1");
});

testRefusals('INVALID_TEMPLATE', [
  ['a number as the text', () => sql.raw(untyped(7)), 'sql.raw()', 'a number', 'string'],
  ['NUL in text with no values', () => sql.raw('\0'), 'sql.raw()', 'NUL'],
  ['NUL in text with values', () => sql.raw('\0', []), 'sql.raw()', 'NUL'],
  ['an unclosed quote in text with no values', () => sql.raw("'"), 'sql.raw()', 'quote', /close/i],
  ['an unclosed quote in text with values', () => sql.raw("'", []), 'sql.raw()', 'quote', /close/i],
]);

testRefusals('PARAMETER_MISMATCH', [
  ['a number as the values', () => sql.raw('$1', untyped(7)), 'sql.raw()', 'a number', 'array', 'object'],
  ['a fragment as the values', () => sql.raw('$a', sql`a`), 'a fragment'],
  ['a Map as the values', () => sql.raw('$a', new Map()), 'a Map'],
  ['an array for a name that ends in a digit', () => sql.raw('$a1', [1]), '$a1', 'array', 'object'],
  ['an array for a name that starts with a digit', () => sql.raw('$1a', [1]), '$1a', 'array', 'object'],
  ['an unused value between two others, by its number', () => sql.raw('$1, $3', [1, 2, 3]), '$1, $3', '$2'],
  [
    "a written $1 that would take another's value, and shows where",
    () => sql`select $$ $a $$, a_first_column, a_second_column, a_third_column, ${sql.raw('$1')}, ${2}`,
    'a_third_column, $1, $1',
    'sql.raw()',
  ],
]);
