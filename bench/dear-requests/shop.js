// A search with every kind of field, and its tables.
import { eq, sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { t, table } from 'sqlweave/typed';

export const ZONES = Intl.supportedValuesOf('timeZone');

const typed = table('p', { cost: t.money(), seen: t.timestamp() });

const lines = field.many({
  from: sql`lines l`,
  on: sql`l.order_id = o.id`,
  fields: {
    quantity: field.integer('l.quantity'),
    maker: field.text('m.name', { join: sql`left join brands m on m.id = l.maker_id`, facet: true }),
  },
});

export const shop = defineSearch({
  select: { id: sql`p.id`, name: sql`p.name` },
  from: sql`products p`,
  scope: sql`p.id > 0`,
  fields: {
    id: field.integer('p.id'),
    name: field.text('p.name', { sort: true }),
    city: field.text('p.city', { fold: 'accents' }),
    price: field.decimal('p.price', { sort: true }),
    sale: field.boolean('p.sale'),
    code: field.uuid('p.code'),
    day: field.date('p.day', { sort: true }),
    at: field.timestamp('p.at', { sort: true }),
    seen: field.of(typed.seen),
    cost: field.of(typed.cost),
    zone: field.enum('p.zone', ZONES, { facet: true }),
    brand: field.text('b.name', { join: sql`left join brands b on b.id = p.brand_id`, sort: true }),
    tags: field.array('p.tags', 'text', { facet: true }),
    attrs: field.json('p.attrs', { color: 'text', weight: 'decimal' }),
    q: field.fullText('p.doc', { config: 'english', sort: true }),
    owner: field.custom('integer', (id) => eq('p.owner_id', id)),
    orders: field.many({
      from: sql`orders o`,
      on: sql`o.product_id = p.id`,
      fields: {
        total: field.integer('o.total'),
        buyer: field.text('c.name', { join: sql`left join buyers c on c.id = o.buyer_id` }),
        lines,
      },
    }),
  },
  key: ['id'],
  ignore: [/^utm_/],
  timeZone: 'America/New_York',
});

/** What the others are measured against. */
export const FIVE_FILTERS = new URLSearchParams([
  ['name[contains]', 'lamp'],
  ['zone', 'Europe/Oslo'],
  ['zone', 'Asia/Tokyo'],
  ['sale', 'true'],
  ['price[lte]', '250.00'],
  ['at[gte]', '2020-06-01T08:00:00.000Z'],
  ['sort', '-price'],
  ['limit', '20'],
]).toString();

/** The columns have statistics and indexes, as the planner's work on a value depends on those. */
export async function createShop(pool) {
  await pool.query(`
    create extension unaccent;
    select setseed(0);
    create table brands as select id, 'brand ' || id as name from generate_series(1, 200) id;
    create table buyers as select id, 'buyer ' || id as name from generate_series(1, 1000) id;
    create table products as
      select id, 'lamp ' || id as name, 'city ' || id % 300 as city, (random() * 500)::numeric(8, 2) as price,
        id % 2 = 0 as sale, md5(id::text)::uuid as code, date '2020-01-01' + id % 1000 as day,
        timestamptz '2020-01-01Z' + random() * interval '1000 days' as at,
        timestamp '2020-01-01' + random() * interval '1000 days' as seen, (id % 100)::money as cost,
        'Zone/' || id % 300 as zone, id % 200 + 1 as brand_id, array['t' || id % 50, 'u' || id % 400] as tags,
        jsonb_build_object('color', 'c' || id % 30, 'weight', id % 70) as attrs,
        to_tsvector('english', 'red lamp w' || id % 900) as doc, id % 500 as owner_id
      from generate_series(1, 10000) id;
    create table orders as
      select id, id % 10000 + 1 as product_id, id % 1000 + 1 as buyer_id, id % 700 as total
      from generate_series(1, 20000) id;
    create table lines as
      select id % 20000 + 1 as order_id, id % 200 + 1 as maker_id, id % 9 as quantity from generate_series(1, 30000) id;
    ${['brands', 'buyers', 'products', 'orders'].map((name) => `alter table ${name} add primary key (id);`).join('')}
    ${['price, id', 'at', 'name', 'owner_id'].map((columns) => `create index on products (${columns});`).join('')}
    ${['tags', 'attrs', 'doc'].map((column) => `create index on products using gin (${column});`).join('')}
    create index on orders (product_id);
    create index on lines (order_id);
    analyze`);
}
