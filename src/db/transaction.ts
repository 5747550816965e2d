import { excerpt, refusal } from '../core/internal.js';
import { Queue, sizeOfPool } from '../driver/internal.js';
import { begin } from './boundaries.js';
import type { Boundary } from './boundaries.js';
import type { Connection } from './connection.js';
import { enclosing, inside } from './context.js';
import type { Attempt, Enclosing } from './context.js';
import type { Deadline } from './deadline.js';
import { endedByOthers } from './errors.js';
import { Executor } from './executor.js';
import type { Lease, Opening, StreamHome } from './executor.js';
import { outlineOf, steersTransaction } from './statement.js';
import type { TransactionOptions } from './types.js';

interface Circumstances {
  readonly deadline: Deadline | undefined;
  readonly parent?: Transaction;
  readonly attempt?: Attempt;
}

/** A transaction, or a savepoint in one. */
export class Transaction extends Executor implements Enclosing {
  private state: 'open' | 'committing' | 'failed' = 'open';
  /** A whole savepoint is one turn in its parent's queue, as two at once would roll back each other's writes. */
  private readonly queue = new Queue();

  private constructor(
    readonly owner: object,
    private readonly connection: Connection,
    private readonly boundary: Boundary,
    readonly parent: Transaction | undefined,
    readonly attempt: Attempt,
  ) {
    super();
  }

  static async begin(
    owner: object,
    connection: Connection,
    options: TransactionOptions,
    { deadline, parent, attempt = parent?.attempt ?? { series: {}, number: 0 } }: Circumstances,
  ): Promise<Transaction> {
    return new Transaction(owner, connection, await begin(connection, options, deadline), parent, attempt);
  }

  get leavesConnections(): boolean {
    const { pool } = this.connection.loan;
    return this.parent === undefined && pool !== undefined && sizeOfPool(pool) > 1;
  }

  get isOpen(): boolean {
    return this.state === 'open' && !this.isDoomed;
  }

  /** Runs the callback. Commits if it returns, unless it `isUndone`, and rolls back if it throws. */
  async complete<Result>(run: (tx: Executor) => Result, opening?: Opening): Promise<Awaited<Result>> {
    let result: Awaited<Result>;
    try {
      result = await inside(this, () => run(this));
    } catch (error) {
      await this.end(true, opening?.deadline, error);
      throw error;
    }
    await this.end(opening?.isUndone === true, opening?.deadline);
    return result;
  }

  async end(hasFailed: boolean, deadline: Deadline | undefined, cause?: unknown): Promise<void> {
    this.state = hasFailed ? 'failed' : 'committing';
    // Waits for the queries and savepoints that were started but not awaited.
    await this.queue.enter();
    await this.connection.catchUp(deadline);
    // To report only the callback's error would say that all was rolled back.
    if (this.connection.wasEndedByOthers) throw endedByOthers(cause);
    await (hasFailed ? this.boundary.rollBack(deadline) : this.boundary.commit(deadline));
  }

  protected async lease(text: string, deadline: Deadline | undefined): Promise<Lease> {
    const { queue, connection } = this.current();
    const release = (): void => queue.leave();
    await (deadline ? deadline.wait(queue.enter(), release, text) : queue.enter());
    await connection.catchUp(deadline);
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
      const savepoint = await Transaction.begin(this.owner, lease.connection, options, {
        deadline: opening?.deadline,
        parent,
      });
      return await savepoint.complete(run, opening);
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
    const inner = enclosing((tx) => isWithin(tx, this));
    if (inner) return inner as Transaction;
    if (this.isOpen) return this;
    throw closed();
  }
}

function isWithin(transaction: Enclosing | undefined, ancestor: Enclosing): boolean {
  return transaction !== undefined && (transaction === ancestor || isWithin(transaction.parent, ancestor));
}

function closed(): Error {
  return refusal(
    'TRANSACTION_CLOSED',
    'tx',
    'its transaction has ended. Await every query inside the callback, and use db after it.',
  );
}
