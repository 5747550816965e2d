// What docs/scaling.md says of a pooler. Unlike the leg's own, each PgBouncer here keeps its sessions, as by default.
import pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { migrate } from 'sqlweave/migrate';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { poolForTest } from '../db/drivers.js';
import { collect, errorOf } from '../db/rig.js';
import { tags } from '../entity/tables.js';
import { createDatabase, queryOnce } from '../support/servers/databases.js';
import { startLocalCluster, type LocalCluster } from '../support/servers/local.js';
import { currentLeg } from './legs.js';
import { startPooler } from './pooler.js';

let cluster: LocalCluster;
beforeAll(async () => {
  cluster = await startLocalCluster();
});
afterAll(() => cluster.stop());

/** A new database behind a pooler whose sessions take turns, as they may under load. */
async function open(sessions = 2) {
  const { url: directUrl, drop } = await createDatabase(cluster.url);
  onTestFinished(drop);
  const pooler = await startPooler(currentLeg().pgbouncer!, directUrl, {
    default_pool_size: sessions,
    server_round_robin: 1,
  });
  onTestFinished(pooler.stop);
  const pool = poolForTest('pg', pooler.url, { max: sessions + 1 });

  /** Takes every session, and gives the function that frees them. */
  async function occupy() {
    const holders = await Promise.all(Array.from({ length: sessions }, () => pool.connect()));
    for (const holder of holders) await holder.query('begin');
    return () => Promise.all(holders.map((holder) => holder.query('commit').finally(() => holder.release())));
  }
  // The pooler opens a session only when all the others are taken.
  await occupy().then((free) => free());

  const directly = async (text: string) => (await queryOnce(directUrl, text)).flatMap(Object.values);
  return { db: database(pool), pool, url: pooler.url, directly, occupy };
}

const advisoryLocks = `
  select count(*)::int from pg_locks join pg_database d on d.oid = database
  where locktype = 'advisory' and datname = current_database()`;
const series = sql`select generate_series(1, 3) as n`;
const prepare = { prepare: true };

test('outside a transaction a lost statement is prepared again, writes once, and is left on the server', async () => {
  const { db, directly } = await open(3);
  await db.run(sql`create table entries (id int)`);
  for (const id of [1, 2, 3, 4, 5, 6]) await db.run(sql`insert into entries values (${id})`, prepare);
  expect(await directly('select id from entries order by id')).toEqual([1, 2, 3, 4, 5, 6]);
  const onNextSession = () => db.all(sql`select name from pg_prepared_statements`);
  expect([await onNextSession(), await onNextSession(), await onNextSession()].flat().length).toBeGreaterThan(1);
});

test('inside a transaction a lost statement fails', async () => {
  const { db } = await open();
  const read = () => db.transaction((tx) => tx.all(series, prepare));
  await read();
  await expect(read()).rejects.toMatchObject({ code: '26000' });
});

test('a stream on a lone client needs a transaction', async () => {
  const client = new pg.Client((await open()).url);
  await client.connect();
  onTestFinished(() => client.end());
  const db = database(client);
  await expect(collect(db.stream(series))).rejects.toMatchObject({ code: '34000' });
  expect(await db.transaction((tx) => collect(tx.stream(series)))).toHaveLength(3);
});

test('COPY loads and unloads, and a load that fails stores nothing', async () => {
  const { db, pool, directly } = await open();
  await db.run(sql`create table tags (id int primary key, label text)`);
  expect(await db.copyFrom(tags, 'label,id\na,1\n', { header: true })).toBe(1);
  await expect(db.copyFrom(tags, '2,b\nx,c\n')).rejects.toMatchObject({ code: '22P02' });
  expect(Buffer.concat(await collect(db.copyTo(sql`select * from tags where id < ${9}`))).toString()).toBe('1,a\n');

  const texts: string[] = [];
  const watched = database(pool, { onQuery: ({ text }) => void texts.push(text) });
  await repository(watched, tags).insertMany(Array.from({ length: 100 }, (_, n) => ({ id: n + 10, label: 'd' })));
  expect(texts).toContainEqual(expect.stringMatching(/^COPY /));
  expect(await directly('select count(*)::int from tags')).toEqual([101]);
});

test('a copyTo whose session is lost is not taken for a write', async () => {
  const { db, pool, directly } = await open(1);
  pool.on('error', () => {});
  const pages = db.copyTo(sql`select generate_series(1, 1e12::bigint)`);
  await pages.next();
  await directly(`select pg_terminate_backend(pid) from pg_stat_activity where query like 'COPY %'`);
  expect((await errorOf(collect(pages))).code).toMatch(/^(?:57P01|08P01|CONNECTION_FAILED)$/);
  expect(await db.all(series)).toHaveLength(3);
});

test('binary results come through COPY, and a stream of them that is left early frees its session', async () => {
  const { pool } = await open(1);
  const texts: string[] = [];
  const db = database(pool, { onQuery: ({ text }) => void texts.push(text) });
  const binary = { binary: true };
  const expected = await db.all(series);
  expect([await db.all(series, binary), await collect(db.stream(series, binary))]).toEqual([expected, expected]);
  expect(texts.filter((text) => text.startsWith('COPY '))).toHaveLength(2);
  const endless = db.stream(sql`select generate_series(1, 1e12::bigint)`, binary);
  await endless.next();
  await endless.return();
  expect(await db.all(series, { timeout: 10_000 })).toEqual(expected);
});

test("a transaction's settings end with it, but SET reaches other clients", async () => {
  const { db, url } = await open();
  const other = database(poolForTest('pg', url));
  const tenant = sql`select coalesce(current_setting('app.tenant', true), '')`;
  const seenByOther = async () => [await other.value(tenant), await other.value(tenant)].sort();
  expect(await db.transaction((tx) => tx.value(tenant), { settings: { 'app.tenant': 'a' } })).toBe('a');
  expect(await seenByOther()).toEqual(['', '']);
  await db.run(sql`set app.tenant = 'a'`);
  expect(await seenByOther()).toEqual(['', 'a']);
});

test("a transaction's advisory lock ends with it, but a session's is left behind", async () => {
  const { db, directly } = await open();
  const whileOpen = db.transaction((tx) =>
    tx.run(sql`select pg_advisory_xact_lock(1)`).then(() => directly(advisoryLocks)),
  );
  expect([await whileOpen, await directly(advisoryLocks)]).toEqual([[1], [0]]);
  await db.run(sql`select pg_advisory_lock(1)`);
  expect(await db.value(sql`select pg_advisory_unlock(1)`)).toBe(false);
  expect(await directly(advisoryLocks)).toEqual([1]);
});

test('a migration can leave its lock behind', async () => {
  const locksLeft: unknown[] = [];
  // With one number of sessions, the unlock might meet the lock's session by luck.
  for (const sessions of [2, 3]) {
    const { pool, directly } = await open(sessions);
    await migrate(pool, { migrations: [{ name: '1_first', up: 'select 1' }] });
    locksLeft.push(...(await directly(advisoryLocks)));
  }
  expect(locksLeft).toContain(1);
});

test('a query that waits for a session outlasts its time-out, and then loses its connection', async () => {
  const { db, occupy } = await open();
  const free = await occupy();
  const start = performance.now();
  const error = await errorOf(db.all(series, { timeout: 500 }));
  const waited = performance.now() - start;
  await free();
  expect(error).toMatchObject({ code: 'CONNECTION_FAILED' });
  expect(waited).toBeGreaterThan(500 + 2000);
  expect(await db.all(series)).toHaveLength(3);
});
