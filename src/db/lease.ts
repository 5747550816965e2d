import type { Queue } from '../running/internal.js';
import type { Connection } from './connection.js';
import type { Deadline } from './deadline.js';
import type { TransactionOptions } from './types.js';

/** One call's sole use of a connection, until `release`. */
export interface Lease {
  readonly connection: Connection;
  /** Where others wait for it, unless it is a pool's. */
  readonly queue?: Queue | undefined;
  release(): void;
}

/** A database or a transaction, as the calls that it hands on to other files see it. */
export interface Lessor {
  lease(text: string, deadline: Deadline | undefined): Promise<Lease>;
  transact<Result>(
    run: (tx: Lessor) => Result,
    options: TransactionOptions,
    opening?: Opening,
  ): Promise<Awaited<Result>>;
}

/** Releases the connection however `use` ends. */
export async function withLease<Result>(
  lessor: Pick<Lessor, 'lease'>,
  text: string,
  deadline: Deadline | undefined,
  use: (lease: Lease) => Promise<Result>,
): Promise<Result> {
  const lease = await lessor.lease(text, deadline);
  try {
    return await use(lease);
  } finally {
    lease.release();
  }
}

/** What is special about a transaction that a call, such as `pipeline()`, opens for itself. */
export interface Opening {
  /** Its first statement, which an error names. */
  readonly text: string;
  /** Covers all of it, from the wait for a connection to the `COMMIT`. */
  readonly deadline: Deadline | undefined;
  /** It is rolled back even if it succeeds. */
  readonly isUndone: boolean;
}
