import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import type { Database } from 'sqlweave/db';
import { describe, expect, onTestFinished, test } from 'vitest';
import { errorOf, eventually, insert, insertAtGate, pools, useRig } from '../db/rig.js';
import { isRealServer } from '../support/database.js';

const rig = useRig();

/** Listens on loopback or at `path`, and gives the settings that lead a client there. */
async function listen(accept: (socket: Socket) => void, path?: string) {
  const listener = createServer({ noDelay: true }, (socket) => accept(socket.on('error', () => {})));
  await once(path ? listener.listen(join(path, '.s.PGSQL.5432')) : listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  const { username, password, pathname } = new URL(rig.server.url);
  return {
    connectionString: undefined,
    host: path ?? '127.0.0.1',
    port: path ? 5432 : (listener.address() as AddressInfo).port,
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: pathname.slice(1),
  };
}

function forward(near: Socket): void {
  const { hostname, port } = new URL(rig.server.url);
  const far = connect({ host: hostname, port: Number(port || 5432), noDelay: true }).on('error', () => {});
  near.pipe(far).pipe(near);
  near.on('error', () => {}).on('close', () => far.end());
}

async function expectStopped(db: Database): Promise<void> {
  const gate = await rig.closeGate();
  const controller = new AbortController();
  const error = errorOf(db.run(insertAtGate(1), { signal: controller.signal }));
  await gate.reached();
  controller.abort();
  expect(await error.finally(gate.open)).toMatchObject({ code: '57014' });
  await db.run(insert(2));
  expect(await rig.ids()).toEqual([2]);
}

// A key that both sides know spares a certificate.
const psk = Buffer.alloc(32, 7);
const TLS = { ciphers: 'PSK-AES128-GCM-SHA256', maxVersion: 'TLSv1.2' } as const;
const ssl = { ...TLS, pskCallback: () => ({ psk, identity: 'test' }), checkServerIdentity: () => undefined };
const secure = (socket: Socket) =>
  createTlsServer({ ...TLS, pskCallback: () => psk, ALPNProtocols: ['postgresql'] }, forward).emit(
    'connection',
    socket,
  );

describe.skipIf(!isRealServer)('a cancel', () => {
  test.each(pools)('on $driver is encrypted, as its connection is', async (target) => {
    const openings: string[] = [];
    const address = await listen((socket) =>
      socket.once('data', (opening) => {
        openings.push(opening.toString('hex'));
        socket.write('S');
        secure(socket);
      }),
    );
    await expectStopped((await rig.open({ ...target, ...address, ssl })).db);
    expect(new Set(openings)).toEqual(new Set(['0000000804d2162f']));
  });

  test('starts TLS directly, if its connection did', async () => {
    const direct = { ...(await listen(secure)), ssl, sslnegotiation: 'direct' } as const;
    await expectStopped((await rig.open({ driver: 'pg', kind: 'Pool', ...direct })).db);
  });

  test.skipIf(process.platform === 'win32').each(pools)('on $driver goes through a Unix socket', async (target) => {
    const folder = mkdtempSync(join(tmpdir(), 'sqlweave-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await expectStopped((await rig.open({ ...target, ...(await listen(forward, folder)) })).db);
  });

  test.each<[how: string, drop: (socket: Socket) => void]>([
    ['closed', (socket) => socket.end()],
    ['reset', (socket) => socket.resetAndDestroy()],
  ])('that did nothing, and whose socket was %s, is sent again', async (_how, drop) => {
    let count = 0;
    const address = await listen((socket) =>
      ++count === 2 ? socket.once('data', () => drop(socket)) : forward(socket),
    );
    await expectStopped((await rig.open({ driver: 'pg', kind: 'Pool', ...address })).db);
  });

  test('that did nothing leaves the result and the connection of a query that then finishes', async () => {
    let count = 0;
    const address = await listen((socket) => (++count > 1 ? socket.once('data', () => socket.end()) : forward(socket)));
    const { db } = await rig.open({ driver: 'pg', kind: 'Client', ...address });
    const gate = await rig.closeGate();
    const controller = new AbortController();
    const writing = db.run(insertAtGate(1), { signal: controller.signal });
    await gate.reached();
    controller.abort();
    await eventually(() => expect(count).toBeGreaterThan(1));
    await gate.open();
    expect([await writing, await db.run(insert(2))]).toEqual([1, 1]);
  });
});
