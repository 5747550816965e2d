// Stands in for test/support/servers/databases.ts. To empty a database takes a fraction of the time that a new one does.
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { spare } from './leftovers.js';

const EMPTY = `DO $$ DECLARE name text; BEGIN
  PERFORM pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid();
  FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^pg_|^information_schema$' LOOP
    EXECUTE format('DROP SCHEMA %I CASCADE', name);
  END LOOP;
  EXECUTE format('ALTER DATABASE %I RESET ALL', current_database());
  CREATE SCHEMA public;
  GRANT USAGE ON SCHEMA public TO PUBLIC;
END $$`;

async function connect(url) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  spare(client.connection.stream);
  return client;
}

/** The databases of one worker. Their names start with `prefix`, by which the run drops them at its end. */
export function databasesOf(prefix) {
  const kept = [];
  let used = 0;

  async function create(serverUrl) {
    const url = new URL(serverUrl);
    const name = (url.pathname = prefix + randomBytes(4).toString('hex'));
    const server = await connect(serverUrl);
    await server.query(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8'`).finally(() => server.end());
    return { url: url.href, client: await connect(url.href) };
  }

  return {
    releaseAll: () => void (used = 0),
    async createDatabase(serverUrl) {
      const { url, client } = (kept[used++] ??= await create(serverUrl));
      await client.query(EMPTY);
      return { url, drop: async () => {} };
    },
  };
}
