import { and, not, or, sql, where, type Fragment } from 'sqlweave';
import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { catalogSql, context, idsOf, products } from './catalog.js';
import { searchOf } from './outcomes.js';

const server = useDatabase(catalogSql);
const matching = async (condition: Fragment) =>
  idsOf((await server.pool.query(sql`select id from products p ${where(condition)} order by id`)).rows);
const conditionOf = (query: string) => products.condition(products.parse(query), { context });

test.each(['', 'c=a&price[gt]=5', 'or[0][c]=b&or[1][id]=6', 'brand[null]=true', 'orders[none][country]=DE', 'mine=no'])(
  'condition() of "%s" matches the rows of the search, and can be combined',
  async (query) => {
    const found = idsOf((await products.run(server.pool, products.parse(query), { context })).rows) as number[];
    const condition = conditionOf(query);
    expect(await matching(condition)).toEqual(found);
    expect(await matching(or(condition, sql`id = 7`))).toEqual([...found, 7]);
    expect(await matching(and(sql`id > 1`, condition))).toEqual(found.filter((id) => id > 1));
  },
);

test('it holds together in a template', async () => {
  const either = searchOf({}, { from: sql`products`, scope: sql`id = 1 or id = 2` });
  expect(await matching(sql`id > 1 and ${either.condition(either.parse(''))}`)).toEqual([2]);
  expect(await matching(sql`not ${either.condition(either.parse('id=2'))}`)).toEqual([1, 3, 4, 5, 6, 7]);
  const loose = searchOf({ f: field.custom('integer', (id) => sql`id = ${id} or id = 2`) });
  expect(await matching(sql`id > 1 and ${loose.condition(loose.parse('f=1'))}`)).toEqual([2]);
});

test('it is TRUE with no scope and no filter, so its opposite matches no row', async () => {
  const open = searchOf();
  expect(open.condition(open.parse('limit=1')).text).toBe('TRUE');
  expect(await matching(not(open.condition(open.parse(''))))).toEqual([]);
});

test('it serves an update, though a filter needs a join', async () => {
  const { rows } = await server.pool.query(
    sql`update products p set c = c where ${conditionOf('brand=Acme')} returning id`,
  );
  expect(idsOf(rows).sort()).toEqual([1, 4]);
});

test('it needs the context', () => {
  expect(() => products.condition(products.parse(''), {} as never)).toThrow(/needs a context/);
});
