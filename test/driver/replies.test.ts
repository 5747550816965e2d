// The server's messages come late, apart, or not at all, as they may through a pooler.
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import { sql } from 'sqlweave';
import { describe, expect, onTestFinished, test } from 'vitest';
import { backendPid, errorOf, insert, pools, useRig } from '../db/rig.js';
import { isRealServer } from '../support/database.js';

const rig = useRig();

type Trap = (socket: Socket, message: Buffer) => unknown;

/** Opens through a loopback relay. `at` hands the server's next message of one type to a trap, and holds up the rest. */
async function open(target: Parameters<typeof rig.open>[0]) {
  const url = new URL(rig.server.url);
  const upstream = { host: url.hostname, port: Number(url.port || 5432), noDelay: true };
  const traps = new Map<string, Trap>();
  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect(upstream).on('error', () => {});
    near.on('error', () => {}).on('close', () => far.end());
    let unread = Buffer.alloc(0);
    let turn = Promise.resolve<unknown>(undefined);
    near.pipe(far).on('close', () => void turn.then(() => near.end()));
    far.on('data', (data) => {
      unread = Buffer.concat([unread, data]);
      while (unread.length >= 5 && unread.length > unread.readInt32BE(1)) {
        const message = unread.subarray(0, 1 + unread.readInt32BE(1));
        unread = unread.subarray(message.length);
        const type = message.toString('latin1', 0, 1);
        const trap = traps.get(type) ?? (() => near.write(message));
        traps.delete(type);
        turn = turn.then(() => trap(near, message));
      }
    });
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  onTestFinished(() => void relay.close());
  url.host = `127.0.0.1:${(relay.address() as AddressInfo).port}`;
  const opened = await rig.open({ ...target, connectionString: url.href });
  const pid = await opened.db.value(backendPid);
  return { ...opened, pid, at: (type: string, trap: Trap) => void traps.set(type, trap) };
}

function fatal(code: string): Buffer {
  const message = Buffer.from(`E\0\0\0\0SFATAL\0C${code}\0Mgoodbye\0\0`);
  message.writeInt32BE(message.length - 1, 1);
  return message;
}
const late: Trap = (socket, message) => sleep(10).then(() => socket.write(message));
const lost = (words: string) => ({ code: 'CONNECTION_FAILED', message: expect.stringContaining(words) });
const CLIENT = { driver: 'pg', kind: 'Client' } as const;

describe.skipIf(!isRealServer)('on a real server', () => {
  test.each([
    ['C', '57P01', '57P01'],
    ['C', '08006', 'COMMIT_UNKNOWN'],
    ['Z', '57P01', 'COMMIT_UNKNOWN'],
  ])(
    "in place of a write's %s, a fatal %s is reported as %s, and is the cause from then on",
    async (type, sent, code) => {
      const { db, at } = await open(CLIENT);
      at(type, (socket) => socket.end(fatal(sent)));
      await expect(db.run(insert(1))).rejects.toMatchObject({ code });
      await expect(db.run(insert(2))).rejects.toMatchObject(lost('goodbye'));
    },
  );

  test('a socket that ends with no word leaves a write unknown', async () => {
    const { db, at } = await open(CLIENT);
    at('C', (socket) => socket.end());
    await expect(db.run(insert(1))).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
    await expect(db.run(insert(2))).rejects.toMatchObject(lost('Connection terminated unexpectedly'));
  });

  test.each(pools)('$driver keeps a connection whose status comes some time after an error', async (target) => {
    const { db, at, pid } = await open(target);
    const unwritable = { toPostgres: () => JSON.parse('{') };
    for (const query of [sql`select 1 / 0`, sql.raw('select $1', [unwritable as never])]) {
      at('Z', late);
      expect(await errorOf(db.run(query))).toBeInstanceOf(Error);
      expect(await db.value(backendPid)).toBe(pid);
    }
  });

  test('a COPY that is aborted before the server asks for data ends, and keeps its connection', async () => {
    const { db, at, pid } = await open({ driver: 'pg', kind: 'Pool' });
    const controller = new AbortController();
    at('G', (socket, message) => (controller.abort(), socket.write(message)));
    await expect(db.copyFrom('entries', '100\n', { signal: controller.signal })).rejects.toMatchObject({
      code: '57014',
    });
    expect([await db.value(backendPid), await rig.ids()]).toEqual([pid, []]);
  });

  test.each([false, true])('a client that its owner has closed is sent no write (used before: %s)', async (wasUsed) => {
    const { db, source } = await rig.open(CLIENT);
    if (wasUsed) await db.run(sql`select 1`);
    const closed = once((source as pg.Client).connection.stream, 'close');
    await Promise.all([source.end(), closed]);
    await expect(db.run(insert(1))).rejects.toMatchObject(lost('it was closed'));
  });
});
