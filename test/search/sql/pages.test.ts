import { readFileSync } from 'node:fs';
import { type CompiledQuery, eq, optional, sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { matchers, recorder, withRollback } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { catalogSql, context, idsOf, products, refusalOf, scope, type User } from '../catalog.js';

expect.extend(matchers);

const database = useDatabase(catalogSql);

const run = (input: string, user: User = context) =>
  products.run(database.pool, products.parse(input), { context: user });

const plain = {
  select: sql<{ id: number; c: string | null }>`p.id, p.c`,
  from: sql`products p`,
  fields: { id: field.integer('p.id'), price: field.decimal('p.price', { sort: true }) },
  key: ['id'],
} as const;

describe('numbered pages', () => {
  test.each([
    ['limit=2', [1, 2]],
    ['limit=2&page=1', [1, 2]],
    ['limit=2&page=3', [5]],
    ['limit=2&page=4', []],
    ['limit=2&offset=0', [1, 2]],
    ['limit=2&offset=3', [4, 5]],
    ['limit=2&page=2&sort=-price', [2, 1]],
  ])('%s gives %j, and the total of all pages', async (input, ids) => {
    const { rows, total } = await run(`${input}&count=true`);
    expect({ ids: idsOf(rows), total }).toEqual({ ids, total: 5 });
  });

  test('their cursors lead to the pages beside them', async () => {
    const { next, previous } = await run('limit=2&page=2');
    expect(idsOf((await run(`limit=2&after=${next}`)).rows)).toEqual([5]);
    expect(idsOf((await run(`limit=2&before=${previous}`)).rows)).toEqual([1, 2]);
  });

  test('the default limit applies', async () => {
    const search = defineSearch({ ...plain, limit: { default: 3, max: 5 } });
    expect(idsOf((await search.run(database.pool, search.parse(''))).rows)).toEqual([1, 2, 3]);
  });

  test.each(['page=0', 'offset=-1', 'page=1&offset=1', 'page=99999999999999999999'])('%s is refused', async (input) => {
    expect((await refusalOf(() => run(input))).status).toBe(400);
  });
});

describe('sorting', () => {
  test.each([
    ['c', [1, 4, 5, 2, 3]],
    ['-c', [3, 2, 5, 4, 1]],
    ['c,-price', [4, 1, 5, 2, 3]],
    ['+created', [5, 1, 2, 4, 3]],
    ['status,-active', [2, 4, 1, 5, 3]],
  ])('sort=%s gives %j', async (sort, ids) => {
    expect(idsOf((await run(`sort=${sort}`)).rows)).toEqual(ids);
  });
});

describe('cursors', () => {
  test('a lone page has none, and no total or facets unless asked', async () => {
    expect(await run('id=2&limit=1')).toEqual({ rows: [{ id: 2, name: 'Lee' }], next: null, previous: null });
  });

  test('are URL-safe', async () => {
    expect((await run('sort=name,created&limit=1')).next).toMatch(/^[\w.~-]+$/);
  });

  test('outlive their row', async () => {
    const { next } = await run('sort=price&limit=2');
    const { rows } = await withRollback(database.pool, async (client) => {
      await client.query('delete from products where id = 1');
      return products.run(client, products.parse(`sort=price&after=${next}`), { context });
    });
    expect(idsOf(rows)).toEqual([2, 4, 3]);
  });

  test.each(['sort=-price', 'sort=name', 'sort=price,name', ''])('are refused under "%s"', async (sort) => {
    const { next } = await run('sort=price&limit=2');
    const { issues } = await refusalOf(() => run(`${sort}&after=${next}`));
    expect(String(issues[0]!.path)).toBe('after');
  });

  test('are refused when cut short or edited, at any place', async () => {
    const cursor = (await run('sort=price,created&limit=2')).next!;
    for (let at = 1; at < cursor.length; at++) {
      const edited = cursor.slice(0, at - 1) + (cursor[at - 1] === 'A' ? 'z' : 'A') + cursor.slice(at);
      for (const damaged of [cursor.slice(0, at), edited]) {
        expect((await refusalOf(() => run(`sort=price,created&after=${damaged}`))).status).toBe(400);
      }
    }
  });

  test('are refused when well formed, but with a value that the column cannot hold', async () => {
    const byText = defineSearch({ ...plain, fields: { ...plain.fields, price: field.text('p.name', { sort: true }) } });
    const { next } = await byText.run(database.pool, byText.parse('sort=price&limit=1'));
    expect((await refusalOf(() => run(`sort=price&after=${next}`))).status).toBe(400);
  });

  test.each([
    ['created', [2, 4, 3]],
    ['released', [2, 3, 5]],
  ])('on %s mean the same under other session settings', async (sort, ids) => {
    const { next } = await withRollback(database.pool, async (client) => {
      await client.query("set local DateStyle = 'SQL, DMY'; set local TimeZone = 'Asia/Kolkata'");
      return products.run(client, products.parse(`sort=${sort}&limit=2`), { context });
    });
    expect(idsOf((await run(`sort=${sort}&after=${next}`)).rows)).toEqual(ids);
  });

  test('a page of several branches is a UNION ALL with the scope in each', async () => {
    const { next } = await run('sort=c,-brand&limit=1');
    const query = products.query(products.parse(`sort=c,-brand&or[0][id]=1&or[1][id]=6&after=${next}`), { context });
    expect(query).toContainSql('union all');
    expect(query).toRequireCondition(scope(context));
  });

  // Users keep cursors in links. Add to this file, and never change or regenerate a line of it.
  const issued: { search: string; cursor: string; after: number[]; before: number[] }[] = JSON.parse(
    readFileSync(new URL('issued-cursors.json', import.meta.url), 'utf8'),
  );

  test.each(issued)('one issued by an earlier version for $search still opens', async ({ search, cursor, ...ids }) => {
    expect(idsOf((await run(`${search}&after=${cursor}`)).rows)).toEqual(ids.after);
    expect(idsOf((await run(`${search}&before=${cursor}`)).rows)).toEqual(ids.before);
  });
});

describe('totals and facets', () => {
  test('the total counts products, whatever the cursor', async () => {
    const filter = 'orders[some][country]=DE&brand[null]=false&limit=1';
    const { next } = await run(filter);
    expect(await run(`${filter}&count=true&after=${next}`)).toMatchObject({ rows: [{ id: 2 }], total: 2 });
  });

  test.each([
    ['facets=status&limit=1', { status: { live: 3, draft: 1, null: 1 } }],
    ['facets=brand&c=a', { brand: { Acme: 2, Bolt: 1 } }],
    ['facets=status,brand&status=live&brand=Bolt', { status: { live: 1, draft: 1 }, brand: { Acme: 2, Bolt: 1 } }],
    ['facets=status&status[ne]=live&c=a', { status: { live: 3 } }],
    ['facets=status&or[0][status]=draft&or[1][id]=1', { status: { live: 1, draft: 1 } }],
    ['facets=status&id=0', { status: {} }],
  ])('%s counts %j', async (input, expected) => {
    const counts = Object.entries((await run(input)).facets!).map(([name, values]) => [
      name,
      Object.fromEntries(values.map(({ value, count }) => [value, count])),
    ]);
    expect(Object.fromEntries(counts)).toEqual(expected);
  });

  test('a facet keeps the type of its values', async () => {
    expect((await run('facets=active&id=1')).facets).toEqual({ active: [{ value: true, count: 1 }] });
    expect((await run('facets=active&id=2')).facets).toEqual({ active: [{ value: false, count: 1 }] });
  });

  test.each([
    { kind: 'a pg client', searches: 2, wraps: false },
    { kind: 'any object with query()', searches: 1, wraps: true },
  ])('queries never overlap on $kind, with $searches at once', async ({ searches, wraps }) => {
    const events: string[] = [];
    const client = await database.pool.connect();
    const query = (compiled: CompiledQuery) => {
      events.push('start');
      return client.query(compiled).finally(() => events.push('end'));
    };
    const watched = Object.assign(wraps ? {} : (Object.create(client) as object), { query });
    const request = products.parse('count=true&facets=status,brand');
    const pages = Array.from({ length: searches }, () => products.run(watched, request, { context }));
    await Promise.all(pages).finally(() => client.release());
    expect(events.join(' ')).toMatch(/^start end( start end)+$/);
  });
});

describe('scope', () => {
  test('follows the context in the page, the total and the facets', async () => {
    expect(await run('count=true&facets=status&not[id]=0&mine=true', { id: 10, tenantId: 2 })).toMatchObject({
      rows: [{ id: 6 }],
      total: 1,
      facets: { status: [{ value: 'live', count: 1 }] },
    });
  });

  test('is required by every query that is sent', async () => {
    const client = recorder([], [{ count: 0, total: 0 }], [], []);
    await products.run(client, products.parse('or[0][id]=1&or[1][id]=6&facets=status,brand'), { context });
    expect(client.queries.length).toBeGreaterThan(1);
    for (const query of client.queries) expect(query).toRequireCondition(scope(context));
  });

  test('a fragment with OR does not swallow the filters', async () => {
    const search = defineSearch({ ...plain, scope: sql`p.id = 1 or p.id = 2` });
    expect(idsOf((await search.run(database.pool, search.parse('id=2&id=3'))).rows)).toEqual([2]);
  });

  const absent = defineSearch({ ...plain, scope: (user: Partial<User>) => eq('p.tenant_id', optional(user.tenantId)) });

  test.each([
    ['query() with no context', () => products.query(products.parse(''), {} as never)],
    ['where() with no context', () => products.where(products.parse(''), {} as never)],
    ['run() with no context', () => products.run(database.pool, products.parse(''), undefined as never)],
    ['an absent scope', () => absent.run(database.pool, absent.parse('id=1'), { context: {} })],
  ])('%s throws MISSING_CONDITION', async (_name, action) => {
    await expect(async () => action()).rejects.toMatchObject({ code: 'MISSING_CONDITION' });
  });
});

describe('columns', () => {
  test('sparse fields need not hold the key or the sort', async () => {
    const first = await run('fields=name&sort=price&limit=1');
    const second = await run(`fields=name&sort=price&limit=1&after=${first.next}`);
    expect([...first.rows, ...second.rows]).toStrictEqual([{ name: 'Jo' }, { name: 'Smith, Jo' }]);
  });

  test.each(['fields=price', 'facets=price'])('%s is refused, as it is not offered', async (input) => {
    expect((await refusalOf(() => run(input))).status).toBe(400);
  });

  test('a select of one fragment pages with no helper column', async () => {
    const search = defineSearch(plain);
    const { next } = await search.run(database.pool, search.parse('sort=price&limit=1'));
    const { rows } = await search.run(database.pool, search.parse(`sort=price&limit=1&after=${next}`));
    expect(rows).toStrictEqual([{ id: 1, c: 'a' }]);
  });
});

describe('without run()', () => {
  test('paginate: false gives every matching row in order, with no helper column', async () => {
    const { next } = await run('sort=-price&limit=3');
    for (const paging of ['page=2', `after=${next}`]) {
      const request = products.parse(`brand=Acme&sort=-price&limit=1&${paging}`);
      const { rows } = await database.pool.query(products.query(request, { context, paginate: false }));
      expect(rows).toEqual([
        { id: 4, name: 'Smith' },
        { id: 1, name: 'Smith, Jo' },
      ]);
    }
  });

  test.each([
    ['limit=1&sort=brand', [1, 2, 3, 4, 5]],
    ['name=Lee', [2]],
    ['brand=Acme', [1, 4]],
    ['brand[null]=true', [3]],
    ['or[0][origin][ne]=US&or[1][id]=1', [1, 2, 3, 5]],
  ])('where() of %s is a clause that matches %j', async (input, ids) => {
    const clause = products.where(products.parse(input), { context });
    const { rows } = await database.pool.query(sql`select p.id from products p ${clause} order by p.id`);
    expect(idsOf(rows)).toEqual(ids);
  });
});
