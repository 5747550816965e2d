import type { Loan } from './borrow.js';
import type { Client, Wire } from './pg.js';

/** How long the server gets to take a cancel request, and then to stop, before its connection is given up. */
const PATIENCE_MS = 5000;
const RETRY_MS = 50;

/**
 * Asks the server to stop a client's query, until `finished` settles. A request that overtakes its query is ignored, so
 * it is repeated.
 *
 * Gives `true` once no request can still be on its way, so that none can hit the client's next query. If it can't make
 * sure of that, it closes the client's socket and gives `false`.
 */
export async function cancelUntil(finished: Promise<unknown>, { client, pool }: Loan): Promise<boolean> {
  let isFinished = false;
  const settled = finished.then(
    () => (isFinished = true),
    () => (isFinished = true),
  );
  const giveUpAt = performance.now() + PATIENCE_MS;
  for (let pause = RETRY_MS; client.connection && !isFinished; pause *= 2) {
    const isClear = await requestCancel(client, client.connection, pool?.options?.stream);
    await within(pause, settled);
    if (isClear && (isFinished || performance.now() < giveUpAt)) continue;
    client.connection.stream.destroy();
    return false;
  }
  return true;
}

/**
 * The request goes on a socket of its own, so a full pool is no obstacle. The server closes that socket after it has
 * signalled the backend, and a signal that finds the backend idle is dropped. `makeStream` is the pool's own way of
 * making sockets, if it has one. Gives whether the request is sure to be no longer on its way.
 */
async function requestCancel(client: Client, wire: Wire, makeStream: unknown): Promise<boolean> {
  const { host = '', port, ssl, sslNegotiation, processID, secretKey } = client;
  const stream = typeof makeStream === 'function' ? makeStream : undefined;
  const side = new (wire.constructor as new (config: object) => Wire)({ ssl, sslNegotiation, stream });
  let isSent = false;
  const closed = new Promise<void>((resolve) => {
    const send = (): void => {
      isSent = true;
      side.cancel(processID, secretKey);
    };
    side.on('connect', () => (!ssl ? send() : sslNegotiation !== 'direct' && side.requestSsl()));
    side.on('sslconnect', send);
    side.on('end', resolve);
    // A reset is how some servers close the socket.
    side.on('error', resolve);
    if (host.startsWith('/')) side.connect(`${host}/.s.PGSQL.${port}`);
    else side.connect(port, host);
  });
  const isClosed = await within(PATIENCE_MS, closed);
  side.stream.destroy();
  // A request that was never sent can hit nothing.
  return isClosed || !isSent;
}

/** Whether the promise settles in time. */
async function within(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, milliseconds, false)));
  return Promise.race([promise.then(() => true), late]).finally(() => clearTimeout(timer));
}
