import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import {
  atGate,
  clients,
  collect,
  errorOf,
  eventually,
  insert,
  lostConnection,
  pools,
  poolsAndClients,
  useRig,
} from './rig.js';

const rig = useRig('create sequence produced');
const thrown = new Error('from the consumer');
const upTo = (last: number) => sql<{ n: number }>`select generate_series(1, ${last}::int) as n`;
const numbered = (length: number) => Array.from({ length }, (_, index) => ({ n: index + 1 }));
const openCursors = sql`select count(*)::int from pg_cursors where name <> ''`;

describe.each(poolsAndClients)('a stream on a $kind of $driver', (target) => {
  test('gives every row in order, wherever the last batch ends', async () => {
    const { db } = await rig.open(target);
    for (const count of [0, 1, 3, 6, 7]) {
      expect(await collect(db.stream(upTo(count), { batchSize: 3 }))).toEqual(numbered(count));
    }
  });

  test('that is never read takes no connection', async () => {
    const { db } = await rig.open(target);
    db.stream(upTo(3));
    expect(await db.run(insert(1))).toBe(1);
  });

  test('that is left early closes its cursor, and frees its connection', async () => {
    const { db } = await rig.open(target);
    for await (const { n } of db.stream(upTo(10), { batchSize: 2 })) if (n === 3) break;
    expect(await db.value(openCursors)).toBe(0);
  });

  test('frees its connection when the consumer throws', async () => {
    const { db } = await rig.open(target);
    const consume = async () => {
      for await (const { n } of db.stream(upTo(10), { batchSize: 2 })) if (n === 3) throw thrown;
    };
    await expect(consume()).rejects.toBe(thrown);
    await db.run(insert(1));
    expect(await rig.ids()).toEqual([1]);
  });

  test.each([
    { name: 'at the start', query: sql`select * from missing`, code: '42P01' },
    { name: 'in a later batch', query: sql`select 1 / (5 - n) from generate_series(1, 9) n`, code: '22012' },
  ])('reports an error $name', async ({ query, code }) => {
    const { db } = await rig.open(target);
    await expect(collect(db.stream(query, { batchSize: 2 }))).rejects.toMatchObject({ code });
    expect(await db.run(insert(1))).toBe(1);
  });

  test('shares a transaction with writes and other streams, and closes its cursor', async () => {
    const { db } = await rig.open(target);
    await db.transaction(async (tx) => {
      for await (const { n } of tx.stream(upTo(10), { batchSize: 2 })) {
        await tx.transaction((inner) => inner.run(insert(n)));
        expect(await collect(tx.stream(sql`select id as n from entries order by id`))).toEqual(numbered(n));
        if (n === 3) break;
      }
      expect(await tx.value(openCursors)).toBe(0);
    });
    expect(await rig.ids()).toEqual([1, 2, 3]);
  });

  test('cannot fetch once its transaction is over', async () => {
    const { db } = await rig.open(target);
    const rows = await db.transaction(async (tx) => {
      const rows = tx.stream(upTo(10), { batchSize: 1 })[Symbol.asyncIterator]();
      await rows.next();
      return rows;
    });
    await expect(rows.next()).rejects.toMatchObject({ code: 'TRANSACTION_CLOSED' });
  });

  test('stops at an abort between batches', async () => {
    const { db } = await rig.open(target);
    const controller = new AbortController();
    const rows = db.stream(upTo(10), { batchSize: 1, signal: controller.signal })[Symbol.asyncIterator]();
    await rows.next();
    controller.abort();
    await expect(rows.next()).rejects.toMatchObject({ code: '57014' });
  });

  describe.skipIf(!isRealServer)('fails, and never just ends,', () => {
    test.each([
      {
        name: 'is aborted',
        disturb: (_: unknown, controller: AbortController) => controller.abort(),
        expected: { code: '57014' },
      },
      { name: 'loses its backend', disturb: (pid: unknown) => rig.kill(pid), expected: lostConnection },
    ])('when a fetch $name', async ({ disturb, expected }) => {
      const { db } = await rig.open(target);
      const gate = await rig.closeGate();
      const controller = new AbortController();
      const query = sql`select case when n = 5 then ${atGate}::text end from generate_series(1, 9) n`;
      const error = errorOf(collect(db.stream(query, { batchSize: 2, signal: controller.signal })));
      await disturb(await gate.reached(), controller);
      expect(await error).toMatchObject(expected);
    });

    test('when its backend is killed between batches', async () => {
      const { db } = await rig.open(target);
      const query = sql<{ pid: number }>`select pg_backend_pid() as pid from generate_series(1, 9)`;
      const consume = async () => {
        for await (const { pid } of db.stream(query, { batchSize: 2 })) await rig.kill(pid);
      };
      await expect(consume()).rejects.toMatchObject(lostConnection);
    });
  });
});

describe.each(pools)('a stream on a Pool of $driver', (target) => {
  test('makes the server produce only the batches that are read', async () => {
    const { db } = await rig.open(target);
    await db.run(sql`alter sequence produced restart`);
    const rows = db.stream(sql`select nextval('produced') from generate_series(1, 1000)`, { batchSize: 5 });
    await rows.next();
    await rows.return();
    expect(await db.value(sql`select last_value::int from produced`)).toBe(5);
  });

  test('frees its connection at an abort, though its consumer has stalled', async () => {
    const { db, source } = await rig.open(target);
    const controller = new AbortController();
    const rows = db.stream(upTo(10), { batchSize: 2, signal: controller.signal });
    await rows.next();
    controller.abort();
    try {
      await eventually(() => expect((source as pg.Pool).idleCount).toBe(1));
    } finally {
      await expect(rows.next()).rejects.toMatchObject({ code: '57014' });
    }
  });
});

test.each(clients)('the consumer of a stream on a Client of $driver can use that client', async (target) => {
  const { db } = await rig.open(target);
  for await (const { n } of db.stream(upTo(3), { batchSize: 2 })) await db.transaction((tx) => tx.run(insert(n)));
  expect(await rig.ids()).toEqual([1, 2, 3]);
});

describe('a stream tells a write by its tokens', () => {
  test.each([
    'delete from entries returning id',
    '/* audit */ delete from entries returning id',
    '-- audit\nUPDATE entries set id = 2 returning id',
    'with ids as (select 1) insert into entries select * from ids returning id',
    'with gone as materialized (delete from entries returning id) select * from gone',
  ])('and refuses %j before it is sent', async (text) => {
    const client = recorder();
    await expect(collect(database(client).stream(sql.raw(text)))).rejects.toMatchObject({
      code: 'INVALID_QUERY',
      message: expect.stringContaining('all()'),
    });
    expect(client.queries).toEqual([]);
  });

  test.each([
    '/* delete */ select 1 as n',
    'with update as (select 1 as n) select n from update',
    'with recursive t (merge) as (select 1 union all select 2 from t where false) search depth first by merge set update select merge as n from t',
    'select abs(update) as n from (select 1 as update) as t',
    'select n from jsonb_to_record($${"n": 1}$$) as (delete int, n int) for update',
  ])('and reads %j', async (text) => {
    expect(await collect(database(rig.server.pool).stream(sql.raw(text)))).toEqual([{ n: 1 }]);
  });
});
