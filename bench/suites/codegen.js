import assert from 'node:assert/strict';
import { generate } from 'sqlweave/codegen';
import { withDatabase } from '../database.js';
import { printHeading, printTarget, printTimes, ratio, takeTurns, timePerCall } from '../harness.js';
import { SIZES, databaseOfTables } from '../many-tables.js';

const TARGET = 12;
const ROUNDS = 5;

/** Gives a task that generates the code of a database, and counts its queries. */
function generating({ client, counting }, size) {
  return async () => {
    const { result: source, count } = await counting(() => generate(client));
    assert.equal(source.match(/ = table\(/g).length, size);
    assert.ok(count > 0, 'no query was counted');
    return count;
  };
}

printHeading('Code generation: a whole database');
await withDatabase(async (pool, url) => {
  const clients = [];
  const samplers = {};
  const counts = [];
  try {
    // A database each, so that the small one doesn't pay for the large one's catalog.
    for (const size of SIZES) {
      const database = await databaseOfTables(pool, url, `d${size}`, size);
      clients.push(database.client);
      const task = generating(database, size);
      counts.push(await task());
      samplers[`${size.toLocaleString('en')} tables`] = () => timePerCall(task);
    }
    const [few, many] = Object.keys(samplers);
    const times = await takeTurns(samplers, ROUNDS);
    printTimes(times, { peer: few });
    printTarget(`the cost of ${many} over ${few}`, ratio(times, many, few), TARGET);
    printTarget(`the number of queries for ${many}`, counts[1], counts[0]);
  } finally {
    await Promise.all(clients.map((client) => client.end()));
  }
});
