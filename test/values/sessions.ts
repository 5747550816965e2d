// The settings that the paths run under, and the connections that have them.
import pg from 'pg';
import { database, type Database } from 'sqlweave/db';
import type { Text } from './shapes.js';

export type Settings = Readonly<Record<string, string>> & { readonly DateStyle: string };

/** The rows that are read and matched are stored under the first. */
export const SETTINGS: readonly Settings[] = [
  { TimeZone: 'UTC', DateStyle: 'ISO,MDY' },
  { TimeZone: 'America/New_York', DateStyle: 'ISO,DMY', bytea_output: 'escape' },
  // The server writes this zone as IST, which it reads as Israel's.
  { TimeZone: 'Asia/Kolkata', DateStyle: 'SQL,DMY', IntervalStyle: 'sql_standard' },
  { TimeZone: 'Pacific/Chatham', DateStyle: 'German,DMY', IntervalStyle: 'iso_8601' },
];

export interface Session {
  readonly label: string;
  readonly settings: Settings;
  readonly pool: pg.Pool;
  readonly db: Database;
  /** Plain `pg` on a connection of its own. Each cell is the server's text. */
  plain(text: string, values?: readonly unknown[]): Promise<Text[][]>;
  close(): Promise<void>;
}

const AS_TEXT = { getTypeParser: () => (text: string) => text } as pg.CustomTypesConfig;

export async function openSession(connectionString: string, settings: Settings): Promise<Session> {
  const pairs = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
  const setUp = Object.entries({ ...settings, synchronous_commit: 'off', jit: 'off' })
    .map(([name, value]) => `set ${name} = '${value}'`)
    .join(';');

  const client = new pg.Client({ connectionString });
  await client.connect();
  await client.query(setUp);

  const disconnections: Promise<void>[] = [];
  const pool = new pg.Pool({
    connectionString,
    max: 1,
    idleTimeoutMillis: 0,
    // It runs on each new connection. The oldest `pg` takes no `options`.
    verify: (opened, done) => void opened.query(setUp).then(() => done(), done),
  });
  pool.on('connect', (opened) => disconnections.push(new Promise((resolve) => opened.once('end', resolve))));

  return {
    label: pairs.join(' '),
    settings,
    pool,
    db: database(pool),
    plain: async (text, values = []) =>
      (await client.query({ text, values: [...values], rowMode: 'array', types: AS_TEXT })).rows,
    async close() {
      await Promise.all([client.end(), pool.end()]);
      await Promise.all(disconnections);
    },
  };
}
