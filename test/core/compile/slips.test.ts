import { asc, desc, groupBy, join, orderBy, sql } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, rowsOf, SAMPLE_TABLE, template } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);

test.each([
  "select id from t where c = '?'",
  "select id from t where c like '%?%'",
  "select E'?'",
  "select U&'?'",
  'select "?"',
  'select $$ ? $$',
  'select $body$ $$ ? $body$',
  'select /*+ SeqScan(?) */ 1',
])('an interpolation is refused in %s', (text) => {
  expect(codeOf(() => template(text.split('?'), 'a'))).toBe('MISPLACED_VALUE');
  expect(codeOf(() => template(text.split('?'), sql`a`))).toBe('MISPLACED_VALUE');
});

/** The ways in which a value can land where `text` has its `?`. */
const spellings = (text: string, value: string | number | number[]) => [
  () => template(text.split('?'), value),
  () => template(text.split('?'), sql`${value}`),
  () =>
    sql.raw(
      text.replace('?', () => '$1'),
      [value],
    ),
  () => sql.raw(text.replace('?', '$key'), { key: value }),
];

test.each([
  { text: 'select id from t where id in (?)', value: [1, 2] },
  { text: 'select id from t where id NOT IN( ? )', value: [1, 2] },
  { text: 'select id from t where id in /* list */ (?)', value: [1, 2] },
  { text: 'select id from t order by ?', value: 'c' },
  { text: 'select id from t ORDER\n  BY ? DESC', value: 'c' },
  { text: 'select id from t order by ? nulls last', value: 'c' },
  { text: 'select id from t order by ?, id', value: 'c' },
  { text: 'select id from t order by id, ?', value: 'c' },
  { text: 'select id from t order by coalesce(c, c) desc, ? limit 1', value: 'c' },
  { text: 'select array_agg(id order by ?) from t', value: 'c' },
  { text: 'select count(*) from t group by ?', value: 'c' },
  { text: 'select count(*) from t group by id, ? having true', value: 'c' },
  { text: 'select rank() over (partition by ? order by id) from t', value: 'c' },
  { text: 'select distinct on (?) id from t', value: 'c' },
  { text: 'select distinct on (id, ?) id from t', value: 'c' },
  { text: 'select j -> ? from documents', value: 0 },
  { text: 'select j->>? from documents', value: 0 },
  { text: 'select now() - interval ?', value: '1 day' },
])('$text with $value is refused, however the value gets there', ({ text, value }) => {
  for (const build of spellings(text, value)) expect(codeOf(build)).toBe('MISPLACED_VALUE');
});

test.each([
  { text: 'select id from t where id in (?)', value: 2, rows: [[2]] },
  { text: 'select id from t where id = any(?)', value: [2], rows: [[2]] },
  { text: 'select id from t where array[id] in (?::int[])', value: [2], rows: [[2]] },
  { text: 'select id from t order by ? - id limit 1', value: 9, rows: [[3]] },
  { text: 'select id from t order by id = ? desc limit 1', value: 2, rows: [[2]] },
  { text: 'select id from t order by ?::point <-> point(id, 0) limit 1', value: '(2,0)', rows: [[2]] },
  { text: 'select id from t order by coalesce(c, ?) limit 1', value: '0', rows: [[3]] },
  { text: 'select id from t order by array[0, ?, id] limit 1', value: 5, rows: [[1]] },
  { text: 'select id from t order by id limit ?', value: 1, rows: [[1]] },
  { text: 'select (select id from t order by id limit 1), ?', value: 'x', rows: [[1, 'x']] },
  { text: 'select distinct on (1) 1, ? from t', value: 'x', rows: [[1, 'x']] },
  { text: "select 1, 'x' group by 1 union select 1, ?", value: 'x', rows: [[1, 'x']] },
  { text: `select '["x"]'::jsonb ->> ?::int`, value: 0, rows: [['x']] },
  { text: `select '{"0": "x"}'::jsonb ->> ?`, value: '0', rows: [['x']] },
  { text: "select ?::interval = interval '24 hours'", value: '1 day', rows: [[true]] },
  { text: "select 'order by', ?", value: 'x', rows: [['order by', 'x']] },
  { text: 'select /* order by */ ?', value: 'x', rows: [['x']] },
])('$text with $value runs', async ({ text, value, rows }) => {
  for (const build of spellings(text, value)) expect(await rowsOf(db.pool, build())).toEqual(rows);
});

