import { Loan } from './loan.js';
import type { Client, Pool } from './pg.js';
import type { Queue } from './queue.js';
import { targetKind } from './targets.js';
import type { Queryable } from './targets.js';

/**
 * Takes one connection from a pool, or uses the client that it is given, until `giveBack`. It fails with `pg`'s own
 * error. Those who borrow a lone client through the same `queue` take turns; a pool keeps its own queue.
 */
export async function borrow(target: Queryable, queue?: Queue): Promise<Loan> {
  if (targetKind(target) !== 'pool') {
    await queue?.enter();
    return new Loan(target as Client, undefined, () => queue?.leave());
  }
  const pool = target as unknown as Pool;
  const client = await pool.connect();
  return new Loan(client, pool, (isReusable) => client.release(!isReusable));
}

/** How many connections a pool lends at most. */
export function sizeOfPool(pool: object): number {
  return (pool as Pool).options?.max ?? 1;
}
