// Moves generated rows, in a process whose memory is measured. Arguments: the server's URL, the way, the count.
import assert from 'node:assert/strict';
import pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';

const [url, way, given] = process.argv.slice(2);
const count = Number(given);
const pool = new pg.Pool({ connectionString: url });
const db = database(pool);
const query = sql`
  select id, 'product ' || id as name, id % 50000 * 0.01 as price, to_timestamp(id) as created_at
  from (select generate_series(1, ${count}::integer) as id) series`;

async function read(rows) {
  let seen = 0;
  for await (const row of rows) assert.equal(row.id, ++seen);
  return seen;
}

function* lines() {
  for (let first = 0; first < count; first += 1000)
    yield Array.from({ length: 1000 }, (_, at) => `${first + at},product ${first + at},1.50,2024-01-01\n`).join('');
}

const WAYS = {
  all: async () => read(await db.all(query)),
  stream: () => read(db.stream(query)),
  'binary stream': () => read(db.stream(query, { binary: true })),
  copyFrom: () => db.copyFrom('moved', lines()),
  async copyTo() {
    let seen = 0;
    for await (const page of db.copyTo(query))
      for (let at = page.indexOf(10); at >= 0; at = page.indexOf(10, at + 1)) seen++;
    return seen;
  },
};

assert.equal(await WAYS[way](), count);
await pool.end();
