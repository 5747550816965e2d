import { sql, type Fragment } from 'sqlweave';
import { database, type Database, type DatabaseOptions } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { from, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { useDatabase } from '../support/database.js';
import { DRIVERS, poolForTest } from './drivers.js';
import { collect } from './rig.js';

const server = useDatabase(`
  create domain big as bigint;
  create domain bigs as bigint[];
  create type mood as enum ('calm');
  create table counts (row_id bigint primary key, all_seen bigint[] not null);
  insert into counts values (1, '{2}'), (3, '{4}')`);

const counts = table('counts', { row_id: t.bigint().primaryKey(), all_seen: t.bigint().array() });
const open = (options: DatabaseOptions) => database(server.pool, options);
const base = { from: counts, fields: { id: field.integer('row_id', { facet: true }) }, key: ['id' as const] };

const WAYS = Object.entries<(db: Database, query: Fragment) => Promise<unknown[]>>({
  all: (db, query) => db.all(query),
  prepare: (db, query) => db.all(query, { prepare: true }).then(() => db.all(query, { prepare: true })),
  stream: (db, query) => collect(db.stream(query, { batchSize: 1 })),
  pipeline: async (db, query) => (await db.pipeline([query, query]))[1],
  savepoint: (db, query) => db.transaction((tx) => tx.transaction((inner) => inner.all(query))),
});

describe.each([...DRIVERS, 'pg in pipeline mode'])('on %s', (driver) => {
  const connect = (options: DatabaseOptions) =>
    database(poolForTest(driver.split(' ')[0]!, server.url, { pipeline: driver.includes(' ') }), options);

  test.each([
    ['number', Number],
    ['string', String],
    ['bigint', BigInt],
  ] as const)("bigint: '%s' holds for arrays and domains, and for no declared column", async (bigint, as) => {
    const db = connect({ bigint });
    const template = sql`select -1::bigint as a, null::bigint as b, '{{1,NULL}}'::bigint[] as c, 2::big as d,
      array[3]::big[] as e, '{4}'::bigs as f, array['{5}'::bigs] as g, 6 as h, 7::numeric as i, '[8]'::json as j`;
    const row = { a: as(-1), b: null, c: [[as(1), null]], d: as(2), e: [as(3)], f: [as(4)], g: [[as(5)]] };
    const typed = from(counts)
      .select({ before: sql`row_id`, ...counts, after: sql`all_seen` })
      .where(sql`row_id = 1`);
    for (const [way, read] of WAYS) {
      expect(await read(db, template), way).toEqual([{ ...row, h: 6, i: '7', j: [8] }]);
      expect(await read(db, typed), way).toEqual([{ before: as(1), row_id: 1n, all_seen: [2n], after: [as(2)] }]);
    }
  });

  test("bigint: 'number' refuses what it would round, and the connection goes on", async () => {
    const db = connect({ bigint: 'number' });
    const refusal = { code: 'UNREADABLE_VALUE', message: expect.stringContaining('too large for a number') };
    for (const value of [
      '9007199254740992',
      '-9007199254740992',
      'array[9007199254740993]',
      'array[9007199254740993]::big[]',
    ])
      for (const [way, read] of WAYS)
        await expect(read(db, sql`select ${sql.raw(value)}`), way).rejects.toMatchObject(refusal);
    expect(await db.value(sql`select -9007199254740991`)).toBe(Number.MIN_SAFE_INTEGER);
  });

  test('the write after a refused value has run when it resolves', async () => {
    const db = connect({ bigint: 'number' });
    await db.transaction(async (tx) => {
      await expect(tx.all(sql`select ${2n ** 60n}::bigint`)).rejects.toMatchObject({ code: 'UNREADABLE_VALUE' });
      expect(await tx.run(sql`update counts set row_id = row_id where row_id > ${0}`)).toBe(2);
    });
  });

  test("camelCase renames a template's keys, but not those in JSON or of a typed statement", async () => {
    const db = connect({ camelCase: true });
    const template = sql`select n as row_id, '{"a_b":1}'::jsonb as the_doc, array['calm']::mood[] as all_moods from generate_series(1, 2) n`;
    for (const [way, read] of WAYS) {
      expect(await read(db, template), way).toEqual(
        [1, 2].map((rowId) => ({ rowId, theDoc: { a_b: 1 }, allMoods: ['calm'] })),
      );
      expect(
        await read(
          db,
          from(counts)
            .select({ my_key: sql`1` })
            .limit(1),
        ),
        way,
      ).toEqual([{ my_key: 1 }]);
    }
  });

  test.each([sql`true`, sql`false`])('camelCase refuses two columns with one key, where $text', async (condition) => {
    const db = connect({ camelCase: true });
    for (const [way, read] of WAYS) {
      await expect(read(db, sql`select 1 as a_b, 2 as "aB" where ${condition}`), way).rejects.toMatchObject({
        code: 'DUPLICATE_COLUMN',
        message: expect.stringContaining('`a_b` and `aB` have one key'),
      });
    }
  });
});

test('two databases on one pool keep their own options, and query() has none', async () => {
  const query = sql`select array[1]::big[] as the_ids, 9223372036854775807::text as top`;
  const shaped = open({ bigint: 'string', camelCase: true });
  for (const db of [shaped, open({}), shaped])
    expect(await db.one(query)).toMatchObject(db === shaped ? { theIds: ['1'] } : { the_ids: [1n] });
  expect(await shaped.value(sql`select 9223372036854775807`)).toBe('9223372036854775807');
  const { rows } = await open({ bigint: 'number', camelCase: true }).query('select 1::bigint as a_b');
  expect(rows).toEqual([{ a_b: '1' }]);
});

test('camelCase keeps the underscores at the ends of a name, and its capitals', async () => {
  const row = await open({ camelCase: true }).one(
    sql`select 1 as _a_b_, 2 as line_2, 3 as "HTML_text", 4 as a__b, 5 as "größe_ä", 6`,
  );
  expect(Object.keys(row)).toEqual(['_aB_', 'line2', 'HTMLText', 'aB', 'größeÄ', '?column?']);
  expect(Object.values(row)).toEqual([1, 2, 3, 4, 5, 6]);
});

test('value(), run(), explain() and a schema work with both options', async () => {
  const db = open({ bigint: 'number', camelCase: true });
  const query = sql`select count(*) as row_count from counts`;
  expect(await db.value(query)).toBe(2);
  expect(await db.one(query, { schema: z.object({ rowCount: z.number() }) })).toEqual({ rowCount: 2 });
  expect(await db.run(sql`select 9007199254740993 as a_b, 2 as "aB"`)).toBe(1);
  expect((await db.explain(query)).Plan['Node Type']).toBe('Aggregate');
});

test('repositories and loaders give what their table declares', async () => {
  const db = open({ bigint: 'string', camelCase: true });
  const all = repository(db, counts);
  const row = { row_id: 1n, all_seen: [2n] };
  expect([await all.find(1n), await all.upsert(row), await loader(db, counts.row_id).one(1n)]).toEqual([row, row, row]);
  expect(await loader(db, counts.row_id, { limit: 1 }).all(1n)).toEqual([row]);
  expect(await all.upsertMany([row], { returning: true })).toEqual([row]);
  expect(await all.count()).toBe(2);
});

test.each([
  { kind: 'a fragment', select: sql`row_id`, rows: [{ rowId: 1 }, { rowId: 3 }] },
  { kind: 'keys', select: { my_id: sql`row_id` }, rows: [{ my_id: 1 }, { my_id: 3 }] },
  { kind: 'typed columns', select: { my_id: counts.row_id }, rows: [{ my_id: 1n }, { my_id: 3n }] },
])('a search that selects $kind pages, counts and gives facets', async ({ select, rows }) => {
  const db = open({ bigint: 'number', camelCase: true });
  const search = defineSearch({ ...base, select: select as Fragment });
  const first = await search.run(db, search.parse('limit=1&count=true&facets=id'));
  const second = await search.run(db, search.parse({ limit: 1, after: first.next }));
  expect([...first.rows, ...second.rows]).toEqual(rows);
  expect(first).toMatchObject({ total: 2, facets: { id: [{ count: 1 }, { count: 1 }] } });
});

test("camelCase renames a recorder's rows, each by its own keys, and leaves the originals", async () => {
  const rows = [{ a_b: 1 }, { a_b: 2, c_d: 3 }];
  expect(await database(recorder(rows), { camelCase: true }).all(sql`select 1`)).toEqual([{ aB: 1 }, { aB: 2, cD: 3 }]);
  expect(rows).toEqual([{ a_b: 1 }, { a_b: 2, c_d: 3 }]);
});
