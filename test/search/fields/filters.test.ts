import { sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { matchers, withRollback } from 'sqlweave/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { annotate } from '../../../src/core/internal.js';
import { useDatabase } from '../../support/database.js';
import { catalogSql, context, idsOf, products, refusalOf } from '../catalog.js';

expect.extend(matchers);

const database = useDatabase(catalogSql);
const all = [1, 2, 3, 4, 5];

const run = (input: string) => products.run(database.pool, products.parse(input), { context });
const queryOf = (input: string) => products.query(products.parse(input), { context });
const find = async (input: string) => idsOf((await run(input)).rows);

const matches: Record<string, [input: string, ids: number[]][]> = {
  text: [
    ['c=a', [1, 4, 5]],
    ['c=A', []],
    ['c=a&c=b', [1, 2, 4, 5]],
    ['c[ne]=a', [2, 3]],
    ['c[notIn]=a', [2, 3]],
    ['not[c]=a', [2, 3]],
    ['not[c][ne]=a', [1, 4, 5]],
    ['c[null]=true', [3]],
    ['c[null]=false', [1, 2, 4, 5]],
    ['name=Smith, Jo', [1]],
    ['name[in]="Smith, Jo",Lee', [1, 2]],
    ['name[contains]=MIT', [1, 4]],
    ['name[startsWith]=jo', [5]],
    ['name[endsWith]=JO', [1, 5]],
    ['name[contains]=%25', [3]],
    ['name[contains]=_', [3]],
    ['name[endsWith]=%5C', []],
    ['name=&price[gte]=&q=&mine=&tags[has]=&attrs.color=&orders[some][country]=', all],
  ],
  numbers: [
    ['id=99999999999', []],
    ['id[lt]=99999999999', all],
    ['id[in]=2,99999999999', [2]],
    ['id[gt]=1&id[lte]=3', [2, 3]],
    ['price=10', [1]],
    ['price[lte]=20.5', [1, 2, 5]],
    ['price[gt]=20.5', [4]],
    ['price=20.5000000000000000001', [4]],
    ['not[price][lt]=20', [2, 3, 4]],
  ],
  'enum, boolean, uuid and date': [
    ['status=LIVE', [1, 4, 5]],
    ['status[in]=draft,live', [1, 2, 4, 5]],
    ['status[ne]=live', [2, 3]],
    ['active=on', [1, 4]],
    ['active=false', [2, 5]],
    ['active[ne]=true', [2, 3, 5]],
    ['uid=A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', [2]],
    ['released=2024-02-29', [1]],
    ['released[lt]=2024-03-01', [1, 4]],
  ],
  timestamp: [
    ['created=2024-03-10', [1, 5]],
    ['created=2024-03-11T03:59:59.999999Z', [2]],
    ['created[gte]=2024-03-10T07:00:00+02:00', [1, 2, 4]],
    ['created[gte]=2024-03-10T08:00:00+02:00', [2, 4]],
    ['created[lt]=2024-03-10T00:00:00-05:00', [5]],
  ],
  array: [
    ['tags[has]=b', [1, 2]],
    ['tags[has]=c,d', [5]],
    ['tags[hasAny]=a,"c,d"', [1, 5]],
    ['tags[hasAll]=a,b', [1]],
    ['not[tags][has]=b', [3, 4, 5]],
    ['sizes[has]=2', [1, 2]],
    ['sizes[has]=99999999999', []],
  ],
  JSON: [
    ['attrs.color=red', [1]],
    ['attrs.color=7', []],
    ['attrs.color=red&attrs.color=blue', [1, 2]],
    ['attrs.color[ne]=red', [2, 3, 4, 5]],
    ['attrs.color[contains]=RE', [1]],
    ['attrs.weight=2.50', [1]],
    ['attrs.weight=3', []],
    ['attrs.weight[gt]=2', [1, 4]],
    ['not[attrs.weight][gt]=2', [2, 3, 5]],
    ['attrs.new=yes', [1]],
    ['attrs.new=false', [5]],
  ],
  'to-many': [
    ['orders[some][country]=DE', [1, 2]],
    ['orders[some][country]=DE&orders[some][total][gte]=100', [2]],
    ['orders[none][country]=DE', [3, 4, 5]],
    ['orders[none][country]=DE&orders[none][total][gte]=100', [1, 3, 4, 5]],
    ['orders[some][country][ne]=DE', [1, 4]],
    ['orders[some][country]=DE&orders[none][country]=FR', [2]],
    ['and[0][orders][some][country]=DE&and[1][orders][some][total][gte]=100', [1, 2]],
  ],
  'full text': [
    ['q=red lamp', [2, 1]],
    ['q=red lamp&sort=-q', [2, 1]],
    ['q=red lamp&sort=q', [1, 2]],
    ['q="red lamp"', [2]],
    ['q=lamp -red', [4]],
    ['q=table or chair&sort=id', [1, 5]],
    ["q=')(%26 table", [5]],
    ['not[q]=red', [3, 4, 5]],
  ],
  custom: [
    ['mine=true', [1, 4]],
    ['mine=false', [2, 5]],
    ['not[mine]=true', [2, 3, 5]],
  ],
  joined: [
    ['brand=Acme', [1, 4]],
    ['brand[ne]=Acme', [2, 3, 5]],
    ['or[0][origin]=DE&or[1][id]=3', [2, 3, 5]],
    ['sort=-brand', [3, 5, 2, 4, 1]],
  ],
  groups: [
    ['or[0][id]=1&or[1][id]=2', [1, 2]],
    ['or[0][id]=1&or[1][id]=6&or[2][id]=7', [1]],
    ['or[0][c]=a&or[0][price][lt]=6&or[1][c]=b', [2, 5]],
    ['active=true&or[0][id]=1&or[1][id]=2', [1]],
    ['not[c]=a&not[active]=true', [2, 3, 5]],
    ['not[or][0][c]=b&not[or][1][active]=true', [3, 5]],
    ['or[0][name]=&or[1][id]=2', [2]],
    ['not[name]=', all],
    ['and[0][c]=a&and[1][active]=true', [1, 4]],
  ],
};

describe.each(Object.entries(matches))('%s', (_kind, cases) => {
  test.each(cases)('%s gives %j', async (input, ids) => {
    expect(await find(input)).toEqual(ids);
  });
});

test.each([
  ['id=1.5', 'id'],
  ['name=%00', 'name'],
  ['q=%00', 'q'],
  ['attrs.color=%00', 'color'],
  ['price=1,5', 'price'],
  ['price=1e999999', 'price'],
  ['released=03/04/2024', 'released'],
  ['released=2023-02-29', 'released'],
  ['released=0000-01-01', 'released'],
  ['created=2024-03-10T08:00:00%2B16:00', 'created'],
  ['status=gone', 'status'],
  ['uid=1', 'uid'],
  ['sizes=1', 'sizes'],
  ['sizes[hasAny]=1', 'sizes'],
  ['attrs.secret=1', 'attrs'],
  ['sort=password', 'sort'],
  ['sort=name;drop', 'sort'],
  ['sort=origin', 'sort'],
  ['__proto__[x]=1', '__proto__'],
  ['constructor=1', 'constructor'],
  ['constructor[prototype][x]=1', 'constructor'],
])('%s is refused, by the name %s', async (input, name) => {
  const { status, issues } = await refusalOf(() => run(input));
  expect(status).toBe(400);
  expect(issues.map((issue) => String(issue.path))).toEqual([expect.stringContaining(name)]);
  expect(Object.prototype).not.toHaveProperty('x');
});

describe.each(['UTC', 'Asia/Tokyo', 'America/Los_Angeles'])('a New York day, with process and server in %s', (zone) => {
  afterEach(() => void vi.unstubAllEnvs());

  test.each([
    ['created[lte]=2024-03-10', [1, 2, 5]],
    ['created[lt]=2024-03-10', [5]],
    ['created[gte]=2024-03-10', [1, 2, 4]],
    ['created[gt]=2024-03-10', [4]],
    ['created=2024-03-10', [1, 2]],
    ['created[ne]=2024-03-10', [3, 4, 5]],
    ['created[in]=2024-03-09,2024-03-11', [4, 5]],
    ['released=2024-02-29', [1]],
  ])('%s gives %j', async (input, ids) => {
    vi.stubEnv('TZ', zone);
    const { rows } = await withRollback(database.pool, async (client) => {
      await client.query(sql`select set_config('TimeZone', ${zone}, true)`);
      return products.run(client, products.parse(input, { timeZone: 'America/New_York' }), { context });
    });
    expect(idsOf(rows)).toEqual(ids);
  });
});

describe('the SQL', () => {
  test.each([
    ['name=Lee', 0],
    ['brand=', 0],
    ['brand=Acme', 1],
    ['sort=brand', 1],
    ['brand=Acme&not[origin]=DE&sort=brand', 1],
  ])('%s joins brands %i times', async (input, times) => {
    expect(queryOf(input).text.split('join brands')).toHaveLength(times + 1);
    await expect(queryOf(input)).toBeValidSql(database.pool);
  });

  test('JSON equality is containment, which a GIN index serves', () => {
    expect(queryOf('attrs.color=red')).toContainSql('p.attrs @> $1');
  });

  test('the filters of one relation share one EXISTS', () => {
    expect(queryOf('orders[some][country]=DE&orders[some][total]=1').text.match(/exists/gi)).toHaveLength(1);
  });

  test('relevance is not sorted on without words', () => {
    expect(queryOf('q=lamp').text).toContain('ts_rank');
    expect(queryOf('q=').text).not.toContain('ts_rank');
  });
});

describe('typed columns', () => {
  const column = <T>(name: string, sqlType: string, decode: (text: string) => T, labels?: string[]) =>
    annotate(sql<T>`${sql.id('p', name)}`, {
      type: { sqlType, nullable: name !== 'id', encode: String, decode, ...(labels && { labels }) },
    });
  const id = column('id', 'integer', BigInt);
  const price = column('price', 'numeric', (text) => ({ amount: text }));
  const status = column('status', 'status', (text) => text.toUpperCase(), ['draft', 'live']);
  const typed = defineSearch({
    select: { id, price, name: sql<string>`p.name` },
    from: sql`products p`,
    scope: sql`p.id <= 5`,
    fields: {
      id: field.of(id),
      price: field.of(price, { sort: true }),
      status: field.of(status, { facet: true }),
      name: field.of(column('name', 'text', String)),
      active: field.of(column('active', 'boolean', (text) => text.startsWith('t'))),
    },
    key: ['id'],
  });
  const runTyped = (input: string) => typed.run(database.pool, typed.parse(input));

  test.each([
    ['id[gte]=4', [4n, 5n]],
    ['id=99999999999', []],
    ['price[gt]=20.5', [4n]],
    ['status=Draft', [2n]],
    ['status[ne]=live', [2n, 3n]],
    ['name[contains]=mit', [1n, 4n]],
    ['active=yes', [1n, 4n]],
  ])('%s filters as its type does', async (input, ids) => {
    expect(idsOf((await runTyped(input)).rows)).toEqual(ids);
  });

  test.each(['id=x', 'price=1,5', 'status=gone', 'id[contains]=1'])('%s is refused', async (input) => {
    expect((await refusalOf(() => runTyped(input))).status).toBe(400);
  });

  test('those in select are decoded, on a cursor page too, and NULL stays null', async () => {
    const first = await runTyped('id[in]=1,3&sort=price&limit=1');
    const second = await runTyped(`id[in]=1,3&sort=price&limit=1&after=${first.next}`);
    expect([...first.rows, ...second.rows]).toEqual([
      { id: 1n, price: { amount: '10.00' }, name: 'Smith, Jo' },
      { id: 3n, price: null, name: '50%_off' },
    ]);
  });

  test('facet values are decoded', async () => {
    expect((await runTyped('id=2&facets=status')).facets).toEqual({ status: [{ value: 'DRAFT', count: 1 }] });
  });
});
