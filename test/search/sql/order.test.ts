import { eq, optional, sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { from, t, table } from 'sqlweave/typed';
import { useDatabase } from '../../support/database.js';
import { idsOf } from '../catalog.js';
import { searchOf, shown, whereOf } from '../outcomes.js';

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
  ['n=9007199254740992', 'INVALID_VALUE n: The number is too large. Use one of at most 15 digits.'],
  [
    'since=2024-03-10[Asia/Tokyo]',
    "WHERE EXISTS (SELECT FROM (SELECT) AS sqlweave left join b on b.id = t.b WHERE (at > $1)) -- ['2024-03-09T15:00:00Z']",
  ],
])('the clause of %s', (input, clause) => {
  expect(whereOf(search, input)).toBe(clause);
});

const sorted = searchOf(
  {
    a: field.integer('a', { sort: true, notNull: true, nulls: 'first' }),
    b: field.integer('b', { sort: true, nulls: 'first' }),
    c: field.date('c', { sort: true, nulls: 'last' }),
    q: field.fullText('doc', { sort: true }),
    plain: field.fullText('doc'),
    rank: field.custom('text', () => false, { sort: 'rank', notNull: true, nulls: 'last' }),
  },
  { defaultSort: ['-a'] },
);
const orderOf = (input: string) => shown(sorted.query(sorted.parse(input), { paginate: false })).split('ORDER BY ')[1];

test.each([
  ['', '"a" DESC, "id" DESC'],
  ['sort=a', '"a" ASC, "id" ASC'],
  ['sort=-id,b', '"id" DESC, "b" ASC NULLS FIRST'],
  ['sort=-b,-c', '"b" DESC, "c" DESC NULLS LAST, "id" DESC'],
  ['sort=rank', '"rank" ASC, "id" ASC'],
  ['sort=q&q[ne]=a&plain=b&not[q]=c', `"a" DESC, "id" DESC -- ['a','b','c']`],
  ['sort=q&q=a&plain=b', `ts_rank("doc", websearch_to_tsquery($3)) ASC, "id" ASC -- ['a','b','a']`],
])('%j sorts by %s', (input, order) => {
  expect(orderOf(input)).toBe(order);
});

test('relevance is offered only where the field asks for it', () => {
  expect(() => sorted.parse('sort=plain')).toThrow('cannot be sorted by');
});

test.each<[sort: string, position: (string | null)[], word: string, query: string]>([
  ['a', ['1', '2'], 'after', '("a", "id") > ($1, $2)'],
  ['a,-id', ['1', '2'], 'before', '"a" = $1 AND "id" > $2 | "a" < $4'],
  ['b', [null, '2'], 'after', '"b" IS NULL AND "id" > $1 | "b" IS NOT NULL'],
  ['b', ['1', '2'], 'before', '("b", "id") < ($1, $2) | "b" IS NULL'],
  ['a,c', ['1', null, '2'], 'after', '"a" = $1 AND "c" IS NULL AND "id" > $2 | "a" > $4'],
  [
    'a,c',
    ['1', '2024-03-10', '2'],
    'after',
    '"a" = $1 AND ("c", "id") > ($2, $3) | "a" = $1 AND "c" IS NULL | "a" > $5',
  ],
])('by %s, each range of the page at %j can use an index (%s)', async (sort, position, word, query) => {
  const row = Object.fromEntries(position.map((text, index) => [`sqlweave${index}`, text]));
  const { next } = await sorted.run(recorder([row, row]), sorted.parse({ sort, limit: 1 }));
  const { text } = sorted.query(sorted.parse({ sort, [word]: next }));
  expect(Array.from(text.matchAll(/WHERE (.*?) ORDER/g), ([, range]) => range).join(' | ')).toBe(query);
});

test.each([
  ['', 'SELECT id, "id"::text AS "sqlweave0" FROM t  ORDER BY "id" ASC LIMIT $1 -- [21]'],
  ['page=3&limit=5', 'SELECT id, "id"::text AS "sqlweave0" FROM t  ORDER BY "id" ASC LIMIT $1 OFFSET $2 -- [6,10]'],
])('the page of %j', (input, query) => {
  expect(shown(searchOf().query(searchOf().parse(input)))).toBe(query);
});

const isGuarded = (select: unknown, column: Parameters<typeof field.text>[0] = 'name') => {
  const each = searchOf({ name: field.text(column, { sort: true }) }, { select });
  return each.query(each.parse('sort=name'), { paginate: false }).text.includes('ORDER BY CASE');
};

test.each([
  sql`id, lower(name) as name`,
  sql`title name, id`,
  sql`t.title AS "name"`,
  sql`name::text`,
  { name: sql`title` },
])('a sort is kept from the output column of %o', (select) =>
  expect([isGuarded(select), isGuarded(select, sql`name`)]).toEqual([true, true]),
);

test.each([sql`name`, sql`lower(a), s.t.name, lower(b)`, sql`t.name as name`, { name: sql`name` }, sql`lower(title)`])(
  'a sort needs no guard beside %o',
  (select) => expect(isGuarded(select)).toBe(false),
);

test.each(['name.first', sql`name || 'x'`])('a sort by %o needs no guard', (column) => {
  expect(isGuarded({ name: sql`title` }, column)).toBe(false);
});

const database = useDatabase(`
  create table t (id int, name text, tags text[], n bigint, day date);
  insert into t values (1, 'b', '{x,x,y}', 9007199254740993, '2024-03-10'), (2, 'a', '{y}', 7, null), (3, 'c', null, 7, null)`);

test('a select that reuses a column’s name pages by the column', async () => {
  const renamed = searchOf(
    { name: field.text('name', { sort: true }) },
    { select: { id: sql`id`, name: sql`${10}::int - id` } },
  );
  const first = await renamed.run(database.pool, renamed.parse('sort=name&limit=1'));
  const rest = await renamed.run(database.pool, renamed.parse({ sort: 'name', after: first.next }));
  expect(idsOf([...first.rows, ...rest.rows])).toEqual([2, 1, 3]);
});

test('a facet counts rows, and keeps each value exact', async () => {
  const counted = searchOf({
    tags: field.array('tags', 'text', { facet: true }),
    n: field.integer('n', { facet: true }),
    day: field.date('day', { facet: true }),
  });
  const { facets, total } = await counted.run(database.pool, counted.parse('facets=tags,n,day&count=true'));
  expect(total).toBe(3);
  expect(facets).toEqual({
    tags: [
      { value: 'y', count: 2 },
      { value: 'x', count: 1 },
    ],
    n: [
      { value: 7, count: 2 },
      { value: '9007199254740993', count: 1 },
    ],
    day: [
      { value: null, count: 2 },
      { value: '2024-03-10', count: 1 },
    ],
  });
});
