import { Socket } from 'node:net';
import type pg from 'pg';
import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { copyOut } from '../../src/driver/internal.js';
import { startRelay } from '../db/relay.js';
import { clients, errorOf, eventually, insertAtGate, useRig } from '../db/rig.js';
import { isRealServer } from '../support/database.js';

const rig = useRig();
const POOL = { driver: 'pg', kind: 'Pool' } as const;

/** Aborts a write that the server is running. */
async function abortWrite(db: Database<unknown>) {
  const gate = await rig.closeGate();
  const controller = new AbortController();
  const outcome = errorOf(db.run(insertAtGate(1), { signal: controller.signal }));
  await gate.reached();
  controller.abort();
  return { gate, outcome };
}

test('a pool that has a release() of its own is still asked for a connection', async () => {
  const client = { ...recorder([{ n: 1 }]), release() {} };
  const pool = { totalCount: 0, query() {}, release() {}, connect: async () => client };
  expect(await database(pool).value(sql`select 1`)).toBe(1);
});

describe.skipIf(!isRealServer)('a cancel', () => {
  test.each(['a subclass', 'a socket with its own connect'])(
    "gives a pool's stream the host's name: %s",
    async (kind) => {
      const url = new URL((await startRelay(rig.server.url)).url);
      const port = Number(url.port);
      url.hostname = 'localhost';
      const asked: unknown[][] = [];
      function connect(this: Socket, ...address: unknown[]) {
        asked.push(address);
        return Reflect.apply(Socket.prototype.connect, this, [port, '127.0.0.1']);
      }
      class Routed extends Socket {}
      Object.assign(Routed.prototype, { connect });
      const stream = () => (kind === 'a subclass' ? new Routed() : Object.assign(new Socket(), { connect }));
      const { outcome } = await abortWrite((await rig.open({ ...POOL, connectionString: url.href, stream })).db);
      expect(await outcome).toMatchObject({ code: '57014' });
      expect(asked.slice(0, 2)).toEqual([
        [port, 'localhost'],
        [port, 'localhost'],
      ]);
    },
  );

  test("for which a pool's stream makes no socket leaves the query to finish", async () => {
    const stream = vi.fn(() => new Socket());
    const { db } = await rig.open({ ...POOL, stream });
    await db.run(sql`select`);
    stream.mockImplementation(() => {
      throw new Error('no more sockets');
    });
    const { gate, outcome } = await abortWrite(db);
    await gate.open();
    expect([await outcome, await rig.ids()]).toEqual(['resolved', [1]]);
  });

  test('works through a wrapper of a pool', async () => {
    const pool = (await rig.open(POOL)).source as pg.Pool;
    const { outcome } = await abortWrite(database({ query() {}, connect: () => pool.connect() }));
    expect(await outcome).toMatchObject({ code: '57014' });
  });

  test.each(clients)("follows pg's query_timeout at once, on $driver", async (target) => {
    const { db } = await rig.open({ ...target, query_timeout: 600_000 });
    const gate = await rig.closeGate();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const error = errorOf(db.run(insertAtGate(1)));
    const pid = await gate.reached();
    vi.advanceTimersByTime(600_000);
    expect(await error).toMatchObject({ code: 'COMMIT_UNKNOWN' });
    await eventually(async () =>
      expect(await rig.column('select 1 from pg_stat_activity where pid = $1', [pid])).toEqual([]),
    );
    expect(await rig.ids()).toEqual([]);
  });
});

test.skipIf(!isRealServer)('a COPY that has ended can no longer hold its socket back', async () => {
  const client: any = (await rig.open({ ...POOL, kind: 'Client' })).source;
  let pause!: () => void;
  await copyOut(client, 'copy (select 1) to stdout', (_bytes, valve) => void (pause = valve.pause));
  pause();
  expect(client.connection.stream.isPaused()).toBe(false);
});
