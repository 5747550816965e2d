import { joinIfUsed, sql, type Fragment } from 'sqlweave';
import { defineSearch, field, type Search } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';

const database = useDatabase(`
  create table lands (id integer primary key, name text);
  create table brands (id integer primary key, name text, land_id integer, tags text[]);
  create table products (id integer primary key, brand_id integer);
  insert into lands values (1, 'no'), (2, 'se');
  insert into brands values (1, 'b', 1, '{x,y}'), (2, 'a', 2, '{x}');
  insert into products values (1, 1), (2, 2), (3, 1), (4, null)`);

const brand = joinIfUsed(sql`left join brands b on b.id = p.brand_id`);
const land = joinIfUsed(sql`left join lands l on l.id = ${brand.use('b.land_id')} and l.id > ${0}`);
const select = { id: sql<number>`p.id`, brand: brand.use(sql<string>`b.name`) };
const id = field.integer('p.id');
const offered = { sort: true, facet: true };

const joinsIn = ({ text }: Fragment): string[] => text.match(/(?<=left join )\w+/g) ?? [];

const SEARCHES: Record<string, Search<any, any>> = {
  'joins in `from`, and uses as columns': defineSearch({
    select,
    from: sql`products p ${brand} ${land}`,
    fields: {
      id,
      brand: field.text(brand.use('b.name'), offered),
      land: field.text(land.use('l.name'), offered),
      tags: field.array(brand.use('b.tags'), 'text', { facet: true }),
    },
    key: ['id'],
  }),
  "optional joins as the fields' `join`": defineSearch({
    select,
    from: sql`products p`,
    fields: {
      id,
      brand: field.text('b.name', { ...offered, join: brand }),
      land: field.text('l.name', { ...offered, join: land }),
      tags: field.array('b.tags', 'text', { facet: true, join: brand }),
    },
    key: ['id'],
  }),
};

describe.each(Object.entries(SEARCHES))('%s', (_, search) => {
  const run = (request: string) => search.run(database.pool, search.parse(request));

  test.each([
    ['fields=id', [], [1, 2, 3, 4]],
    ['', ['brands'], [1, 2, 3, 4]],
    ['fields=id&brand=b', ['brands'], [1, 3]],
    ['fields=id&tags[has]=y', ['brands'], [1, 3]],
    ['fields=id&land[ne]=no', ['brands', 'lands'], [2, 4]],
    ['fields=id&sort=land', ['brands', 'lands'], [1, 3, 2, 4]],
  ])('?%s joins %j', async (request, joins, ids) => {
    expect(joinsIn(search.query(search.parse(request)))).toEqual(joins);
    expect((await run(request)).rows.map((row: any) => row.id)).toEqual(ids);
  });

  test('a count, facets and cursor pages have the joins that they need', async () => {
    const first = await run('sort=brand&limit=2&count=true&facets=land,tags');
    expect(first).toMatchObject({
      rows: [
        { id: 2, brand: 'a' },
        { id: 1, brand: 'b' },
      ],
      total: 4,
      facets: {
        land: [
          { value: 'no', count: 2 },
          { value: 'se', count: 1 },
          { value: null, count: 1 },
        ],
        tags: [
          { value: 'x', count: 3 },
          { value: 'y', count: 2 },
        ],
      },
    });
    expect((await run(`sort=brand&limit=2&after=${first.next}`)).rows).toEqual([
      { id: 3, brand: 'b' },
      { id: 4, brand: null },
    ]);
  });

  test("where() serves a query of the caller's that has the joins", async () => {
    const query = sql`select p.id from products p ${brand} ${land} ${search.where(search.parse('land=se'))}`;
    expect((await database.pool.query(query)).rows).toEqual([{ id: 2 }]);
  });
});

describe('plain joins', () => {
  const [brands, lands] = [sql`left join brands b on b.id = p.brand_id`, sql`left join lands l on l.id = p.id`];
  const search = defineSearch({
    select: sql`p.id`,
    from: sql`products p`,
    fields: {
      id,
      brand: field.text('b.name', { join: brands }),
      land: field.text('l.name', { join: lands }),
      peers: field.many({
        from: sql`products o`,
        on: sql`o.brand_id = p.brand_id`,
        fields: {
          id: field.integer('o.id'),
          brand: field.text('ob.name', { join: sql`left join brands ob on ob.id = o.brand_id` }),
        },
      }),
    },
    key: ['id'],
  });

  test("they come in the definition's order", () => {
    expect(joinsIn(search.query(search.parse('land=no&brand=b')))).toEqual(['brands', 'lands']);
  });

  test('each filter on a relation has its own', () => {
    expect(joinsIn(search.query(search.parse('peers[some][brand]=a&peers[none][id]=1')))).toEqual(['brands']);
  });

  test("where() makes no subquery for a relation's", () => {
    expect(search.where(search.parse('peers[some][brand]=a')).text).toMatch(/^WHERE EXISTS \(SELECT FROM products o /);
  });
});
