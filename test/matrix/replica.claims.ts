// What docs/scaling.md says of a replica. These pause and disturb their standby, so they have one of their own.
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DRIVERS, poolForTest } from '../db/drivers.js';
import { collect, eventually } from '../db/rig.js';
import { tags } from '../entity/tables.js';
import { queryOnce } from '../support/servers/databases.js';
import { startLocalCluster, startStandby, type LocalCluster } from '../support/servers/local.js';

let primaryServer: LocalCluster;
let standbyServer: LocalCluster;
beforeAll(async () => {
  primaryServer = await startLocalCluster();
  await queryOnce(primaryServer.url, 'create table tags (id int primary key, label text)');
  // The standby copies this, and then ends a conflicting read at once instead of after 30 seconds.
  await queryOnce(primaryServer.url, 'alter system set max_standby_streaming_delay = 0');
  standbyServer = await startStandby(primaryServer.url, process.env.PG_BINDIR!);
});
afterAll(() => Promise.all([standbyServer?.stop(), primaryServer?.stop()]));

const ids = sql`select id from tags order by id`;
const manyTags = Array.from({ length: 100 }, (_, n) => ({ id: n + 3, label: 'c' }));
const bothIds = [{ id: 1 }, { id: 2 }];

describe.each(DRIVERS)('on %s', (driver) => {
  async function open() {
    const primary = database(poolForTest(driver, primaryServer.url));
    const replica = database(poolForTest(driver, standbyServer.url).on('error', () => {}));
    const position = () => primary.value(sql<string>`select pg_current_wal_lsn()`);
    const hasReplayed = (lsn: string) => replica.value(sql`select pg_last_wal_replay_lsn() >= ${lsn}`);
    const catchUp = (lsn: string) => eventually(async () => expect(await hasReplayed(lsn)).toBe(true));
    await primary.query(`delete from tags; insert into tags values (1, 'a'), (2, 'b')`);
    await catchUp(await position());
    return { primary, replica, position, hasReplayed, catchUp };
  }

  test.each<[string, (replica: Database) => Promise<unknown>]>([
    ['a prepared statement', (replica) => replica.all(ids, { prepare: true })],
    ['a stream', (replica) => collect(replica.stream(ids, { batchSize: 1 }))],
    ['a binary result', (replica) => replica.all(ids, { binary: true })],
    ['a binary stream', (replica) => collect(replica.stream(ids, { binary: true }))],
    ['a pipeline', async (replica) => (await replica.pipeline([ids]))[0]],
    [
      'a savepoint in a repeatable read transaction with settings',
      (replica) =>
        replica.transaction((tx) => tx.transaction((inner) => inner.all(ids)), {
          isolation: 'repeatable read',
          settings: { 'app.tenant': 1 },
        }),
    ],
  ])('%s reads', async (_, read) => {
    expect(await read((await open()).replica)).toEqual(bothIds);
  });

  test.each<[string, (replica: Database) => Promise<unknown>, string]>([
    ['a write', (replica) => repository(replica, tags).insert({ id: 3, label: 'c' }), '25006'],
    ['copyFrom', (replica) => replica.copyFrom(tags, '3,c\n'), '25006'],
    ['an insert of many rows', (replica) => repository(replica, tags).insertMany(manyTags), '25006'],
    ['a row lock', (replica) => replica.all(sql`${ids} for update`), '25006'],
    ['serializable', (replica) => replica.transaction((tx) => tx.all(ids), { isolation: 'serializable' }), '0A000'],
    ['a query that times out', (replica) => replica.run(sql`select pg_sleep(60)`, { timeout: 50 }), '57014'],
  ])('%s fails, and the next read works', async (_, use, code) => {
    const { replica } = await open();
    await expect(use(replica)).rejects.toMatchObject({ code });
    expect(await replica.all(ids)).toEqual(bothIds);
  });

  test('copyTo reads', async () => {
    const { replica } = await open();
    expect(Buffer.concat(await collect(replica.copyTo(ids))).toString()).toBe('1\n2\n');
  });

  test('a write is unseen until the standby has replayed its position', async () => {
    const { primary, replica, position, hasReplayed, catchUp } = await open();
    const resume = () => queryOnce(standbyServer.url, 'select pg_wal_replay_resume()').then(() => {});
    onTestFinished(resume);
    await replica.run(sql`select pg_wal_replay_pause()`);
    await eventually(async () =>
      expect(await replica.value(sql`select pg_get_wal_replay_pause_state()`)).toBe('paused'),
    );
    await primary.run(sql`delete from tags where id = 2`);
    const written = await position();
    expect([await hasReplayed(written), await replica.all(ids)]).toEqual([false, bothIds]);
    await resume();
    await catchUp(written);
    expect(await replica.all(ids)).toEqual([{ id: 1 }]);
  });

  test('retries rerun a transaction whose query conflicts with replay', async () => {
    const { primary, replica } = await open();
    const failures: unknown[] = [];
    const read = async (tx: Database) => {
      if (failures.length > 0) return tx.all(ids);
      const slow = tx.run(sql`select pg_sleep(60) from tags`).catch((error: unknown) => {
        failures.push(error);
        throw error;
      });
      const sleeping = `select from pg_stat_activity where wait_event = 'PgSleep'`;
      const conflict = eventually(async () => expect(await queryOnce(standbyServer.url, sleeping)).toHaveLength(1));
      return Promise.all([slow, conflict.then(() => primary.run(sql`vacuum full tags`))]);
    };
    expect(await replica.transaction(read, { retries: 1 })).toEqual(bothIds);
    expect(failures).toMatchObject([{ code: '40001' }]);
  });

  test('retries rerun a transaction whose session is ended by a conflict between two queries', async () => {
    const { primary, replica, position } = await open();
    let attempts = 0;
    const read = async (tx: Database) => {
      await tx.all(ids);
      if (++attempts === 1) {
        await primary.run(sql`vacuum full tags`);
        const replayed = `select where pg_last_wal_replay_lsn() >= '${await position()}'`;
        await eventually(async () => expect(await queryOnce(standbyServer.url, replayed)).toHaveLength(1));
      }
      return tx.all(ids);
    };
    expect(await replica.transaction(read, { retries: 1 })).toEqual(bothIds);
    expect(attempts).toBe(2);
  });
});
