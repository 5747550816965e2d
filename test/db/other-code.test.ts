// Connections that code outside the package also sends queries on.
import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import type { Database } from 'sqlweave/db';
import { migrate } from 'sqlweave/migrate';
import { withRollback } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { clients, collect, errorOf, insert, pools, useRig } from './rig.js';

const rig = useRig('create table late (id int unique deferrable initially deferred)');
const saying = (code: string, words: string) => ({ code, message: expect.stringContaining(words) });

describe.skipIf(!isRealServer).each(pools)('a connection of $driver that went back to its pool', (target) => {
  const leftInside = saying('CONNECTION_FAILED', 'other code had left inside a transaction');

  async function openAfter(leave: (client: pg.PoolClient) => unknown) {
    const { db, source } = await rig.open(target);
    const pool = source as pg.Pool;
    const client = await pool.connect();
    await leave(client);
    client.release();
    return { db, pool };
  }
  const leaveOpen = (client: pg.PoolClient) => client.query('begin; insert into entries values (1)');

  test.each<[string, (db: Database, pool: pg.Pool) => Promise<unknown>]>([
    ['a write', (db) => db.run(insert(2))],
    ['a transaction', (db) => db.transaction((tx) => tx.run(insert(2)))],
    ['a stream', (db) => collect(db.stream(sql`select 1`))],
    ['a migration', (_db, pool) => migrate(pool, { migrations: [{ name: '1_first', up: 'select 1' }] })],
    ['withRollback()', (_db, pool) => withRollback(pool, () => {})],
  ])('inside a transaction is closed by %s, which commits none of it', async (_name, use) => {
    const { db, pool } = await openAfter(leaveOpen);
    await expect(use(db, pool)).rejects.toMatchObject(leftInside);
    await db.run(insert(3));
    expect(await rig.ids()).toEqual([3]);
  });

  test.each<[string, (client: pg.PoolClient) => unknown]>([
    ['inside a failed transaction', (client) => errorOf(client.query('begin; select 1 / 0'))],
    ['with a BEGIN still on its way', (client) => void client.query('begin')],
  ])('%s is closed', async (_name, leave) => {
    const { db } = await openAfter(leave);
    await expect(db.run(insert(2))).rejects.toMatchObject(leftInside);
    await db.run(insert(3));
    expect(await rig.ids()).toEqual([3]);
  });

  test('with a COMMIT still on its way is used', async () => {
    const { db } = await openAfter((client) => leaveOpen(client).then(() => void client.query('commit')));
    await db.run(insert(2));
    expect(await rig.ids()).toEqual([1, 2]);
  });
});

describe.skipIf(!isRealServer).each(clients)('a transaction on a client of $driver', (target) => {
  describe.each([
    { ending: ['commit'], stored: [1] },
    { ending: ['rollback'], stored: [] },
    { ending: ['rollback', 'begin'], stored: [] },
  ])('that other code ends with $ending', ({ ending, stored }) => {
    async function interrupt(rest: (tx: Database) => unknown, isNested = false) {
      const { db, source } = await rig.open(target);
      const work = async (tx: Database) => {
        await tx.run(insert(1));
        for (const text of ending) await source.query(text);
        await rest(tx);
      };
      const error = await errorOf(db.transaction(isNested ? (tx) => tx.transaction(work) : work, { retries: 2 }));
      await source.query('commit');
      await db.run(insert(3));
      expect(await rig.ids()).toEqual([...stored, 3]);
      return error;
    }

    test.each([false, true])('sends no further write (in a savepoint: %s)', async (isNested) => {
      const error = await interrupt((tx) => tx.run(insert(2)), isNested);
      expect(error).toMatchObject({
        code: 'COMMIT_UNKNOWN',
        cause: saying('TRANSACTION_CLOSED', 'other code has ended its transaction'),
      });
    });

    test.each([false, true])('does not report a commit (in a savepoint: %s)', async (isNested) => {
      const error = await interrupt(() => {}, isNested);
      expect(error).toMatchObject(saying('COMMIT_UNKNOWN', 'Other code ended the transaction'));
    });
  });

  // The server never says that it is idle between the two transactions.
  test.each(['rollback; begin', 'rollback and chain'])(
    'that other code replaces with %s is no commit',
    async (text) => {
      const { db, source } = await rig.open(target);
      const error = await errorOf(db.transaction((tx) => tx.run(insert(1)).then(() => source.query(text))));
      await source.query('rollback');
      expect(await rig.ids()).toEqual([]);
      expect(error).toMatchObject({ code: 'COMMIT_UNKNOWN' });
    },
  );

  test.each([false, true])('whose rollback is still on its way is no commit (a write follows: %s)', async (writes) => {
    const { db, source } = await rig.open(target);
    const transaction = db.transaction(async (tx) => {
      await tx.run(insert(1));
      void source.query('rollback');
      if (writes) await tx.run(insert(2));
    });
    await expect(transaction).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
    expect(await rig.ids()).toEqual([]);
  });

  test('stays in step after a write whose commit fails', async () => {
    const { db } = await rig.open(target);
    await expect(db.run(sql`insert into late values (${1}), (${1})`)).rejects.toMatchObject({ code: '23505' });
    expect(await db.all(sql`insert into entries values (${2}) returning id`)).toEqual([{ id: 2 }]);
  });

  test('that other code makes fail is reported as rolled back', async () => {
    const { db, source } = await rig.open(target);
    const transaction = db.transaction((tx) => tx.run(insert(1)).then(() => errorOf(source.query('select 1 / 0'))));
    await expect(transaction).rejects.toMatchObject({ code: 'TRANSACTION_ROLLED_BACK' });
    expect(await rig.ids()).toEqual([]);
  });

  test("is a savepoint after the caller's BEGIN, even one that was not awaited", async () => {
    const { db, source } = await rig.open(target);
    void source.query('begin');
    await db.transaction((tx) => tx.run(insert(1)));
    await source.query('rollback');
    expect(await rig.ids()).toEqual([]);
  });
});

test.skipIf(!isRealServer).each([...pools, ...clients])(
  'a wrapper round a $kind of $driver keeps a transaction whole',
  async (target) => {
    const source = (await rig.open({ ...target, max: 2 })).source as pg.Pool;
    const db = database({ query: source.query.bind(source), connect: () => source.connect() } as {
      query: pg.Pool['query'];
    });
    const transaction = db.transaction(async (tx) => {
      // On a pool, this takes the connection that was used last, if it is free.
      const busy = source.query('select pg_sleep(0.05)');
      await tx.run(insert(1));
      await busy;
      throw new Error('undo');
    });
    await expect(transaction).rejects.toThrow('undo');
    await db.run(insert(2));
    expect(await rig.ids()).toEqual([2]);
  },
);