test.each([
  { name: 'a name as a sort term', build: () => sql`select id from t order by ${sql.id('id')} desc limit 1`, cell: 3 },
  { name: 'a list of values', build: () => sql`select id from t where id in (${join([3, 4])})`, cell: 3 },
  { name: 'a literal index', build: () => sql`select '[3]'::jsonb -> ${sql.literal(0)}`, cell: 3 },
  { name: 'a literal interval', build: () => sql`select (interval ${sql.literal('1 day')})::text`, cell: '1 day' },
])('spliced text is no slip: $name', async ({ build, cell }) => {
  expect(await rowsOf(db.pool, build())).toEqual([[cell]]);
});

test.each([
  { name: 'orderBy', build: () => orderBy(sql`${'c'}`) },
  { name: 'asc', build: () => orderBy(asc(sql`${'c'}`)) },
  { name: 'desc', build: () => orderBy('id', desc(sql`${'c'}`)) },
  { name: 'groupBy', build: () => groupBy(sql`${'c'}`) },
  { name: 'join', build: () => sql`select id from t order by ${join(['c', 'id'])}` },
])('a term that is only a value is refused through $name', ({ build }) => {
  expect(codeOf(build)).toBe('MISPLACED_VALUE');
});

test('one call site is judged by the value of each call', () => {
  const codes = [1, [1], 1].map((value) => codeOf(() => sql`id in (${value})`));
  expect(codes).toEqual([undefined, 'MISPLACED_VALUE', undefined]);
});

test.each([
  ['after IN with no parentheses', 'a in $1'],
  ['in parentheses of its own in an IN list', 'a in (($1), b)'],
  ['after an array constructor in an IN list', 'a in (array[b], $1)'],
  ['as a sort term in two pairs of parentheses', 'order by (($1))'],
  ['as a sort term after one in parentheses', 'order by (a), $1'],
  ['as a sort term after a subscript', 'order by a[1], $1'],
  ['as a sort term after names that hold "select"', 'order by selected, preselect, $1'],
  ['as the term of DISTINCT ON', 'select distinct on ($1) a'],
])('an array is refused %s', (_place, text) => {
  expect(codeOf(() => sql.raw(text, [[1]]))).toBe('MISPLACED_VALUE');
});

test.each([
  ['with a cast after IN', 'a in $1::int[]'],
  ['with a cast in an IN list', 'a in (b, $1::int[])'],
  ['as an operand in an IN list', 'a in ($1 || b)'],
  ['as a left operand in parentheses in an IN list', 'a in (($1 || b))'],
  ['as a right operand in parentheses in an IN list', 'a in ((b || $1))'],
  ['as a column of a subquery after IN', 'a in (select b, $1)'],
  ['as an operand in a sort term', 'order by ($1 || a)'],
  ['inside a call in a sort term', 'order by f(a || $1)'],
  ['with a cast in an IN list in a sort term', 'order by (a in ($1::int[]))'],
  ['in the statement after a sort', 'order by a; values (1), $1'],
  ['after a word that only ends in "order"', 'reorder by $1'],
  ['after a word that only starts with "order"', 'orders by $1'],
  ['after "order" with no BY', 'order a, $1 -- by'],
  ['after DISTINCT with no ON', 'select distinct f($1), distinct ($1)'],
  ["after a join's ON", 'a join b on ($1) -- distinct'],
])('an array is accepted %s', (_place, text) => {
  expect(codeOf(() => sql.raw(text, [[1]]))).toBeUndefined();
});

test('a value is refused as a sort term with a collation too', () => {
  expect(codeOf(() => sql`select 1 order by ${'c'} collate "C"`)).toBe('MISPLACED_VALUE');
});

test('a slip is seen through a fragment that holds only the value', () => {
  expect(codeOf(() => sql`a -> ${sql`${1n}`}`)).toBe('MISPLACED_VALUE');
  expect(codeOf(() => join([sql`a ->`, 1], sql` `))).toBe('MISPLACED_VALUE');
});
