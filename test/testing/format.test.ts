import fc from 'fast-check';
import { eq, or, sql, where } from 'sqlweave';
import { formatSql, serializer } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { tokenize } from '../support/tokens.js';
import { query } from './helpers.js';

expect.addSnapshotSerializer(serializer);

const PIECES = [
  ...'select from where and or between case end join union order by as any a E u b x U& é 1 1. .5 1e e1 $1 $ $a$'.split(
    ' ',
  ),
  ...`( ) [ ] , ; . .. : :: := = - + * / < > & @ -- /* */ ' " \\ 'a' e'\\'' "A" $$;$$`.split(' '),
  ...["'a\n b'", '-- c\n', '/* c\n */'],
];
const texts = fc
  .array(fc.tuple(fc.constantFrom(...PIECES), fc.constantFrom('', ' ', ' ', '\n', '\r')), {
    maxLength: 40,
    size: 'max',
  })
  .map((pairs) => pairs.flat().join(''));
const tokensOf = (text: string) => tokenize(text).map(({ kind, text }) => [kind, text]);

test('formatSql never changes the tokens, and changes nothing a second time', () => {
  fc.assert(
    fc.property(texts, (text) => {
      const formatted = formatSql(text);
      expect(tokensOf(formatted)).toEqual(tokensOf(text));
      expect(formatSql(formatted)).toBe(formatted);
    }),
    { numRuns: 5000 },
  );
});

test('formatSql gives each clause and condition a line, and indents subqueries', () => {
  const report = sql`with r as (select id from u where n between -1 and ${2}) select t.id,count( * ) from t
    left join r on r.id=t.id ${where(or(eq('a', 1), eq('b', 2)), sql`c is distinct from d::text`)}
    group by 1 order by 2 desc limit 5 for update`;
  expect(formatSql(report)).toMatchInlineSnapshot(`
    "with r as (
      select id
      from u
      where n between -1 and $1
    )
    select t.id, count(*)
    from t
    left join r on r.id = t.id
    WHERE ("a" = $2 OR "b" = $3)
      AND (c is distinct from d::text)
    group by 1
    order by 2 desc
    limit 5
    for update"
  `);
});

test('formatSql takes any depth of nesting', () => {
  const deep = `${'(select '.repeat(20_000)}1${')'.repeat(20_000)}`;
  expect(formatSql(deep).length).toBeLessThan(deep.length * 10);
});

test('the serializer shows each value, used or not, at any depth', () => {
  expect(sql`select id from t ${where(eq('a', "it's"), eq('b', 1))}`).toMatchInlineSnapshot(`
    select id
    from t
    WHERE "a" = $1 /* 'it\\'s' */
      AND "b" = $2 /* 1 */
  `);
  expect({ queries: [query('select $1 from t', [1, 2], null)] }).toMatchInlineSnapshot(`
    {
      "queries": [
        select $1 /* [1, 2] */
        from t
        -- unused $2: null,
      ],
    }
  `);
});

test.each([null, undefined, 'select 1', { text: 'a' }, { text: 'a', values: 1 }, { text: 'a', values: [], name: 'n' }])(
  'the serializer leaves %j alone',
  (value) => expect(serializer.test(value)).toBe(false),
);
