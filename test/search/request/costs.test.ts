// The limits and the shapes of SQL that keep a request cheap. `npm run bench` times them.
import { sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { definition, errorOf, repeat } from './rig.js';

const inOslo = defineSearch({ ...definition, timeZone: 'Europe/Oslo' });
const dayOf = (n: number) => new Date(n * 86_400_000).toISOString().slice(0, 10);
const ZONES = Intl.supportedValuesOf('timeZone');
const keys = (make: (n: number) => string) => (count: number) => repeat(count, make).join('&');

test.each<[what: string, limit: number, make: (count: number) => string]>([
  ['days in a zone', 1000, keys((n) => `created=${dayOf(n)}`)],
  ['local times in a zone', 100, keys((n) => `created=${dayOf(n)}T12:00`)],
  ['zones', 10, keys((n) => `created=2024-01-01[${ZONES[n]}]`)],
  ['lists with a blank item', 200, keys((n) => `or[${n}][id][in][]=`)],
  ['lists with no item', 200, keys((n) => `or[${n}][id][in]=,`)],
  ['keys with no value', 200, keys((n) => `or[${n}][id]`)],
  [
    'characters of full text',
    3000,
    (count) => `${keys((n) => `q=${String(n).repeat(600)}`)(4)}&q=${'é'.repeat(count - 2400)}`,
  ],
])('a request may hold only so many %s', (_what, limit, make) => {
  expect(() => inOslo.parse(make(limit))).not.toThrow();
  expect(errorOf(make(limit + 1), inOslo).issues).toMatchObject([
    { code: 'LIMIT_EXCEEDED', message: expect.stringContaining(String(limit)) },
  ]);
});

test.each([
  ['empty fields of a form', keys((n) => `field${n}=`)],
  ['blank items of one list', keys((n) => `id[in][${n}]=`)],
  ['times with an offset', keys((n) => `created=${dayOf(n)}T12:00Z`)],
])('2,000 %s are no fault', (_what, make) => {
  expect(() => inOslo.parse(make(2000))).not.toThrow();
});

describe('with long values', () => {
  const database = useDatabase(`
    create table items as
      select id, nullif(id % 3, 0) as a, nullif(id % 4, 1) as b, jsonb_build_object('n', id) as attrs,
        repeat('Ab%_', id) as name
      from generate_series(1, 24) id`);
  const items = defineSearch({
    select: { id: sql<number>`id` },
    from: sql`items`,
    scope: sql`id <> 8`,
    fields: {
      id: field.integer('id'),
      a: field.integer('a', { sort: true }),
      b: field.integer('b', { sort: true }),
      name: field.text('name'),
      attrs: field.json('attrs', { n: 'integer' }),
    },
    key: ['id'],
  });
  const find = (input: object) => items.run(database.pool, items.parse(input));
  const idsWhere = async (rest: string) =>
    (await database.pool.query(`select id from items where id <> 8 and ${rest}`)).rows;
  const evens = repeat(2000, (n) => String(2 * n));

  test.each([
    ['a,-b', 'a, b desc, id desc'],
    ['-a,b', 'a desc, b, id'],
  ])('a cursor under sort=%s finds each row once, with no copy of the filters', async (sort, order) => {
    const request = { id: { in: evens }, sort, limit: 1 };
    const expected = await idsWhere(`id % 2 = 0 order by ${order}`);
    let page = await find(request);
    for (const row of expected.slice(1)) {
      expect(items.query(items.parse({ ...request, after: page.next })).text).not.toContain('UNION');
      page = await find({ ...request, after: page.next });
      expect(page.rows).toEqual([row]);
    }
    expect(page.next).toBeNull();
    for (const row of expected.toReversed().slice(1)) {
      page = await find({ ...request, before: page.previous });
      expect(page.rows).toEqual([row]);
    }
  });

  test.each([
    ['in', 0],
    ['notIn', 1],
  ])("a JSON key's %s finds its rows, and hides the values from the planner", async (operator, remainder) => {
    const request = { attrs: { n: { [operator]: evens } } };
    expect((await find(request)).rows).toEqual(await idsWhere(`id % 2 = ${remainder} order by id`));
    const { text, values } = items.query(items.parse(request));
    const { rows } = await database.pool.query(`explain ${text}`, values);
    expect(JSON.stringify(rows)).not.toContain('3998');
  });

  test.each(['contains', 'startsWith', 'endsWith'])('%s hides a long text from the planner', async (operator) => {
    const request = { name: { [operator]: 'aB%_'.repeat(20) } };
    expect((await find(request)).rows).toEqual(await idsWhere('id >= 20 order by id'));
    expect((await find({ name: { [operator]: 'aB%%'.repeat(20) } })).rows).toEqual([]);
    const { text, values } = items.query(items.parse(request));
    const { rows } = await database.pool.query(`explain ${text}`, values);
    expect(JSON.stringify(rows)).not.toContain('aB');
  });
});
