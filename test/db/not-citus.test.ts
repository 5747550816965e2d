// What the support for Citus must not cost elsewhere. The matrix's `citus` leg tests Citus itself.
import { desc, sql } from 'sqlweave';
import { database, type Database, type QueryEvent } from 'sqlweave/db';
import { loader } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { posts } from '../entity/tables.js';
import { isRealServer, useDatabase } from '../support/database.js';
import { poolForTest } from './drivers.js';
import { startWiretap } from './wiretap.js';

const server = useDatabase();
const settings = { 'app.tenant': 1 };
const SET = 'SELECT pg_catalog.set_config($1, $2, true)';
const latest = (db: Database<unknown>) => loader(db, posts.authorId, { orderBy: desc(posts.id), limit: 2 }).all(1);

test.skipIf(!isRealServer)(
  'a connection is asked once whether it is to Citus, and `onQuery` is not told',
  async (context) => {
    const tap = await startWiretap(server.url, context);
    const texts: string[] = [];
    const db = database(poolForTest('pg', tap.url), { onQuery: ({ text }) => void texts.push(text) });
    const questions = () => tap.sent.filter(({ body }) => body.includes('citus')).length;
    await db.transaction(() => {});
    expect(questions()).toBe(0);
    for (let round = 0; round < 2; round++) await db.transaction(() => {}, { settings });
    expect(questions()).toBe(1);
    expect(texts).toEqual(['BEGIN', 'COMMIT', 'BEGIN', SET, 'COMMIT', 'BEGIN', SET, 'COMMIT']);
  },
);

test.skipIf(!isRealServer)('a time-out bounds the question', async (context) => {
  const tap = await startWiretap(server.url, context);
  const db = database(poolForTest('pg', tap.url), { timeout: 1000 });
  const stalled = tap.stallAt('citus');
  await expect(latest(db)).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  await stalled;
  expect(await db.value(sql`select 1`)).toBe(1);
});

test('a recorder is not asked', async () => {
  const client = recorder();
  await database(client).transaction(latest, { settings });
  expect(client.queries.map(({ text }) => text)).toEqual(['BEGIN', SET, expect.stringContaining('LATERAL'), 'COMMIT']);
});

test("a loader's limit reads no more rows than it gives", async () => {
  await server.pool.query(`
    create table posts as select id, id % 2 as author_id, 'a' as title from generate_series(1, 10000) as id;
    create index on posts (author_id, id);
    analyze posts`);
  const sent: QueryEvent[] = [];
  const db = database(server.pool, { onQuery: (event) => void sent.push(event), includeValues: true });
  expect(await latest(db)).toMatchObject([{ id: 9999 }, { id: 9997 }]);
  const plan = await db.explain(sql.raw(sent[0]!.text, sent[0]!.values as never[]), { analyze: true });
  const counts = [...JSON.stringify(plan).matchAll(/"Actual Rows":(\d+)/g)].map(([, count]) => Number(count));
  expect(Math.max(...counts)).toBe(2);
});

test('behind a wrapper, a limit that both forms fail with 0A000 gives the first error', async () => {
  const refusal = (message: string) => Object.assign(new Error(message), { code: '0A000', severity: 'ERROR' });
  await expect(latest(database(recorder(refusal('first'), refusal('second'))))).rejects.toThrow('first');
});
