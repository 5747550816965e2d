// Requests that are easy to misread, and the rows that their sender meant.
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { field } from 'sqlweave/search';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { idsOf } from './catalog.js';
import { expectIssue, many, searchOf } from './outcomes.js';
import { walk } from './walk.js';

const server = useDatabase(`
  create table t (id int, name text, tags text[], n int, price numeric, cost money, at timestamptz, seen timestamp, attrs jsonb);
  insert into t values
    (1, 'Acme', '{red,blue}', 10000, 1.5, 1000.5, '2024-01-05 09:00Z', '2024-01-05 09:00', '{"n": 1, "name": "a"}'),
    (2, 'Bolt', '{red}', 10, 1, 15, 'infinity', '2024-01-06 23:59', null),
    (3, ' Bolt', '{""}', 0, 5, null, 'infinity', '2024-01-07', null),
    (4, '', null, 1, null, null, '-infinity', 'infinity', '{"name": ""}'),
    (5, U&'Caf\\00e9', array[U&'Caf\\00e9'], 234, null, null, null, null, jsonb_build_object('name', U&'Caf\\00e9')),
    (6, U&'Cafe\\0301', array[U&'Cafe\\0301'], null, null, null, '2024-01-06Z', null, jsonb_build_object('name', U&'Cafe\\0301'));
  create table o ()`);

const typed = table('t', { at: t.timestamptz(), seen: t.timestamp(), cost: t.money(), n: t.integer() });
const search = searchOf({
  name: field.text('name', { facet: true }),
  kind: field.enum('name', ['Caf\u00e9', 'Acme']),
  q: field.fullText(sql`to_tsvector('simple', name)`, { config: 'simple' }),
  tags: field.array('tags', 'text'),
  n: field.integer('n'),
  typedN: field.of(typed.n),
  near: field.custom('integer', (n) => sql`n = ${n}`),
  sizes: field.array(sql`array[n]`, 'integer'),
  price: field.decimal('price'),
  cost: field.of(typed.cost),
  at: field.timestamp('at', { sort: true }),
  day: field.date(typed.at),
  seen: field.of(typed.seen, { sort: true }),
  attrs: field.json('attrs', { n: 'integer', name: 'text' }),
  holds: field.custom('text', (json) => sql`attrs @> ${json}::jsonb`),
  orders: many({ fields: { n: field.integer('n') } }),
});
const found = async (input: unknown) => idsOf((await search.run(server.pool, search.parse(input))).rows);

test.each<[input: unknown, ids: number[]]>([
  ['name[in]=Acme, Bolt', [1, 2]],
  ['name[in]=Acme ," Bolt"', [1, 3]],
  ['name[notIn]=Acme, Bolt', [3, 4, 5, 6]],
  ['tags[hasAll]=red, blue', [1]],
  [{ name: { in: [''] } }, [4]],
  [{ name: { notIn: [''] } }, [1, 2, 3, 5, 6]],
  [{ tags: { hasAny: [''] } }, [3]],
  [{ attrs: { name: { in: [''] } } }, [4]],
  ['name[in]=""', [4]],
  ['n[in]=1,234', [4, 5]],
  ['n[in]=10,0', [2, 3]],
  ['cost=1,000.50', [1]],
  ['day=2024-01-05', [1]],
  ['day[lte]=2024-1-5', [1, 4]],
  ['seen[in]=2024-01-05,2024-01-06', [1, 2]],
  ['seen=2024-01-05T09:00:00', [1]],
  ['at=2024-01-05T10:00:00%2B01:00', [1]],
  ['holds={"n":1}', [1]],
  ['filter[name]=Acme', [1]],
  ['filter[price][lte]=1.5&filter[n][gt]=10', [1]],
  [{ filter: { or: [{ n: 0 }, { n: 1 }] }, page: { size: 1, number: 2 } }, [4]],
  ['page[size]=2&page[number]=2', [3, 4]],
  ['n[GTE]=10&name[StartsWith]=b', [2]],
  ['n[neq]=0&n[nin]=1,10', [1, 5, 6]],
  ['sort=seen:desc&id[lt]=4', [3, 2, 1]],
])('%j finds %j', async (input, ids) => expect(await found(input)).toEqual(ids));

