import type { Queue } from '../running/internal.js';
import { Loan } from './loan.js';
import type { Client, Pool } from './pg.js';
import { targetKind } from './targets.js';
import type { Queryable } from './targets.js';

type Lent = Awaited<ReturnType<Pool['connect']>>;

/** Wrappers whose `connect` has turned out to be a client's. */
const lendsNothing = /* @__PURE__ */ new WeakSet<object>();

/**
 * Takes one connection from a pool, or uses the client that it is given, until `giveBack`. It fails with `pg`'s own
 * error. Those who borrow a lone client through the same `queue` take turns; a pool keeps its own queue.
 */
export async function borrow(target: Queryable, queue?: Queue): Promise<Loan> {
  const kind = targetKind(target);
  const pool = target as unknown as Pool;
  const client = kind === 'pool' ? await pool.connect() : await throughWrapper(target);
  if (client) return new Loan(client, pool, (isReusable) => (isReusable ? client.release(false) : discard(client)));
  await queue?.enter();
  return new Loan(target as Client, undefined, () => queue?.leave());
}

/** The pool serves its waiters once the client has ended. Of a socket that was closed already, older `pg` never says so. */
function discard(client: Lent): void {
  client.release(true);
  const { connection } = client as { connection?: { stream?: { closed?: boolean }; emit(event: 'end'): unknown } };
  if (connection?.stream?.closed) connection.emit('end');
}

/** A wrapper with `query` and `connect` may hide a pool, on which a transaction would scatter. What it lends tells. */
async function throughWrapper(target: Queryable): Promise<Lent | undefined> {
  const { connect } = target as Partial<Pool>;
  if (typeof connect !== 'function' || 'release' in target || 'connection' in target || lendsNothing.has(target))
    return undefined;
  try {
    const lent = (await connect.call(target)) as Partial<Lent> | undefined;
    if (typeof lent?.release === 'function') return lent as Lent;
  } catch (error) {
    if (!/already been connected/.test(String(error))) throw error;
  }
  lendsNothing.add(target);
  return undefined;
}

/** How many connections a pool lends at most. */
export function sizeOfPool(pool: object): number {
  return (pool as Pool).options?.max ?? 1;
}
