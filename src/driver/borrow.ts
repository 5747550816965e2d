import type { Client, Pool } from './pg.js';
import type { Queue } from './queue.js';
import { targetKind } from './targets.js';
import type { Queryable } from './targets.js';

/**
 * Takes one connection from a pool, or uses the client that it is given, until `giveBack`. It fails with `pg`'s own
 * error. Those who borrow a lone client through the same `queue` take turns; a pool keeps its own queue.
 */
export async function borrow(target: Queryable, queue?: Queue): Promise<Loan> {
  if (targetKind(target) === 'pool') {
    const pool = target as unknown as Pool;
    const client = await pool.connect();
    return new Loan(client, pool, (isReusable) => client.release(!isReusable));
  }
  await queue?.enter();
  return new Loan(target as Client, undefined, () => queue?.leave());
}

/** A connection, for as long as it is borrowed. */
export class Loan {
  /** The error after which the connection can't be used again, if there was one. */
  failure: unknown;
  // With no listener, a checked-out client whose backend dies would end the process.
  private readonly onError = (error: unknown): void => void (this.failure ??= error);

  constructor(
    readonly client: Client,
    /** Where it came from, unless the caller gave a lone client. */
    readonly pool: Pool | undefined,
    private readonly release: (isReusable: boolean) => void,
  ) {
    client.on?.('error', this.onError);
  }

  /** Whether other work can get a connection of its own in the meantime. */
  get leavesConnections(): boolean {
    return (this.pool?.options?.max ?? 1) > 1;
  }

  /** A pool's connection is closed unless it `isClean` and has not failed. A lone client is its owner's to close. */
  giveBack(isClean: boolean): void {
    const isReusable = isClean && this.failure === undefined;
    this.release(isReusable);
    // A socket that is being closed can still raise errors, so then the listener stays.
    if (isReusable || this.pool === undefined) this.client.off?.('error', this.onError);
  }
}
