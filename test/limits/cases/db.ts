import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { gives, refuses, type Cases } from '../case.js';
import { endlessFragment, tooManyValues } from '../fragments.js';

export const db: Cases = {
  'too many values': refuses('TOO_MANY_PARAMETERS', '65,535', (pool) => database(pool).all(tooManyValues())),
  'too much text': refuses('QUERY_TOO_LARGE', '64 MiB', (pool) => database(pool).all(endlessFragment())),
  'a timeout that no timer holds': refuses('INVALID_VALUE', 'timeout', (pool) =>
    database(pool).all(sql`select 1`, { timeout: 2 ** 50 }),
  ),
  'a time too late for a Date': refuses('UNREADABLE_VALUE', 'Date', (pool) =>
    database(pool).value(sql`select '294276-01-01'::timestamptz`),
  ),
  'a connection keeps 100 of 500 prepared statements': gives(100, (pool) =>
    database(pool).transaction(async (tx) => {
      for (let n = 0; n < 500; n++) await tx.run(sql`select ${sql.literal(n)}`, { prepare: true });
      return tx.value(sql`select count(*)::integer from pg_prepared_statements`);
    }),
  ),
  'a stream of a billion rows is read in batches': gives(2500, async (pool) => {
    for await (const { n } of database(pool).stream(sql<{ n: number }>`select generate_series(1, 1000000000) as n`)) {
      if (n === 2500) return n;
    }
  }),
};
