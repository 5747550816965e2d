import { expect, test } from 'vitest';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { defineSearch, field } from 'sqlweave/search';
import { t, table } from 'sqlweave/typed';
import { useDatabase } from '../support/database.js';

const server = useDatabase(
  "create table days (id bigint primary key, day date); insert into days values (1, '2024-03-10')",
);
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
