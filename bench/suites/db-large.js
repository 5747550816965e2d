import assert from 'node:assert/strict';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { withConnections } from '../database.js';
import { createProducts } from '../endpoint/products.js';
import { printHeading, printTarget, printTimes, ratio, takeTurns, timeAfterCollecting } from '../harness.js';

const ROWS = 200_000;
const ROUNDS = 11;

printHeading(`Reading ${ROWS.toLocaleString('en')} rows of eight columns, time for each row`);
await withConnections(async (pool, client) => {
  await createProducts(pool, { rows: ROWS });
  const db = database(pool);
  const query = sql`select * from products`;
  const streamed = (options) => async (see) => {
    for await (const row of db.stream(query, options)) see(row);
  };
  const whole = (read) => async (see) => (await read()).forEach(see);
  const readers = {
    pg: whole(async () => (await pool.query('select * from products')).rows),
    'postgres.js': whole(() => client`select * from products`),
    all: whole(() => db.all(query)),
    'all, binary': whole(() => db.all(query, { binary: true })),
    stream: streamed(),
    'stream, binary': streamed({ binary: true }),
  };

  const samplers = {};
  const expected = (await pool.query('select * from products where id % 97 = 0 order by id')).rows;
  for (const [name, read] of Object.entries(readers)) {
    const sample = [];
    await read((row) => row.id % 97 === 0 && sample.push(row));
    assert.deepEqual(
      sample.sort((a, b) => a.id - b.id),
      expected,
      `${name} gives other rows`,
    );
    samplers[name] = () =>
      timeAfterCollecting(async () => {
        let count = 0;
        await read(() => count++);
        assert.equal(count, ROWS);
      });
  }
  const times = await takeTurns(samplers, ROUNDS);
  printTimes(times, { peer: 'postgres.js', operations: ROWS });
  printTarget('the ratio of all, binary, to postgres.js', ratio(times, 'all, binary', 'postgres.js'), 0.65);
  printTarget('the ratio of stream to all', ratio(times, 'stream', 'all'), 1.15);
});
