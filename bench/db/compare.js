import assert from 'node:assert/strict';
import { withConnections } from '../database.js';
import { createProducts } from '../endpoint/products.js';
import { measure, printHeading, printTarget, printTimes, ratio } from '../harness.js';
import * as drizzle from './contenders/drizzle.js';
import * as kysely from './contenders/kysely.js';
import * as barePg from './contenders/pg.js';
import * as postgresJs from './contenders/postgres.js';
import * as sqlweave from './contenders/sqlweave.js';
import { ROWS, WORKLOADS } from './workloads.js';

/** Times every contender on one of the `WORKLOADS`, and holds each `contender` to `target` times the time of its `peer`. */
export async function compareClients(workload, targets) {
  const { title, inputs } = WORKLOADS[workload];
  const times = await withContenders(async (contenders) => {
    const tasks = {};
    for (const [name, { [workload]: run }] of Object.entries(contenders)) {
      for (const input of inputs) {
        const expected = await contenders.pg[workload](input);
        assert.notEqual(expected.length, 0, 'An input matches no row');
        assert.deepEqual([...(await run(input))], expected, `${name} gives other rows`);
      }
      tasks[name] = async () => {
        for (const input of inputs) await run(input);
      };
    }
    return measure(tasks);
  });

  printHeading(`Build, run and decode: ${title}`);
  printTimes(times, { peer: 'postgres.js', operations: inputs.length });
  for (const { contender, peer, target } of targets)
    printTarget(`the ratio of ${contender} to ${peer}`, ratio(times, contender, peer), target);
}

function withContenders(work) {
  return withConnections(async (pool, client) => {
    await createProducts(pool, { rows: ROWS, indexes: ['category, price, id'] });
    return work({
      pg: barePg.connect(pool),
      sqlweave: sqlweave.connect(pool),
      Kysely: kysely.connect(pool),
      Drizzle: drizzle.connect(pool),
      'pg (prepared)': barePg.connect(pool, { prepare: true }),
      'sqlweave (prepared)': sqlweave.connect(pool, { prepare: true }),
      'Drizzle (prepared)': drizzle.connect(pool, { prepare: true }),
      'postgres.js': postgresJs.connect(client),
    });
  });
}