test("JSON:API's page takes cursors", async () => {
  const { next, previous } = await search.run(server.pool, search.parse('page[size]=2&page[number]=2'));
  expect(await found(`page[after]=${next}`)).toEqual([5, 6]);
  expect(await found(`page[before]=${previous}`)).toEqual([1, 2]);
});

test('each value that a facet offers finds its rows', async () => {
  const { facets } = await search.run(server.pool, search.parse('facets=name&id[lte]=4'));
  expect(facets?.name).toContainEqual({ value: '', count: 1 });
  for (const { value, count } of facets!.name!) expect(await found({ name: { in: [value] } })).toHaveLength(count);
});

describe.each(['NFC', 'NFD'])('Café in %s', (form) => {
  const typedIn = 'Café'.normalize(form);

  test.each(['name', 'name[in]', 'name[contains]', 'name[endsWith]', 'tags[has]', 'tags[hasAll]', 'attrs.name', 'q'])(
    'finds both forms by %s',
    async (key) => expect(await found({ [key]: typedIn })).toEqual([5, 6]),
  );

  test('leaves out both forms', async () => expect(await found({ name: { ne: typedIn } })).toEqual([1, 2, 3, 4]));
  test("is an enum's label", async () => expect(await found({ kind: typedIn })).toEqual([5]));
});

test.each([
  ...[
    'n',
    'n[gt]',
    'n[in]',
    'typedN[notIn]',
    'near[in]',
    'sizes[hasAny]',
    'attrs.n[in]',
    'price[in]',
    'cost',
    'cost[in]',
  ]
    .concat('orders[some][n][in]', 'limit', 'offset', 'page')
    .map((key) => [key, '10,000']),
  ['n', '10.000'],
  ['n', '10 000'],
  ['n', '10_000'],
  ['price', '1,5'],
  ['price[in]', '1,05'],
  ['cost', '1,5'],
])('%s=%s is refused, as it may be another number', (key, value) => {
  expectIssue(() => search.parse({ [key!]: value }), 'INVALID_VALUE', key!);
});

test('a kind of time that does not fit its column is refused', async () => {
  const refused = { code: 'INVALID_DEFINITION' };
  expect(() => field.timestamp(typed.seen)).toThrow(expect.objectContaining(refused));
  for (const f of [field.date('at'), field.timestamp('seen')])
    await expect(searchOf({ f }).verify(server.pool)).rejects.toMatchObject(refused);
});

describe.each([
  ['a pool', () => server.pool],
  ['a database', () => database(server.pool)],
])('on %s', (_name, client) => {
  test.each([
    ['at', [4, 1, 6, 2, 3, 5]],
    ['-at', [5, 3, 2, 6, 1, 4]],
    ['seen', [1, 2, 3, 4, 5, 6]],
  ])('sort=%s pages past infinity', async (sort, ids) => {
    expect(idsOf(await walk(search, client(), `sort=${sort}&limit=1`))).toEqual(ids);
  });

  test.each([
    ['cut short', '{"n":'],
    ['with a NUL', '"\\u0000"'],
    ['with too large a number', '1e999999'],
    // PGlite overflows its stack before the server can refuse this.
    ...(isRealServer ? [['nested too deeply', '['.repeat(100_000)]] : []),
  ])('JSON that the server refuses is a bad request: %s', async (_fault, holds) => {
    await expect(search.run(client(), search.parse({ holds }))).rejects.toMatchObject({
      status: 400,
      issues: [{ path: 'holds', code: 'INVALID_VALUE' }],
    });
  });
});
