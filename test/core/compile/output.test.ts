import { contains, debugText, eq, isIn, limit, sql, where } from 'sqlweave';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { rowsOf, SAMPLE_TABLE, testRefusals, untyped } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);
const bucket = sql`id / ${2}`;

test.each([
  ['a negative number and a quote', () => sql`select 1-${-1}, ${"it's $1"}`],
  ['replacement patterns and backslashes', () => sql`select ${"$& $' \\ $2"}, ${'b'}`],
  ['$1 in quotes and comments', () => sql`select '$1', $$ $1 $$, /* $1 */ ${'x'}`],
  ['null and booleans', () => sql`select ${null}::int, not ${true}`],
  ['a cast of a negative number', () => sql`select ${-32768}::smallint`],
  ['a number that the server reads as text', () => sql`select ${1}, 'n' || ${2}`],
  ['a number compared with text', () => sql`select id from t ${where(eq('c', 1))}`],
  ['a number that the server reads as a float', () => sql`select 1::float4 / ${3}`],
  ['a bigint', () => sql`select ${2n ** 62n}::bigint`],
  ['a date', () => sql`select ${new Date(1_700_000_000_123)}::timestamptz`],
  ['bytes', () => sql`select ${new Uint8Array([0, 39, 92])}::bytea, ${[Buffer.from('a')]}::bytea[]`],
  [
    'nested arrays',
    () =>
      sql`select ${[
        ['a"\\', null],
        ['NULL', "'{,}"],
      ]}::text[]`,
  ],
  ['toPostgres', () => sql`select ${{ toPostgres: () => '(1,2)' }}::point`],
  ['JSON', () => sql`select ${sql.json({ a: "'\\\n" })}`],
  ['a value after a word', () => sql`select id from t where c like${'a'} order by id ${limit(1)}`],
  ['lists', () => sql`select id from t ${where(isIn('id', [1, 3]), isIn('c', ['a', null]))} order by id`],
  ['an empty list and a pattern', () => sql`select ${isIn('id', [])}, ${contains('c', '%')} from t order by id`],
  ['a shared parameter', () => sql`select ${bucket} from t group by ${bucket} order by 1`],
])('the text of %s gives the same rows', async (_name, build) => {
  const { rows } = await db.pool.query({ text: debugText(build()), rowMode: 'array' });
  expect(rows).toEqual(await rowsOf(db.pool, build()));
});

test('only parameters are replaced, and none opens a Unicode string', () => {
  expect(debugText(sql`x1, u&${'a'}, ${'b'}&c`)).toBe("x1, u& 'a', 'b'&c");
});

testRefusals('INVALID_VALUE', [
  ['to show what is no fragment', () => debugText(untyped(7)), 'debugText()', 'a number', 'fragment'],
]);
