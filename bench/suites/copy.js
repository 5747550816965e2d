import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import copyStreams from 'pg-copy-streams';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { withConnections } from '../database.js';
import { CREATE_ITEMS, assertStored, csvOf, items } from '../entity/items.js';
import { printHeading, printTarget, printTimes, ratio, takeTurns, timeAfterCollecting } from '../harness.js';

const ROWS = 200_000;
const ROUNDS = 11;
const TARGET = 1.05;
/** As a file's stream gives them. */
const CHUNK = 65_536;
const PEER = 'pg-copy-streams';

const file = Buffer.from(`id,name,price,stock,created_at\n${csvOf(items(ROWS))}`);
const opened = () =>
  Readable.from(
    Array.from({ length: Math.ceil(file.length / CHUNK) }, (_, at) => file.subarray(at * CHUNK, (at + 1) * CHUNK)),
  );

async function lengthOf(chunks) {
  let length = 0;
  for await (const chunk of chunks) length += chunk.length;
  return length;
}

function report(title, times) {
  printHeading(`${title}: ${ROWS.toLocaleString('en')} rows of five columns as CSV, time for each row`);
  printTimes(times, { peer: PEER, operations: ROWS });
  printTarget(`the ratio of sqlweave to ${PEER}`, ratio(times, 'sqlweave', PEER), TARGET);
}

await withConnections(async (pool) => {
  await pool.query(CREATE_ITEMS);
  const db = database(pool);
  const withClient = async (use) => {
    const client = await pool.connect();
    return await use(client).finally(() => client.release());
  };

  const loading = (load) => async () => {
    await pool.query('truncate items');
    const time = await timeAfterCollecting(load);
    await assertStored(pool, ROWS, 'One');
    return time;
  };
  const loads = {
    [PEER]: loading(() =>
      withClient((client) =>
        pipeline(opened(), client.query(copyStreams.from('copy items from stdin (format csv, header)'))),
      ),
    ),
    sqlweave: loading(() => db.copyFrom('items', opened(), { header: true })),
  };
  report('copyFrom', await takeTurns(loads, ROUNDS));

  await pool.query('vacuum items');
  const readers = {
    [PEER]: () =>
      withClient((client) =>
        lengthOf(client.query(copyStreams.to('copy (select * from items) to stdout (format csv)'))),
      ),
    sqlweave: () => lengthOf(db.copyTo(sql`select * from items`)),
  };
  assert.equal(await readers.sqlweave(), await readers[PEER]());
  const reads = Object.fromEntries(
    Object.entries(readers).map(([name, read]) => [name, () => timeAfterCollecting(read)]),
  );
  report('copyTo', await takeTurns(reads, 2 * ROUNDS));
});
