import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import type { TestContext } from 'vitest';

/** A message from a client. `type` is the protocol's letter for it, such as `Q` for Query or `S` for Sync. */
interface Message {
  readonly type: string;
  readonly body: string;
}

/**
 * A loopback relay to the test server that reads the clients' messages. It ends with the test, whose context it takes so
 * that tests can run at once.
 */
export async function startWiretap(serverUrl: string, { onTestFinished }: TestContext) {
  const url = new URL(serverUrl);
  const upstream = { host: url.hostname, port: Number(url.port || 5432) };
  const sockets: Socket[] = [];
  const sent: Message[] = [];
  let trap: { readonly words: string; readonly spring: () => void } | undefined;

  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect({ ...upstream, noDelay: true });
    for (const socket of [near, far]) sockets.push(socket.on('error', () => {}));
    far.pipe(near);
    near.on('close', () => far.end());
    let isStalled = false;
    onMessage(near, (message, bytes) => {
      sent.push(message);
      if (trap && /[PQ]/.test(message.type) && message.body.includes(trap.words)) {
        isStalled = true;
        trap.spring();
        trap = undefined;
      }
      if (!isStalled) far.write(bytes);
    });
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  url.host = `127.0.0.1:${(relay.address() as AddressInfo).port}`;
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    relay.close();
  });

  return {
    url: url.href,
    sent,
    /** Swallows the next query that holds `words`, and all that follows on its connection. Resolves when it comes. */
    stallAt: (words: string) => new Promise<void>((spring) => (trap = { words, spring })),
  };
}

function onMessage(socket: Socket, handle: (message: Message, bytes: Buffer) => void): void {
  let unread = Buffer.alloc(0);
  // A connection's first message has a length, but no letter before it.
  let lengthAt = 0;
  socket.on('data', (data) => {
    unread = Buffer.concat([unread, data]);
    while (unread.length >= lengthAt + 4 && unread.length >= lengthAt + unread.readInt32BE(lengthAt)) {
      const bytes = unread.subarray(0, lengthAt + unread.readInt32BE(lengthAt));
      unread = unread.subarray(bytes.length);
      handle({ type: bytes.toString('latin1', 0, lengthAt), body: bytes.toString('utf8', lengthAt + 4) }, bytes);
      lengthAt = 1;
    }
  });
}
