import type { Client } from 'pg';
import { SqlweaveError } from '../core/index.js';
import { GRACE_MS, settlesWithin } from '../driver/internal.js';
import { loadPg } from './peers.js';

const CONNECT_TIMEOUT_MS = 10_000;

export async function connect(url: string): Promise<Client> {
  try {
    const client = new (loadPg().Client)({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
    // A lost connection fails the query that meets it.
    client.on('error', () => {});
    await client.connect();
    return client;
  } catch (cause) {
    if (cause instanceof SqlweaveError) throw cause;
    const { message, code } = cause as { message?: string; code?: string };
    throw new SqlweaveError(
      'CONNECTION_FAILED',
      `Could not connect to the server: ${message || code}. Check its address, and that it runs.`,
      { cause },
    );
  }
}

/** Gives `run` a connection, and closes it afterwards. */
export async function withClient<Result>(url: string, run: (client: Client) => Promise<Result>): Promise<Result> {
  const client = await connect(url);
  try {
    return await run(client);
  } finally {
    await disconnect(client);
  }
}

/** In older `pg`, ending a client that has lost its connection never finishes. */
export async function disconnect(client: Client): Promise<void> {
  await settlesWithin(GRACE_MS, client.end());
}

/** The address of another database on the same server. */
export function withDatabase(url: string, name: string): string {
  const [, start = '', query = ''] = /^(postgres(?:ql)?:\/\/[^/?]*)[^?]*\??(.*)$/s.exec(url) ?? [];
  const kept = query.split('&').filter((pair) => pair !== '' && !/^(?:dbname|database)=/.test(pair));
  return `${start}/${name}${kept.length > 0 ? '?' : ''}${kept.join('&')}`;
}
