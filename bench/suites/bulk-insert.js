import assert from 'node:assert/strict';
import { withContenders } from '../entity/contenders.js';
import { copying } from '../entity/contenders/pg.js';
import { assertStored, items } from '../entity/items.js';
import { printHeading, printTarget, printTimes, ratio, takeTurns, timeAfterCollecting } from '../harness.js';

const ROWS = 100_000;
const ROUNDS = 5;
const CHECKED = 5_000;
const TARGET = 1.3;
const PEER = 'pg (COPY)';

const rows = items(ROWS);
const times = await withContenders(async (contenders, pool) => {
  const samplers = {};
  for (const [name, { insert }] of Object.entries({ ...contenders, [PEER]: copying(pool) })) {
    // The check is also the warm-up.
    const sample = rows.slice(0, CHECKED);
    await pool.query('truncate items');
    await insert(sample);
    assert.deepEqual((await pool.query('select * from items order by id')).rows, sample, `${name} stores other rows`);
    samplers[name] = async () => {
      await pool.query('truncate items');
      const time = await timeAfterCollecting(() => insert(rows));
      await assertStored(pool, ROWS, name);
      return time;
    };
  }
  return takeTurns(samplers, ROUNDS);
});

printHeading(`Bulk insert: ${ROWS.toLocaleString('en')} rows of five columns in one transaction, time for each row`);
printTimes(times, { peer: PEER, operations: ROWS });
printTarget('the ratio of sqlweave to a hand-written COPY', ratio(times, 'sqlweave', PEER), TARGET);
