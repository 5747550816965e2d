import { AsyncLocalStorage } from 'node:async_hooks';
import { excerpt, refusal } from '../core/internal.js';
import { Queue } from '../driver/internal.js';
import { begin } from './boundaries.js';
import type { Boundary } from './boundaries.js';
import type { Connection } from './connection.js';
import type { Deadline } from './deadline.js';
import { Executor } from './executor.js';
import type { Lease, Opening, StreamHome } from './executor.js';
import { outlineOf, steersTransaction } from './statement.js';
import type { TransactionOptions } from './types.js';

/** One link of the chain of transactions that the running code is inside, from the innermost outwards. */
interface Frame {
  readonly tx: Transaction;
  readonly outer: Frame | undefined;
}

const frames = new AsyncLocalStorage<Frame | undefined>();

/** The innermost transaction that the running code is inside, and that is still open and passes a test. */
export function enclosing(test: (tx: Transaction) => boolean): Transaction | undefined {
  for (let frame = frames.getStore(); frame; frame = frame.outer)
    if (frame.tx.isOpen && test(frame.tx)) return frame.tx;
  return undefined;
}

/**
 * Runs a user's callback as if it were outside the current transaction, so that it can use `db`. This is for the
 * transactions that the package opens itself, as a bulk write does. If there is no other connection to be had, using `db`
 * would hang, so then the callback stays inside and is refused.
 */
export function outsideCurrent<Result>(run: () => Result): Result {
  const frame = frames.getStore();
  return frame?.tx.leavesConnections ? frames.run(frame.outer, run) : run();
}

/** A transaction, or a savepoint in one. */
export class Transaction extends Executor {
  private state: 'open' | 'committing' | 'failed' = 'open';
  /** A whole savepoint is one turn in its parent's queue, as two at once would roll back each other's writes. */
  private readonly queue = new Queue();

  private constructor(
    /** The database whose queries are refused inside this transaction's callback. */
    readonly owner: object,
    private readonly connection: Connection,
    private readonly boundary: Boundary,
    private readonly parent: Transaction | undefined,
  ) {
    super();
  }

  static async begin(
    owner: object,
    connection: Connection,
    options: TransactionOptions,
    parent?: Transaction,
  ): Promise<Transaction> {
    const isNested = parent !== undefined || (await connection.inOuterTransaction());
    return new Transaction(owner, connection, await begin(connection, options, isNested), parent);
  }

  get leavesConnections(): boolean {
    return this.parent === undefined && this.connection.loan.leavesConnections;
  }

  get isOpen(): boolean {
    return this.state === 'open' && !this.isDoomed;
  }

  /** Runs the callback. Commits if it returns, unless `isUndone`, and rolls back if it throws. */
  async complete<Result>(run: (tx: Executor) => Result, isUndone = false): Promise<Awaited<Result>> {
    let result: Awaited<Result>;
    try {
      result = await frames.run({ tx: this, outer: frames.getStore() }, run, this);
    } catch (error) {
      await this.end(true);
      throw error;
    }
    await this.end(isUndone);
    return result;
  }

  async end(hasFailed: boolean): Promise<void> {
    this.state = hasFailed ? 'failed' : 'committing';
    // Waits for the queries and savepoints that were started but not awaited.
    await this.queue.enter();
    await (hasFailed ? this.boundary.rollBack() : this.boundary.commit());
  }

  protected async lease(text: string, deadline: Deadline | undefined): Promise<Lease> {
    const { queue, connection } = this.current();
    const release = (): void => queue.leave();
    await (deadline ? deadline.wait(queue.enter(), release, text) : queue.enter());
    if (!this.isDoomed) return { connection, release };
    release();
    throw closed();
  }

  protected async transact<Result>(
    run: (tx: Executor) => Result,
    options: TransactionOptions,
    opening?: Opening,
  ): Promise<Awaited<Result>> {
    const parent = this.current();
    const lease = await parent.lease(opening?.text ?? '', opening?.deadline);
    try {
      const savepoint = await Transaction.begin(this.owner, lease.connection, options, parent);
      return await savepoint.complete(run, opening?.isUndone);
    } finally {
      lease.release();
    }
  }

  protected cursorHome(): Promise<StreamHome> {
    return Promise.resolve({ executor: this, isHeld: false, end: async () => {} });
  }

  protected checkRaw(text: string): void {
    if (outlineOf(text).steers) throw steersTransaction(`query() of ${excerpt(text)}`);
  }

  private get isDoomed(): boolean {
    return this.state === 'failed' || this.parent?.isDoomed === true;
  }

  /** Inside a savepoint's callback, the outer `tx` means that savepoint: to wait for the savepoint's end would hang. */
  private current(): Transaction {
    const inner = enclosing((tx) => tx.isWithin(this));
    if (inner) return inner;
    if (this.isOpen) return this;
    throw closed();
  }

  private isWithin(ancestor: Transaction): boolean {
    return this === ancestor || this.parent?.isWithin(ancestor) === true;
  }
}

function closed(): Error {
  return refusal(
    'TRANSACTION_CLOSED',
    'tx',
    'its transaction has ended. Await every query inside the callback, and use db after it.',
  );
}
