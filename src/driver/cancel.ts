import { GRACE_MS, settlesWithin } from './grace.js';
import type { Client, Pool, Wire } from './pg.js';

const RETRY_MS = 50;

/**
 * Asks the server to stop a client's query, until `finished` settles. A request that overtakes its query is ignored, so
 * it is repeated. Gives whether no request can still be on its way, and so hit the client's next query.
 */
export async function cancelUntil(
  finished: Promise<unknown>,
  client: Client,
  pool: Pool | undefined,
): Promise<boolean> {
  if (client.connection === undefined) return true;
  for (let pause = RETRY_MS; ; pause *= 2) {
    if (!(await requestCancel(client, pool))) return false;
    if (await settlesWithin(pause, finished)) return true;
  }
}

/**
 * Sends one request, on a socket of its own, so a full pool is no obstacle. The server closes that socket after it has
 * signalled the backend, and a signal that finds the backend idle is dropped. Gives whether the request is sure to be no
 * longer on its way.
 */
export async function requestCancel(client: Client, pool: Pool | undefined): Promise<boolean> {
  const { host = '', port, ssl, sslNegotiation, processID, secretKey } = client;
  let side: Wire | undefined;
  let isSent = false;
  const closed = new Promise<void>((resolve) => {
    const wire = (side = wireAlongside(client, pool));
    const send = (): void => {
      isSent = true;
      wire.cancel(processID, secretKey);
    };
    wire.on('connect', () => (!ssl ? send() : sslNegotiation !== 'direct' && wire.requestSsl()));
    wire.on('sslconnect', send);
    wire.on('end', () => resolve());
    // A reset is how some servers close the socket.
    wire.on('error', () => resolve());
    if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`);
    else wire.connect(port, host);
  });
  const isClosed = await settlesWithin(GRACE_MS, closed);
  side?.stream.destroy();
  // A request that was never sent can hit nothing.
  return isClosed || !isSent;
}

/** A new connection of `pg`'s, not yet open, that will reach the same server as the client's own. */
function wireAlongside({ connection, ssl, sslNegotiation }: Client, pool: Pool | undefined): Wire {
  const own = connection as Wire;
  const makeStream = typeof pool?.options?.stream === 'function' ? pool.options.stream : undefined;
  const wire = new (own.constructor as new (config: object) => Wire)({ ssl, sslNegotiation, stream: makeStream });

  // A host name may resolve elsewhere the second time, and a client's own `stream` may ignore it, so the socket goes to
  // where the client's is connected. The name is still used for TLS. A pool's own kind of socket finds its own way.
  const { remoteAddress, remotePort } = own.stream;
  const { stream } = wire;
  const isPlainSocket = stream.constructor.name === 'Socket' && !Object.hasOwn(stream, 'connect');
  if (remoteAddress !== undefined && isPlainSocket) {
    const connect = stream.connect.bind(stream);
    stream.connect = () => connect(remotePort, remoteAddress);
  }
  return wire;
}
