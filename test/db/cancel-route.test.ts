import dns from 'node:dns';
import { once } from 'node:events';
import { Socket, createServer, type AddressInfo } from 'node:net';
import { Duplex } from 'node:stream';
import type { Database } from 'sqlweave/db';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { isRealServer } from '../support/database.js';
import { startRelay } from './relay.js';
import { errorOf, insertAtGate, poolsAndClients, useRig } from './rig.js';

const rig = useRig();

/** A listener that is not the server. It counts those who come to it, and hangs up on them. */
async function startDecoy(host: string, port = 0) {
  const decoy = { visits: 0, port };
  const listener = createServer((socket) => {
    decoy.visits++;
    socket.destroy();
  }).listen(port, host);
  await once(listener, 'listening');
  onTestFinished(() => void listener.close());
  decoy.port = (listener.address() as AddressInfo).port;
  return decoy;
}

/** Aborts a write that the server is running, and gives its error. */
async function abortWrite(db: Database): Promise<unknown> {
  const gate = await rig.closeGate();
  const controller = new AbortController();
  const error = errorOf(db.run(insertAtGate(1), { signal: controller.signal }));
  await gate.reached();
  controller.abort();
  return error.finally(gate.open);
}

/** A socket that goes to the relay, whatever address it is given. */
function socketTo(port: number): Socket {
  const socket = new Socket();
  const connect = socket.connect.bind(socket);
  return Object.assign(socket, { connect: () => connect(port, '127.0.0.1') });
}

/** The same, but no socket, so it has no address to give: an SSH channel is like this. */
function tunnelTo(port: number): Duplex {
  const socket = socketTo(port);
  const tunnel = new Duplex({
    read: () => {},
    write: (chunk, _encoding, done) => void socket.write(chunk, done),
    final: (done) => void socket.end(done),
    destroy: (error, done) => (socket.destroy(), done(error)),
  });
  socket.on('data', (chunk) => tunnel.push(chunk)).on('connect', () => tunnel.emit('connect'));
  socket.on('close', () => tunnel.destroy()).on('error', () => {});
  return Object.assign(tunnel, { connect: socket.connect, setNoDelay() {}, ref() {}, unref() {} });
}

describe.skipIf(!isRealServer)('a cancel', () => {
  // Elsewhere, 127.0.0.1 may be the only loopback address.
  test.skipIf(process.platform !== 'linux').each(poolsAndClients)(
    'on a $kind of $driver goes to its server, though the host name now resolves to another',
    async (target) => {
      const url = new URL((await startRelay(rig.server.url)).url);
      const decoy = await startDecoy('127.0.0.2', Number(url.port));
      url.hostname = 'moving.test';
      let address = '127.0.0.1';
      const usual = dns.lookup as (...args: unknown[]) => void;
      const lookup = vi.spyOn(dns, 'lookup').mockImplementation(((host: string, options: any, done: any) => {
        if (host !== url.hostname) return usual(host, options, done);
        process.nextTick(done, null, options.all ? [{ address, family: 4 }] : address, 4);
      }) as any);
      onTestFinished(() => lookup.mockRestore());

      const { db } = await rig.open({ ...target, connectionString: url.href });
      await db.query('select');
      address = '127.0.0.2';
      const error = await abortWrite(db);
      address = '127.0.0.1';
      expect(error).toMatchObject({ code: '57014' });
      expect(decoy.visits).toBe(0);
      expect(await rig.ids()).toEqual([]);
    },
  );

  async function openWithStream(kind: 'Pool' | 'Client', stream: (port: number) => any) {
    const url = new URL((await startRelay(rig.server.url)).url);
    const own = stream(Number(url.port));
    const decoy = await startDecoy('127.0.0.1');
    url.port = String(decoy.port);
    return { decoy, ...(await rig.open({ driver: 'pg', kind, connectionString: url.href, stream: own })) };
  }

  test.each([
    { kind: 'Client', name: 'a socket', stream: socketTo },
    { kind: 'Client', name: 'a maker of sockets', stream: (port: number) => () => socketTo(port) },
    { kind: 'Pool', name: 'a maker of sockets', stream: (port: number) => () => socketTo(port) },
    { kind: 'Pool', name: 'a maker of tunnels', stream: (port: number) => () => tunnelTo(port) },
  ] as const)('on a $kind whose stream is $name takes that route', async ({ kind, stream }) => {
    const { db, decoy } = await openWithStream(kind, stream);
    expect(await abortWrite(db)).toMatchObject({ code: '57014' });
    expect(decoy.visits).toBe(0);
    expect(await rig.ids()).toEqual([]);
  });

  test("that can't follow a lone client's tunnel does not claim that the write was stopped", async () => {
    const { db } = await openWithStream('Client', tunnelTo);
    expect(await abortWrite(db)).toMatchObject({ code: 'COMMIT_UNKNOWN' });
  });
});
