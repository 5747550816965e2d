import { eq, optional, sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { from, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { expectRefusal } from '../../core/support.js';
import { expectIssue, searchOf, whereOf } from '../outcomes.js';

const joinB = sql`left join b on b.id = t.b`;
const joinC = sql`left join c on c.id = b.c`;
const brands = table('brands', { name: t.text() });

const search = searchOf({
  sum: field.integer(sql`a + b`),
  first: field.text(from(brands).select()),
  b: field.text('b.name', { join: joinB }),
  c: field.text('c.name', { join: [joinB, joinC] }),
  sizes: field.array('sizes', 'integer'),
  codes: field.array('codes', 'text', { join: joinB }),
  flags: field.array('flags', 'boolean'),
  attrs: field.json('attrs', { box: { n: 'integer', ok: 'boolean', kind: ['a', 'b'] } }),
  q: field.fullText('doc', { config: 'english', operators: ['eq', 'ne'], join: [], sort: true }),
  orders: field.many({
    from: sql`o`,
    on: sql`o.t = t.id or o.t is null`,
    join: joinC,
    fields: {
      x: field.text('b.x', { join: joinB }),
      y: field.text('b.y', { join: sql`LEFT JOIN b ON b.id = t.b` }),
    },
  }),
  n: field.custom('integer', (n) => eq('n', optional(n > 0 ? n : undefined))),
  since: field.custom('timestamp', (since) => sql`at > ${since}`, { operators: ['eq'], join: joinB }),
});

test.each([
  ['sum[ne]=1', 'WHERE ((a + b) = $1::bigint) IS NOT TRUE -- [1]'],
  ['first=a', 'WHERE (SELECT "brands"."name" AS "name" FROM "brands") = $1 -- [\'a\']'],
  [
    'c=a&b=a',
    'WHERE EXISTS (SELECT FROM (SELECT) AS sqlweave left join b on b.id = t.b left join c on c.id = b.c WHERE "c"."name" = $1 AND "b"."name" = $2) -- [\'a\',\'a\']',
  ],
  ['sizes[hasAny]=1,2147483647', 'WHERE "sizes" && $1 -- [[1,2147483647]]'],
  ['sizes[hasAll]=1,-2147483648', 'WHERE "sizes"::bigint[] @> $1::bigint[] -- [[1,-2147483648]]'],
  ['sizes[null]=true', 'WHERE "sizes" IS NULL'],
  [
    'codes[has]=2147483648',
    'WHERE EXISTS (SELECT FROM (SELECT) AS sqlweave left join b on b.id = t.b WHERE "codes" @> $1) -- [[\'2147483648\']]',
  ],
  ['flags[has]=no', 'WHERE "flags" @> $1 -- [[false]]'],
  ['attrs.box.n=1', 'WHERE "attrs" @> $1::jsonb -- [\'{"box":{"n":1}}\']'],
  [
    'attrs.box.kind=a&attrs.box.kind=b',
    'WHERE "attrs" @> ANY($1::jsonb[]) -- [[\'{"box":{"kind":"a"}}\',\'{"box":{"kind":"b"}}\']]',
  ],
  [
    'attrs.box.ok[null]=true',
    "WHERE (CASE WHEN jsonb_typeof(\"attrs\" -> 'box' -> 'ok') = 'boolean' THEN (\"attrs\" -> 'box' -> 'ok')::boolean END) IS NULL",
  ],
  ['q[ne]=a', "WHERE (\"doc\" @@ websearch_to_tsquery('english', $1)) IS NOT TRUE -- ['a']"],
  ['not[or][0][id]=1&not[or][1][id]=2', 'WHERE ("id" = $1::bigint OR "id" = $2::bigint) IS NOT TRUE -- [1,2]'],
  [
    'orders[none][x]=a&orders[none][y]=b',
    'WHERE EXISTS (SELECT FROM (SELECT) AS sqlweave left join c on c.id = b.c WHERE NOT (EXISTS (SELECT FROM o left join b on b.id = t.b WHERE (o.t = t.id or o.t is null) AND "b"."x" = $1 AND "b"."y" = $2))) -- [\'a\',\'b\']',
  ],
  ['n[in]=1,2', 'WHERE ("n" = $1 OR "n" = $2) -- [1,2]'],
  ['n[notIn]=1,0', 'WHERE TRUE IS NOT TRUE'],
  [
    'since=2024-03-10[Asia/Tokyo]',
    "WHERE EXISTS (SELECT FROM (SELECT) AS sqlweave left join b on b.id = t.b WHERE (at > $1)) -- ['2024-03-09T15:00:00Z']",
  ],
])('the clause of %s', (input, clause) => {
  expect(whereOf(search, input)).toBe(clause);
});

test('a custom field is given no integer that a number cannot hold', () => {
  expectIssue(() => search.parse('n=9007199254740992'), 'INVALID_VALUE', 'n', '15 digits');
});

test('a custom field that needs a context refuses null as one', () => {
  const owned = searchOf({ mine: field.custom('boolean', (_yes, user: number) => eq('owner', user)) });
  expectRefusal(() => whereOf(owned, 'mine=true', null), 'MISSING_CONDITION', 'field.custom()', '{ context }');
});
