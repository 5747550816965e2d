import { once } from 'node:events';
import { createServer } from 'node:net';
import type { AddressInfo, Socket } from 'node:net';
import { Queue } from '../running/internal.js';

/** A database that can be connected to. */
export interface Served {
  readonly url: string;
  stop(): Promise<void>;
}

/** Takes whole messages of PostgreSQL's protocol, and gives the replies. */
export type Backend = (messages: Uint8Array) => Promise<Uint8Array>;

const PROTOCOL_3 = 3;
const CANCEL_REQUEST = 80877102;
const TERMINATE = 'X'.charCodeAt(0);
const IDLE = Buffer.from('Z\0\0\0\x05I', 'latin1');
const SYNC_AND_ROLL_BACK = Buffer.from('S\0\0\0\x04Q\0\0\0\x0dROLLBACK\0', 'latin1');

/**
 * Serves a backend that has one session on a loopback port. A connection keeps the session from its first message until
 * it is idle again, so that neither the messages nor the transactions of two are mixed.
 */
export async function serve(backend: Backend): Promise<Served> {
  const session = new Queue();
  const talks = new Map<Socket, Promise<void>>();
  const server = createServer({ noDelay: true }, (socket) => {
    socket.unref().on('error', () => {});
    const talking = talk(socket, backend, session).catch(() => {});
    talks.set(socket, talking);
    void talking.finally(() => talks.delete(socket) && socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    url: `postgres://postgres@127.0.0.1:${(server.address() as AddressInfo).port}/postgres?sslmode=disable`,
    async stop() {
      server.close();
      for (const socket of talks.keys()) socket.destroy();
      await Promise.all(talks.values());
    },
  };
}

async function talk(socket: Socket, backend: Backend, session: Queue): Promise<void> {
  let hasSession = false;
  try {
    for await (const messages of messagesFrom(socket)) {
      if (!hasSession) await session.enter();
      hasSession = true;
      const replies = Buffer.from(await backend(messages));
      socket.write(replies);
      hasSession = !replies.subarray(-IDLE.length).equals(IDLE);
      if (!hasSession) session.leave();
    }
  } finally {
    if (hasSession) await backend(SYNC_AND_ROLL_BACK).finally(() => session.leave());
  }
}

/** Each run of whole messages that has arrived. The first message, which opens the session, has no type. */
async function* messagesFrom(socket: Socket): AsyncGenerator<Buffer> {
  let pending = Buffer.alloc(0);
  let typeBytes = 0;
  for await (const chunk of socket) {
    pending = Buffer.concat([pending, chunk as Buffer]);
    let end = 0;
    let isOver = false;
    while (!isOver && end + typeBytes + 4 <= pending.length) {
      const next = end + typeBytes + Math.max(4, pending.readUInt32BE(end + typeBytes));
      if (next > pending.length) break;
      if (typeBytes === 0 && pending.readUInt16BE(4) !== PROTOCOL_3) {
        if (pending.readUInt32BE(4) === CANCEL_REQUEST) return;
        // It asks for encryption.
        socket.write('N');
        pending = pending.subarray(next);
        continue;
      }
      isOver = typeBytes === 1 && pending[end] === TERMINATE;
      if (!isOver) [end, typeBytes] = [next, 1];
    }
    if (end > 0) yield pending.subarray(0, end);
    if (isOver) return;
    pending = pending.subarray(end);
  }
}
