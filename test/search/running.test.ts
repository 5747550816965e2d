import { sql, type Fragment } from 'sqlweave';
import { database } from 'sqlweave/db';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { expectWords, untyped, type Words } from '../core/support.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { idsOf } from './catalog.js';
import { searchOf } from './outcomes.js';

const server = useDatabase(`
  create table days (id bigint primary key, day date);
  insert into days values (1, '2024-03-10');
  create table t (id int, name text, tags text[], n bigint, day date);
  insert into t values (1, 'b', '{x,x,y}', 9007199254740993, '2024-03-10'), (2, 'a', '{y}', 7, null), (3, 'c', null, 7, null)`);

const days = defineSearch({ select: sql`id, day`, from: sql`days`, fields: { id: field.integer('id') }, key: ['id'] });

test("a search on a database gives rows by that layer's codecs", async () => {
  expect((await days.run(database(server.pool), days.parse(''))).rows).toEqual([{ id: 1n, day: '2024-03-10' }]);
});

test('a signal stops a search on a database, and is refused on a bare pool', async () => {
  const options = { signal: AbortSignal.abort() };
  await expect(days.run(database(server.pool), days.parse(''), options)).rejects.toMatchObject({ code: '57014' });
  await expect(days.run(server.pool, days.parse(''), options)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
});

test('query() gives the rows that run() gives, on a pool and on a database', async () => {
  const typed = table('days', {
    id: t.bigint(),
    day: t.custom({ sqlType: 'date', encode: (parts: string[]) => parts.join('-'), decode: (text) => text.split('-') }),
  });
  const search = defineSearch({
    select: { ...typed, n: sql<number>`7` },
    from: typed,
    fields: { id: field.of(typed.id) },
    key: ['id'],
  });
  const row = { id: 1n, day: ['2024', '03', '10'], n: 7 };
  for (const [input, expected] of [
    ['', row],
    ['fields=n,day', { n: 7, day: row.day }],
  ] as const) {
    const request = search.parse(input);
    const query = search.query(request, { paginate: false });
    expect((await search.run(server.pool, request)).rows).toEqual([expected]);
    expect((await server.pool.query(query)).rows).toEqual([expected]);
    expect(await database(server.pool).all(query)).toEqual([expected]);
    expect((await server.pool.query(search.query(request))).rows).toEqual([{ ...expected, sqlweave0: '1' }]);
  }
});

test('a select that reuses a column’s name pages by the column', async () => {
  const renamed = searchOf(
    { name: field.text('name', { sort: true }) },
    { select: { id: sql`id`, name: sql`${10}::int - id` } },
  );
  const first = await renamed.run(server.pool, renamed.parse('sort=name&limit=1'));
  const rest = await renamed.run(server.pool, renamed.parse({ sort: 'name', after: first.next }));
  expect(idsOf([...first.rows, ...rest.rows])).toEqual([2, 1, 3]);
});

test('a facet counts rows, and keeps each value exact', async () => {
  const counted = searchOf({
    tags: field.array('tags', 'text', { facet: true }),
    n: field.integer('n', { facet: true }),
    day: field.date('day', { facet: true }),
  });
  const { facets, total } = await counted.run(server.pool, counted.parse('facets=tags,n,day&count=true'));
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

test('only the helper columns are taken out of a row', async () => {
  const row = { sqlweave0: '1', sqlweavesort10: '1', sqlweave1x: 1, my_sqlweave1: 2 };
  expect((await days.run(recorder([row]), days.parse(''))).rows).toEqual([{ sqlweave1x: 1, my_sqlweave1: 2 }]);
});

test('a pool gets the page and its total at once', async () => {
  const events: string[] = [];
  async function query() {
    events.push('start');
    await null;
    events.push('end');
    return { rows: [] };
  }
  await days.run({ query, totalCount: 0 } as never, days.parse('count=true'));
  expect(events).toEqual(['start', 'start', 'end', 'end']);
});

describe.skipIf(!isRealServer)('a database', () => {
  const counted = (waiting: Fragment) =>
    searchOf({ name: field.text('name', { facet: true }) }, { from: sql`t, ${waiting}` });
  const asked = 'count=true&facets=name';

  test('gets the page, the total and the facets at once', async () => {
    const search = counted(sql`pg_advisory_xact_lock_shared(1)`);
    const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`;
    const holder = await server.pool.connect();
    await holder.query('select pg_advisory_lock(1)');
    const page = search.run(database(server.pool), search.parse(asked));
    try {
      await expect.poll(async () => (await server.pool.query(waiting)).rowCount, { timeout: 20_000 }).toBe(3);
    } finally {
      holder.release(true);
    }
    expect((await page).total).toBe(3);
  });

  test('has one timeout for them all, also where they take turns', async () => {
    const search = counted(sql`pg_sleep(0.3)`);
    const client = await server.pool.connect();
    const page = search.run(database(client), search.parse(asked), { timeout: 700 });
    await expect(page.finally(() => client.release())).rejects.toMatchObject({ code: '57014' });
  });
});

test.each<[what: string, client: unknown, options: object, words: Words]>([
  ['no client', undefined, {}, ['undefined', 'pg.Pool']],
  ['a client whose query is no function', { query: 1 }, {}, ['an object', 'pg.Pool']],
  ['a timeout on what only looks like a database', { query() {}, all() {} }, { timeout: 5 }, ['timeout', 'database(']],
  ['an unknown option', recorder(), { user: 1 }, ['`user`', 'context, signal, timeout']],
])('run() refuses %s', async (_what, client, options, words) => {
  const error = await days.run(untyped(client), days.parse(''), options).catch((error) => error);
  expect(error.code).toBe('INVALID_VALUE');
  expectWords(error.message, ['run()', ...words]);
});
