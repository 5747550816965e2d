import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { diff } from 'sqlweave/diff';
import { tsImport } from 'tsx/esm/api';
import { withDatabase } from '../database.js';
import { printHeading, printTarget, printTimes, ratio, takeTurns, timePerCall } from '../harness.js';
import { SIZES, databaseOfTables } from '../many-tables.js';

const { findBinaries } = await tsImport('../../test/support/servers/binaries.ts', import.meta.url);

const ROUNDS = 7;
const GROWTH_TARGET = 12;
/** One table in so many differs. */
const EVERY = 10;

async function pairOf(pool, server, size) {
  const [from, to] = [
    await databaseOfTables(pool, server, `from${size}`, size),
    await databaseOfTables(pool, server, `to${size}`, size),
  ];
  for (let n = 0; n < size; n += EVERY) await to.client.query(`ALTER TABLE t${n} ADD note text`);
  async function comparing() {
    const { result, count } = await from.counting(() => diff(from.client, to.client));
    assert.equal(result.steps.length, size / EVERY);
    return count;
  }
  return { sides: [from, to], comparing };
}

const dump = ({ url }) =>
  promisify(execFile)(join(findBinaries(), 'pg_dump'), ['--schema-only', '--file=/dev/null', '--no-sync', url]);

printHeading('Schema diff: two whole databases');
await withDatabase(async (pool, server) => {
  const [small, large] = [await pairOf(pool, server, SIZES[0]), await pairOf(pool, server, SIZES[1])];
  try {
    const [few, many] = SIZES.map((size) => `diff, ${size.toLocaleString('en')} tables`);
    const [inTurn, atOnce] = ['pg_dump of both, in turn', 'pg_dump of both, at once'];
    const counts = [await small.comparing(), await large.comparing()];
    const times = await takeTurns(
      {
        [few]: () => timePerCall(small.comparing),
        [many]: () => timePerCall(large.comparing),
        [inTurn]: () => timePerCall(() => dump(large.sides[0]).then(() => dump(large.sides[1]))),
        [atOnce]: () => timePerCall(() => Promise.all(large.sides.map(dump))),
      },
      ROUNDS,
    );
    printTimes(times, { peer: inTurn });
    printTarget(`the cost of ${many} over ${inTurn}`, ratio(times, many, inTurn), 1);
    printTarget(`the cost of ${many} over ${few}`, ratio(times, many, few), GROWTH_TARGET);
    printTarget(`the number of queries for ${many}`, counts[1], counts[0]);
  } finally {
    await Promise.all([...small.sides, ...large.sides].map(({ client }) => client.end()));
  }
});
