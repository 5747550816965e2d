import { createHash, randomBytes } from 'node:crypto';
import type { Client } from 'pg';
import { SqlweaveError, sql, when } from '../core/index.js';
import { hash } from '../core/internal.js';
import { database } from '../db/index.js';
import type { Database } from '../db/index.js';
import { isServerError } from '../driver/internal.js';
import { withLock } from '../migrate/internal.js';
import { connect, disconnect, withClient, withDatabase } from './connections.js';
import type { Served } from './socket.js';
import type { SchemaSource } from './source.js';

// Scratch databases on a server. Each schema is built once, as a template, and then copied.

/** Older templates are dropped when a new one is built. */
const KEPT_TEMPLATES = 10;
const NO_SUCH_DATABASE = '3D000';

/** A name ends with a hash of its start, which tells our databases from a user's with a similar name. */
function marked(start: string): string {
  return `${start}_${[...hash(start)].map((character) => character.charCodeAt(0).toString(16)).join('')}`;
}

function isOurs(name: string): boolean {
  return name === marked(name.slice(0, name.lastIndexOf('_')));
}

export function cloneOnServer(server: string, source: SchemaSource): Promise<Served> {
  return onServer(server, async (admin, name) => {
    const template = await templateOf(admin, source);
    while (!(await copy(admin, template, name))) await buildOnce(admin, { server, name, template }, source);
  });
}

/** An empty database, of which nothing stays. */
export function emptyOnServer(server: string): Promise<Served> {
  return onServer(server, (admin, name) => admin.query(sql`CREATE DATABASE ${sql.id(name)} TEMPLATE template0`));
}

async function onServer(server: string, create: (admin: Client, name: string) => Promise<unknown>): Promise<Served> {
  const name = marked(`sqlweave_scratch_${randomBytes(12).toString('hex')}`);
  const admin = await connect(server);
  try {
    // While a session has a database's name, no other run sweeps that database up.
    await admin.query(sql`SELECT set_config('application_name', ${name}, false)`);
    await sweep(admin);
    await create(admin, name);
  } catch (error) {
    await drop(admin, name, true).catch(() => {});
    await disconnect(admin);
    throw explained(error);
  }
  // A run that forgets `close()` still ends, and a later one sweeps up after it.
  const socket = (admin as unknown as { connection: { stream: { ref(): void; unref(): void } } }).connection.stream;
  socket.unref();
  return {
    url: withDatabase(server, name),
    async stop() {
      socket.ref();
      try {
        // The first connection may have been closed for being idle.
        await drop(admin, name, true).catch(() => withClient(server, (client) => drop(client, name, true)));
      } finally {
        await disconnect(admin);
      }
    },
  };
}

/** Each role has its own, since it may not copy another's. */
async function templateOf(admin: Client, source: SchemaSource): Promise<string> {
  const { rows } = await admin.query<{ role: string }>('SELECT current_user AS role');
  const key = createHash('sha256').update(`${source.hash}${rows[0]?.role}`).digest('hex');
  return marked(`sqlweave_template_${key.slice(0, 24)}`);
}

/** Gives `false` if there is no such template. */
async function copy(admin: Client, template: string, name: string): Promise<boolean> {
  try {
    await admin.query(sql`CREATE DATABASE ${sql.id(name)} TEMPLATE ${sql.id(template)}`);
  } catch (error) {
    if (isServerError(error) && error.code === NO_SUCH_DATABASE) return false;
    throw error;
  }
  // What a migration set with ALTER DATABASE is not copied. A search_path is stored as a list, in SQL, but for an empty one.
  const { rows } = await admin.query<{ setting: string }>(sql`
    SELECT unnest(setconfig) AS setting FROM pg_db_role_setting JOIN pg_database d ON d.oid = setdatabase
    WHERE datname = ${template} AND setrole = 0`);
  for (const { setting } of rows) {
    const [key = '', value = ''] = setting.split(/=(.*)/s);
    const given = key === 'search_path' ? sql.raw(value.replace(/^(?:"")?$/, "''")) : sql.literal(value);
    await admin.query(sql`ALTER DATABASE ${sql.id(name)} SET ${sql.id(...key.split('.'))} = ${given}`);
  }
  return true;
}

/** Builds it under the scratch name, and renames it when it is whole, so a run that is killed leaves no half of one. */
async function buildOnce(
  admin: Client,
  { server, name, template }: Readonly<Record<'server' | 'name' | 'template', string>>,
  source: SchemaSource,
): Promise<void> {
  const build = async (): Promise<void> => {
    if (await exists(admin, template)) return;
    await admin.query(sql`CREATE DATABASE ${sql.id(name)} TEMPLATE template0`);
    await withClient(withDatabase(server, name), (client) => source.load(client, { ownsServer: false }));
    // A template can't be copied while anybody is connected to it.
    await admin.query(sql`ALTER DATABASE ${sql.id(name)} ALLOW_CONNECTIONS false`);
    try {
      await admin.query(sql`ALTER DATABASE ${sql.id(name)} RENAME TO ${sql.id(template)}`);
    } catch (error) {
      // A lock holds within one database, so a run that is connected to another may have come first.
      if (!(await exists(admin, template))) throw error;
      await drop(admin, name, true);
    }
    for (const old of (await own(admin, 'template')).slice(KEPT_TEMPLATES))
      await drop(admin, old, false).catch(() => {});
  };
  await withLock(database(admin) as Database, () => {}, build, BigInt(`0x${source.hash.slice(0, 15)}`));
}

async function exists(admin: Client, name: string): Promise<boolean> {
  return (await admin.query(sql`SELECT FROM pg_database WHERE datname = ${name}`)).rows.length > 0;
}

/** This role's databases of a kind, the newest first. */
async function own(admin: Client, kind: 'scratch' | 'template'): Promise<string[]> {
  const { rows } = await admin.query<{ name: string }>(sql`
    SELECT datname AS name FROM pg_database
    WHERE starts_with(datname, ${`sqlweave_${kind}_`}) AND pg_get_userbyid(datdba) = current_user ORDER BY oid DESC`);
  return rows.map(({ name }) => name).filter(isOurs);
}

/** Drops the databases of runs that were killed. */
async function sweep(admin: Client): Promise<void> {
  const names = await own(admin, 'scratch');
  if (names.length === 0) return;
  // Asked second, so that each database in the list had its session by then.
  const { rows } = await admin.query<{ name: string }>(sql`
    SELECT name FROM unnest(${names}::text[]) AS name
    WHERE NOT EXISTS (SELECT FROM pg_stat_activity WHERE name IN (application_name, datname))`);
  for (const { name } of rows) await drop(admin, name, false).catch(() => {});
}

async function drop(admin: Client, name: string, isForced: boolean): Promise<void> {
  await admin.query(sql`DROP DATABASE IF EXISTS ${sql.id(name)} ${when(isForced, sql`WITH (FORCE)`)}`);
}

function explained(cause: unknown): unknown {
  if (cause instanceof SqlweaveError || !isServerError(cause)) return cause;
  return new SqlweaveError(
    'INVALID_SCHEMA',
    `A scratch database could not be made: ${cause.message}. Give the address of a server on which this role may create databases.`,
    { cause },
  );
}
