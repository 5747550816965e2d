import type { Client } from 'pg';
import { connectTo, readAddress } from '../connect/internal.js';
import type { Address } from '../connect/internal.js';
import { UsageError } from './command.js';
import type { Option, Values } from './command.js';

export const URL_OPTION: Option = { value: 'URL', help: 'The server; by default DATABASE_URL, then the PG* variables' };

/** Gives `run` a connection, and closes it afterwards. */
export async function connected<Result>(
  { url }: Values,
  run: (client: Client, address: Address) => Promise<Result>,
): Promise<Result> {
  // An unset shell variable must not send the command to another server.
  if (url === '') throw new UsageError('--url is empty. Give an address, or leave it out.');
  const address = readAddress((url as string | undefined) ?? (process.env.DATABASE_URL || undefined), process.env);
  const { default: pg } = await import('pg').catch(() => {
    throw new Error('This command needs the pg package. Install it with: npm install pg');
  });
  const { client, close } = await connectTo(pg, address);
  try {
    return await run(client, address);
  } finally {
    await close();
  }
}

/** Hides the password of any address in a message. */
export function redact(message: string): string {
  return message.replace(/(:\/\/[^\s:/]*:)\S*@/g, '$1***@').replace(/(password=)[^\s&']*/gi, '$1***');
}
