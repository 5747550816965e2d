import pg from 'pg';

export const SIZES = [200, 2_000];
/** One transaction can't lock thousands of new tables. */
const BATCH = 100;

const tableSql = (n) => `
  CREATE TABLE t${n} (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    parent_id integer REFERENCES t${Math.max(n - 1, 0)},
    name varchar(80) NOT NULL,
    amount integer NOT NULL CHECK (amount >= 0),
    created_at timestamptz NOT NULL DEFAULT now()
  );
  CREATE INDEX ON t${n} (parent_id);`;

/** A connection to a new database with `size` tables. `counting` runs a task, and gives the number of its queries too. */
export async function databaseOfTables(pool, server, name, size) {
  await pool.query(`CREATE DATABASE ${name}`);
  const url = Object.assign(new URL(server), { pathname: `/${name}` }).href;
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  for (let first = 0; first < size; first += BATCH) {
    await client.query(Array.from({ length: BATCH }, (_, offset) => tableSql(first + offset)).join(''));
  }
  await client.query('ANALYZE');

  const query = client.query.bind(client);
  async function counting(task) {
    let count = 0;
    client.query = (...args) => (count++, query(...args));
    return { result: await task(), count };
  }
  return { client, url, counting };
}
