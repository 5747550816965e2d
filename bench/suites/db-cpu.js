import assert from 'node:assert/strict';
import pg from 'pg';
import postgres from 'postgres';
import { withDatabase } from '../database.js';
import * as barePg from '../db/contenders/pg.js';
import * as postgresJs from '../db/contenders/postgres.js';
import * as sqlweave from '../db/contenders/sqlweave.js';
import { ROWS } from '../db/workloads.js';
import { createProducts } from '../endpoint/products.js';
import { printHeading, printTarget, printTimes, ratio, takeTurns } from '../harness.js';

const CONNECTIONS = 16;
const EACH = 250;
const ROUNDS = 15;
const TARGET = 0.9;

/** The milliseconds of this process's CPU time, while each of as many callers as there are connections looks up keys. */
async function cpuTimeOf({ lookup }) {
  const start = process.cpuUsage();
  const caller = async (_, lane) => {
    for (let id = 1 + lane * EACH; id <= (lane + 1) * EACH; id++) assert.equal((await lookup(id))[0].id, id);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, caller));
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

printHeading(`Client CPU time for each key lookup, on ${CONNECTIONS} connections, prepared`);
await withDatabase(async (setup, url) => {
  await createProducts(setup, { rows: ROWS });
  const pool = new pg.Pool({ connectionString: url, max: CONNECTIONS }).on('error', () => {});
  const client = postgres(url, { max: CONNECTIONS });
  try {
    const contenders = {
      pg: barePg.connect(pool, { prepare: true }),
      sqlweave: sqlweave.connect(pool, { prepare: true }),
      'postgres.js': postgresJs.connect(client),
    };
    const samplers = Object.fromEntries(
      Object.entries(contenders).map(([name, each]) => [name, () => cpuTimeOf(each)]),
    );
    // The first rounds open the connections, and warm the code up.
    await takeTurns(samplers, 3);
    const times = await takeTurns(samplers, ROUNDS);
    printTimes(times, { peer: 'postgres.js', operations: CONNECTIONS * EACH });
    printTarget('the ratio of sqlweave to postgres.js', ratio(times, 'sqlweave', 'postgres.js'), TARGET);
  } finally {
    await Promise.all([pool.end(), client.end()]);
  }
});
