import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { searchOf } from './outcomes.js';

const server = useDatabase(`
  create table t (id int primary key, kind text);
  create table orders (id int primary key, t_id int, country text, total int, marks text[], shop_id int, attrs jsonb);
  create table lines (order_id int, sku text, amount int);
  create table shops (id int primary key, name text);
  insert into t select n, 'k' || n % 2 from generate_series(1, 9) n;
  insert into shops values (1, 'north'), (2, 'south');
  insert into orders select n, 1 + n % 7, (array['DE', 'FR', 'NO'])[n % 4], n % 5, array['m' || n % 2, 'm' || n % 3],
    n % 3, jsonb_build_object('gift', n % 6 = 0) from generate_series(1, 24) n;
  insert into lines select 1 + n % 17, 's' || n % 5, n % 3 from generate_series(1, 40) n`);

const facet = true;
const search = searchOf(
  {
    id: field.integer('t.id'),
    kind: field.text('t.kind', { facet }),
    orders: field.many({
      from: sql`orders o`,
      on: sql`o.t_id = t.id`,
      fields: {
        id: field.integer('id', { facet }),
        country: field.text('country', { facet }),
        total: field.integer('o.total'),
        marks: field.array('o.marks', 'text', { facet }),
        shop: field.text('s.name', { facet, join: sql`left join shops s on s.id = o.shop_id` }),
        attrs: field.json('o.attrs', { gift: 'boolean' }, { facet }),
        lines: field.many({
          from: sql`lines l`,
          on: sql`l.order_id = o.id`,
          fields: { sku: field.text('l.sku', { facet }), amount: field.integer('l.amount') },
        }),
      },
    }),
  },
  { select: sql`t.id`, scope: sql`t.id <> 3` },
);

const LINES = 'join lines l on l.order_id = o.id';
const has = (condition: string) => `t.id in (select t_id from orders where ${condition})`;

test.each([
  ['orders.country', '', 'country', '', 'true'],
  ['orders.id', 'id=2', 'o.id', '', 't.id = 2'],
  ['orders.country', 'orders[some][country]=DE&kind=k1', 'country', '', `kind = 'k1'`],
  ['orders.country', 'orders[some][country][ne]=DE&orders[some][total][gt]=2', 'country', '', 'total > 2'],
  ['orders.country', 'orders[some][shop]=north', 'country', '', 'shop_id = 1'],
  ['orders.country', 'orders[none][total]=0', 'country', '', `not ${has('total = 0')}`],
  ['orders.country', 'and[0][orders][some][id]=4', 'country', '', has('id = 4')],
  ['orders.country', 'orders[some][or][0][country]=DE', 'country', '', `country = 'DE'`],
  ['orders.country', 'orders[some][lines][some][sku]=s1', 'country', LINES, `sku = 's1'`],
  ['orders.marks', 'orders[some][marks][has]=m2&orders[some][total]=1', 'mark', ', unnest(marks) mark', 'total = 1'],
  ['orders.shop', 'orders[some][total]=1', '(select name from shops where id = shop_id)', '', 'total = 1'],
  ['orders.attrs.gift', 'orders[some][attrs.gift]=true', 'o.id % 6 = 0', '', 'true'],
  ['orders.lines.sku', '', 'sku', LINES, 'true'],
  [
    'orders.lines.sku',
    'orders[some][country]=FR&orders[some][lines][some][amount]=1&orders[some][lines][some][sku]=s0',
    'sku',
    LINES,
    `country = 'FR' and amount = 1`,
  ],
  ['kind', 'orders[some][id][lt]=4', 'kind', '', 'o.id < 4'],
])('%s counts rows under "%s"', async (name, filters, value, more, condition) => {
  const { rows } = await server.pool.query(
    `select ${value} as value, count(distinct t.id)::int as count from t join orders o on o.t_id = t.id ${more}
    where t.id <> 3 and ${condition} group by 1 order by 2 desc, 1`,
  );
  expect(rows).not.toEqual([]);
  const { facets } = await search.run(server.pool, search.parse(`facets=${name}&${filters}`));
  expect(facets).toEqual({ [name]: rows });
});

test('they are verified', () => search.verify(server.pool));
