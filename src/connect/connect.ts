import type Pg from 'pg';
import type { Client, ClientConfig } from 'pg';
import { SqlweaveError, sql } from '../core/index.js';
import { AddressError, badAddress } from './address.js';
import type { Address } from './address.js';

const CONNECT_TIMEOUT_MS = 10_000;
/** The SQLSTATE when `pg_hba.conf` has no line for a connection, such as one with or without TLS. */
const NO_RULE_ADMITS = '28000';

export interface Connection {
  readonly client: Client;
  close(): Promise<void>;
}

/** Connects as `psql` would, with the address's settings. */
export async function connectTo(pg: typeof Pg, address: Address): Promise<Connection> {
  const connection = await connectOnce(pg, address, 0);
  try {
    await applySettings(connection.client, address.settings);
    return connection;
  } catch (error) {
    await connection.close();
    throw error;
  }
}

async function connectOnce(pg: typeof Pg, address: Address, attempt: number): Promise<Connection> {
  const client = clientFor(pg, address, address.attempts[attempt]);
  // A lost connection fails the query that meets it.
  client.on('error', () => {});
  const ended = new Promise((resolve) => client.once('end', resolve));
  try {
    await client.connect();
    // In older `pg`, ending a client that has lost its connection never finishes.
    return { client, close: async () => void (await Promise.race([client.end(), ended])) };
  } catch (cause) {
    const { message, code } = cause as { message?: string; code?: string };
    const isAboutTls = code === NO_RULE_ADMITS || message === 'The server does not support SSL connections';
    if (isAboutTls && attempt + 1 < address.attempts.length) return await connectOnce(pg, address, attempt + 1);
    const remedy = /CERT|SIGNATURE/.test(code ?? '')
      ? 'Unlike psql, pg checks the certificate under sslmode=require. Name its authority with sslrootcert, or write sslmode=no-verify'
      : 'Check the address, and that the server runs';
    throw new SqlweaveError(
      'CONNECTION_FAILED',
      `Could not connect to ${client.host}:${client.port}: ${message || code}. ${remedy}.`,
      { cause },
    );
  }
}

function clientFor(pg: typeof Pg, { database, hasOptions }: Address, config: ClientConfig | undefined): Client {
  let client: Client;
  try {
    client = new pg.Client({ ...config, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  } catch (cause) {
    throw (cause as { code?: string }).code === 'ENOENT' ? cause : badAddress();
  }
  if (database !== undefined && client.database !== database)
    throw new AddressError(
      'pg cannot read the dbname of this address. Leave the database out of it, and set PGDATABASE.',
    );
  if (hasOptions && !('options' in pg.defaults))
    throw new AddressError(
      'This version of pg drops options and PGOPTIONS. Upgrade it, or write a setting as ?search_path=app.',
    );
  return client;
}

async function applySettings(client: Client, settings: Address['settings']): Promise<void> {
  if (Object.keys(settings).length === 0) return;
  const { rows } = await client.query<{ name: string }>(sql`
    SELECT name FROM pg_catalog.unnest(${Object.keys(settings)}::text[]) AS given (name)
    WHERE name = 'role' OR name IN (SELECT lower(name) FROM pg_catalog.pg_settings WHERE context IN ('user', 'superuser'))`);
  for (const [name, value] of Object.entries(settings)) {
    if (rows.some((row) => row.name === name))
      await client.query(sql`SELECT pg_catalog.set_config(${name}, ${value}, false)`);
    else
      console.error(
        `sqlweave: ${name} in the address is ignored.${name.includes('.') ? ` Write ?options=-c%20${name}=VALUE.` : ''}`,
      );
  }
  if (settings.search_path !== undefined) await requireSchema(client, settings.search_path);
}

/** The server passes over a schema that doesn't exist, so the tables would land in the next one on the path. */
async function requireSchema(client: Client, path: string): Promise<void> {
  const [first = ''] = /"(?:[^"]|"")*"|[^,\s]+/.exec(path) ?? [];
  if (first === '' || first.includes('$user')) return;
  const { rows } = await client.query(sql`SELECT WHERE pg_catalog.to_regnamespace(${first}) IS NULL`);
  if (rows.length > 0)
    throw new SqlweaveError(
      'CONNECTION_FAILED',
      `The address names the schema ${first}, which does not exist. Create it first.`,
    );
}
