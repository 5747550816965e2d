import type { Client } from 'pg';
import { UsageError } from './command.js';
import type { Option, Values } from './command.js';

export const URL_OPTION: Option = { value: 'URL', help: 'The server; by default DATABASE_URL, then the PG* variables' };

const CONNECT_TIMEOUT_MS = 10_000;

/** Gives `run` a connection, and closes it afterwards. */
export async function connected<Result>({ url }: Values, run: (client: Client) => Promise<Result>): Promise<Result> {
  // An unset shell variable must not send the command to another server.
  if (url === '') throw new UsageError('--url is empty. Give an address, or leave it out.');
  const connectionString = (url as string | undefined) ?? (process.env.DATABASE_URL || undefined);
  if (connectionString !== undefined && !/^(?:postgres(?:ql)?:\/\/|socket:|\/)/.test(connectionString))
    throw badAddress();
  // With a bare #, / or ? in it, the start of a password would be taken for the port.
  if (/^\w+:\/\/[^@/?#]*:[^@/?#]*(?:[/#][^?]*|\?[^=]*)@/.test(connectionString ?? '')) throw badAddress();
  // Older `pg` would guess at what is no URL, and Node's warning would print the password. `user@/db` gets a host to pass.
  if (connectionString?.startsWith('postgres') && !URL.canParse(connectionString.replace('@/', '@host/')))
    throw badAddress();
  const { default: pg } = await import('pg').catch(() => {
    throw new Error('This command needs the pg package. Install it with: npm install pg');
  });
  let client: Client;
  try {
    client = new pg.Client({ connectionString, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  } catch (cause) {
    throw (cause as { code?: string }).code === 'ENOENT' ? cause : badAddress();
  }
  // A lost connection fails the query that meets it.
  client.on('error', () => {});
  const ended = new Promise((resolve) => client.once('end', resolve));
  try {
    await client.connect();
  } catch (cause) {
    const { message, code } = cause as { message?: string; code?: string };
    throw new Error(
      `Could not connect to ${client.host}:${client.port}: ${message || code}. Check the address, and that the server runs.`,
      { cause },
    );
  }
  try {
    return await run(client);
  } finally {
    // In older `pg`, ending a client that has lost its connection never finishes.
    await Promise.race([client.end(), ended]);
  }
}

function badAddress(): UsageError {
  return new UsageError(
    "The server's address is not valid. Write it as postgres://user:password@host:port/database, with special characters escaped.",
  );
}

/** Hides the password of any address in a message. */
export function redact(message: string): string {
  return message.replace(/(:\/\/[^\s:/]*:)\S*@/g, '$1***@').replace(/(password=)[^\s&']*/gi, '$1***');
}
