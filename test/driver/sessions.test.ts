import { once } from 'node:events';
import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { SQLITE_DATABASE } from '../../src/running/internal.js';
import { collect, errorOf, insert, useRig } from '../db/rig.js';
import { startWiretap } from '../db/wiretap.js';
import { isRealServer } from '../support/database.js';

const rig = useRig('create table deferred (id int unique initially deferred)');
const CLIENT = { driver: 'pg', kind: 'Client' } as const;

describe.skipIf(!isRealServer)('a connection', () => {
  test.each([
    { earlier: '', texts: ['commit and chain'] },
    { earlier: '', texts: ['select 1', 'rollback and chain'] },
    { earlier: 'begin; savepoint a; commit', texts: ['rollback and chain'] },
    { earlier: '', texts: ['savepoint a', 'rollback', 'begin'] },
  ])('knows that $texts began another transaction (after $earlier)', async ({ earlier, texts }) => {
    const { db, source } = await rig.open(CLIENT);
    if (earlier) await db.query(earlier);
    let error: unknown;
    const running = db.transaction(async (tx) => {
      for (const text of texts) await source.query(text);
      error = await errorOf(tx.run(insert(1)));
    });
    await errorOf(running);
    await source.query('commit');
    expect(error).toMatchObject({ code: 'TRANSACTION_CLOSED' });
    expect(await rig.ids()).toEqual([]);
  });

  test('of an old pg sends one Sync for each query, also if its commit fails', async (context) => {
    const { url, sent } = await startWiretap(rig.server.url, context);
    const { db } = await rig.open({ ...CLIENT, driver: 'pg-oldest', connectionString: url });
    for (let round = 0; round < 2; round++)
      await expect(db.query('insert into deferred values ($1), ($1)', [1])).rejects.toMatchObject({ code: '23505' });
    expect((await db.query('select $1::int as n', [7])).rows).toEqual([{ n: 7 }]);
    expect(sent.filter(({ type }) => type === 'S')).toHaveLength(3);
  });

  test('with the option pipeline runs several queries at once, and a COPY', async () => {
    const { db } = await rig.open({ ...CLIENT, pipeline: true } as typeof CLIENT);
    await db.pipeline([insert(1), insert(2)]);
    expect(Buffer.concat(await collect(db.copyTo(sql`table entries`))).toString()).toBe('1\n2\n');
  });

  test("leaves no timer of pg's query_timeout after a COPY, however it ends", async () => {
    const { db } = await rig.open({ ...CLIENT, query_timeout: 600_000 });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    await collect(db.copyTo(sql`select 1`));
    await expect(collect(db.copyTo(sql`select 1 / 0`))).rejects.toMatchObject({ code: '22012' });
    expect(vi.getTimerCount()).toBe(0);
  });

  test('whose socket failed between calls gives that error as the cause', async () => {
    const { db, source } = await rig.open(CLIENT);
    await db.run(sql`select`);
    const cause = new Error('mine');
    await once((source as pg.Client).connection.stream.destroy(cause), 'error');
    await expect(db.run(insert(1))).rejects.toMatchObject({ code: 'CONNECTION_FAILED', cause });
  });

  test('that was lost during a write leaves its outcome unknown', async (context) => {
    const { url, stallAt } = await startWiretap(rig.server.url, context);
    const { db, source } = await rig.open({ ...CLIENT, connectionString: url });
    void stallAt('insert').then(() => (source as pg.Client).connection.stream.destroy());
    await expect(db.run(insert(1))).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
  });

  test('that has lost its prepared statements prepares all of them anew, after one failure', async () => {
    const onQuery = vi.fn();
    const db = database((await rig.open(CLIENT)).source, { onQuery });
    const runBoth = async () => [
      await db.run(sql`select 1`, { prepare: true }),
      await db.run(sql`select 2`, { prepare: true }),
    ];
    await runBoth();
    await db.query('deallocate all');
    expect(await runBoth()).toEqual([1, 1]);
    expect(onQuery.mock.calls.flatMap(([{ error }]) => error?.code ?? [])).toEqual(['26000']);
  });

  test("does not run a prepared statement again for a routine's error", async () => {
    const onQuery = vi.fn();
    const db = database((await rig.open(CLIENT)).source, { onQuery });
    const query = sql`do 'begin perform missing; end'`;
    for (let round = 0; round < 2; round++)
      await expect(db.run(query, { prepare: true })).rejects.toMatchObject({ code: '42703' });
    expect(onQuery).toHaveBeenCalledTimes(2);
  });
});

test('a copyTo whose reader leaves early in a transaction does not abort it', async () => {
  const { db } = await rig.open(CLIENT);
  const query = sql`select repeat('a', 9000) from generate_series(1, 300)`;
  await db.transaction(async (tx) => {
    for await (const page of tx.copyTo(query)) if (page.length > 0) break;
    await tx.run(insert(1));
  });
  expect(await rig.ids()).toEqual([1]);
});

describe('what a target is', () => {
  const entries = table('entries', { id: t.integer().primaryKey() });

  test.each([
    ['helpers and a connection', { maybeOne() {}, all() {}, connection: undefined }],
    ['one helper', { maybeOne() {} }],
    ["one of PGlite's members", { exec() {} }],
  ])('a client with %s is still a client', async (_name, members) => {
    expect(await database({ ...recorder([{ n: 1 }]), ...members } as any).value(sql`select 1`)).toBe(1);
  });

  test('a count of connections makes no pool', () => {
    expect(() => database({ totalCount: 0 } as any)).toThrow('got an object, and needs a connection');
  });

  test('a double with only maybeOne is a database', async () => {
    expect(() => database({ maybeOne() {} } as any)).toThrow('got a database() or a tx');
  });

  test('a database of sqlweave/sqlite is refused', () => {
    expect(() => repository({ [SQLITE_DATABASE]: true, maybeOne() {} } as any, entries)).toThrow(
      expect.objectContaining({ code: 'UNSUPPORTED', message: expect.stringContaining('it needs PostgreSQL') }),
    );
  });
});
