import assert from 'node:assert/strict';
import Sqlite from 'better-sqlite3';
import * as drizzled from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, real, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { Kysely, SqliteDialect, sql as kyselySql } from 'kysely';
import { contains, desc, eq, gte, isIn, limit, lte, optional, orderBy, sql, where } from 'sqlweave';
import { database } from 'sqlweave/sqlite';
import { measure, printHeading, printTarget, printTimes, ratio } from '../harness.js';

const handle = new Sqlite(':memory:');
handle.exec(`
  create table products (
    id integer primary key, shop int not null, name text not null, status text not null,
    price real not null, stock int not null, rating int not null, created int not null
  );
  with recursive n(i) as (select 1 union all select i + 1 from n where i < 100000)
  insert into products
  select i, i % 1000, 'item ' || (i * 7919 % 10007), case i % 3 when 0 then 'new' when 1 then 'used' else 'gone' end,
    i * 37 % 997 + 0.5, i % 47, i % 7, i from n;
  create index by_shop on products (shop, created);
`);

/** One shop's newest 20 of its 100 rows, under each of the 256 sets of filters. */
const FILTERS = {
  name: '1',
  statuses: ['new', 'used'],
  least: 50.5,
  most: 900.5,
  stock: 3,
  rating: 1,
  since: 5000,
  until: 95000,
};
const REQUESTS = Array.from({ length: 256 }, (_, bits) => ({
  shop: bits,
  ...Object.fromEntries(Object.entries(FILTERS).filter((_, index) => bits & (1 << index))),
}));
const patternOf = (name) => `%${name.replace(/[\\%_]/g, '\\$&')}%`;

const statements = new Map();
function byHand({ shop, name, statuses, least, most, stock, rating, since, until }) {
  let text = 'select id, name, price, stock from products where shop = ?';
  const values = [shop];
  const add = (condition, ...given) => ((text += ` and ${condition}`), values.push(...given));
  if (name !== undefined) add("name like ? escape '\\'", patternOf(name));
  if (statuses !== undefined) add(`status in (${statuses.map(() => '?').join()})`, ...statuses);
  if (least !== undefined) add('price >= ?', least);
  if (most !== undefined) add('price <= ?', most);
  if (stock !== undefined) add('stock >= ?', stock);
  if (rating !== undefined) add('rating >= ?', rating);
  if (since !== undefined) add('created >= ?', since);
  if (until !== undefined) add('created <= ?', until);
  text += ' order by created desc limit 20';
  let statement = statements.get(text);
  if (statement === undefined) statements.set(text, (statement = handle.prepare(text)));
  return statement.all(...values);
}

const db = database(handle);
const ours = ({ shop, name, statuses, least, most, stock, rating, since, until }) =>
  db.all(
    sql`select id, name, price, stock from products ${where(
      eq('shop', shop),
      contains('name', optional(name), { ignoreCase: true }),
      isIn('status', optional(statuses)),
      gte('price', optional(least)),
      lte('price', optional(most)),
      gte('stock', optional(stock)),
      gte('rating', optional(rating)),
      gte('created', optional(since)),
      lte('created', optional(until)),
    )} ${orderBy(desc('created'))} ${limit(20)}`,
  );

const kysely = new Kysely({ dialect: new SqliteDialect({ database: handle }) });
function withKysely({ shop, name, statuses, least, most, stock, rating, since, until }) {
  let query = kysely.selectFrom('products').select(['id', 'name', 'price', 'stock']).where('shop', '=', shop);
  if (name !== undefined) query = query.where(kyselySql`name like ${patternOf(name)} escape '\\'`);
  if (statuses !== undefined) query = query.where('status', 'in', statuses);
  if (least !== undefined) query = query.where('price', '>=', least);
  if (most !== undefined) query = query.where('price', '<=', most);
  if (stock !== undefined) query = query.where('stock', '>=', stock);
  if (rating !== undefined) query = query.where('rating', '>=', rating);
  if (since !== undefined) query = query.where('created', '>=', since);
  if (until !== undefined) query = query.where('created', '<=', until);
  return query.orderBy('created', 'desc').limit(kyselySql.lit(20)).execute();
}

const orm = drizzle(handle);
const products = sqliteTable('products', {
  ...Object.fromEntries(['id', 'shop', 'stock', 'rating', 'created'].map((key) => [key, integer()])),
  name: text(),
  status: text(),
  price: real(),
});
function withDrizzle({ shop, name, statuses, least, most, stock, rating, since, until }) {
  const given = (is, column, value) => (value === undefined ? undefined : is(column, value));
  return orm
    .select({ id: products.id, name: products.name, price: products.price, stock: products.stock })
    .from(products)
    .where(
      drizzled.and(
        drizzled.eq(products.shop, shop),
        given((column, value) => drizzled.sql`${column} like ${patternOf(value)} escape '\\'`, products.name, name),
        given(drizzled.inArray, products.status, statuses),
        given(drizzled.gte, products.price, least),
        given(drizzled.lte, products.price, most),
        given(drizzled.gte, products.stock, stock),
        given(drizzled.gte, products.rating, rating),
        given(drizzled.gte, products.created, since),
        given(drizzled.lte, products.created, until),
      ),
    )
    .orderBy(drizzled.desc(products.created))
    .limit(20)
    .all();
}

const HAND = 'by hand, prepared';
const contenders = { sqlweave: ours, [HAND]: byHand, Kysely: withKysely, Drizzle: withDrizzle };
for (const [name, search] of Object.entries(contenders))
  for (const request of REQUESTS) assert.deepEqual(await search(request), byHand(request), `${name} gives other rows`);

const everyRequest = (search) => async () => {
  for (const request of REQUESTS) {
    const rows = search(request);
    if (rows instanceof Promise) await rows;
  }
};
const times = await measure(
  Object.fromEntries(Object.entries(contenders).map(([name, each]) => [name, everyRequest(each)])),
);

printHeading('Building and running a search with 8 optional filters on SQLite');
printTimes(times, { peer: HAND, operations: REQUESTS.length });
printTarget('sqlweave ÷ by hand', ratio(times, 'sqlweave', HAND), 1.25);
for (const peer of ['Kysely', 'Drizzle']) printTarget(`sqlweave ÷ ${peer}`, ratio(times, 'sqlweave', peer), 1);
