import { excerpt, refusal } from '../core/internal.js';
import { sizeOfPool } from '../driver/internal.js';
import { Queue, closed, endedByOthers, requireCallback, runAside } from '../running/internal.js';
import { begin } from './boundaries.js';
import type { Boundary } from './boundaries.js';
import type { Connection } from './connection.js';
import { enclosing, inside } from './context.js';
import type { Attempt, Enclosing } from './context.js';
import { RAW_COPY, sendCopy } from './copy-from.js';
import type { RawCopy } from './copy-from.js';
import { Deadline, withDeadline } from './deadline.js';
import { Executor } from './executor.js';
import type { StreamHome } from './executor.js';
import { withLease } from './lease.js';
import type { Lease, Opening } from './lease.js';
import { outlineOf, steersTransaction } from './statement.js';
import { TRANSACTIONS } from './tracing.js';
import type { TransactionOptions } from './types.js';

interface Circumstances {
  readonly deadline: Deadline | undefined;
  readonly parent?: Transaction;
  readonly attempt?: Attempt;
}

/** A transaction, or a savepoint in one. */
export class Transaction extends Executor implements Enclosing {
  private state: 'open' | 'committing' | 'committed' | 'failed' = 'open';
  /** Those of `afterCommit`, and of the savepoints that were released into it. */
  private readonly callbacks: (() => unknown)[] = [];
  /** A whole savepoint is one turn in its parent's queue, as two at once would roll back each other's writes. */
  private readonly queue = new Queue();

  private constructor(
    readonly owner: object,
    private readonly connection: Connection,
    private readonly boundary: Boundary,
    private readonly options: TransactionOptions,
    readonly parent: Transaction | undefined,
    readonly attempt: Attempt,
    /** It lies in a transaction that other code began, and whose end is not seen. */
    private readonly isGuest: boolean,
  ) {
    super();
  }

  static async begin(
    owner: object,
    connection: Connection,
    options: TransactionOptions,
    { deadline, parent, attempt = parent?.attempt ?? { series: {}, number: 0 } }: Circumstances,
  ): Promise<Transaction> {
    const isGuest = parent?.isGuest ?? connection.isInTransaction;
    const boundary = await begin(connection, options, deadline);
    return new Transaction(owner, connection, boundary, options, parent, attempt, isGuest);
  }

  protected get timeout(): number | undefined {
    return this.connection.environment.timeout;
  }

  get leavesConnections(): boolean {
    const { pool } = this.connection.loan;
    return this.parent === undefined && pool !== undefined && sizeOfPool(pool) > 1;
  }

  get isOpen(): boolean {
    return this.state === 'open' && !this.isDoomed;
  }

  get isDoomed(): boolean {
    return this.state === 'failed' || this.parent?.isDoomed === true;
  }

  get hasCommitted(): boolean {
    return this.uncommitted === undefined;
  }

  /** What the work that was started here depends on: itself, or once it is released, what it lies in. */
  get uncommitted(): Transaction | undefined {
    return this.state === 'committed' ? this.parent?.uncommitted : this;
  }

  get ambient(): object | undefined {
    const { environment } = this.connection;
    return environment.isAmbient ? environment : undefined;
  }

  afterCommit(callback: () => unknown): void {
    requireCallback(callback, 'afterCommit()');
    this.current().defer(callback);
  }

  /** As `afterCommit`, but also while it is committing. */
  defer(callback: () => unknown): void {
    if (this.isGuest) {
      const problem =
        'other code began the transaction on this client, so its commit is not seen. Begin it with transaction().';
      throw refusal('INVALID_QUERY', 'afterCommit()', problem);
    }
    this.callbacks.push(callback);
  }

  /** Once the outermost transaction has committed, and given its connection back. */
  async runCallbacks(): Promise<void> {
    for (const callback of this.callbacks.splice(0)) await runAside('An afterCommit callback', callback);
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
    const ending = deadline ?? Deadline.of(this.boundaryLimits(this.options));
    try {
      await this.connection.catchUp(ending);
      // To report only the callback's error would say that all was rolled back.
      if (this.connection.wasEndedByOthers) throw endedByOthers(cause);
      await (hasFailed ? this.boundary.rollBack(ending) : this.boundary.commit(ending));
      if (hasFailed) return;
      this.state = 'committed';
      if (this.parent) for (const callback of this.callbacks.splice(0)) this.parent.callbacks.push(callback);
    } catch (error) {
      this.state = 'failed';
      throw error;
    } finally {
      if (ending !== deadline) ending?.dispose();
      this.queue.leave();
    }
  }

  /** Waits for the outcome of one that is committing. */
  ended(text: string, deadline: Deadline | undefined): Promise<void> {
    const ending = this.queue.run(async () => {});
    return deadline ? deadline.wait(ending, () => {}, text) : ending;
  }

  async lease(text: string, deadline: Deadline | undefined): Promise<Lease> {
    const { queue, connection } = this.current();
    const release = (): void => queue.leave();
    await (deadline ? deadline.wait(queue.enter(), release, text) : queue.enter());
    await connection.catchUp(deadline);
    if (!this.isDoomed) return { connection, queue, release };
    release();
    throw closed();
  }

  async transact<Result>(
    run: (tx: Executor) => Result,
    options: TransactionOptions,
    opening?: Opening,
  ): Promise<Awaited<Result>> {
    const parent = this.current();
    const attempt = async (): Promise<Awaited<Result>> => {
      const deadline = opening ? opening.deadline : Deadline.of(this.boundaryLimits(options));
      let lease: Lease | undefined;
      try {
        lease = await parent.lease(opening?.text ?? 'SAVEPOINT', deadline);
        const savepoint = await Transaction.begin(this.owner, lease.connection, options, { deadline, parent });
        return await savepoint.complete(run, opening);
      } finally {
        lease?.release();
        if (!opening) deadline?.dispose();
      }
    };
    const trace = { label: options.label, isSavepoint: true, attempt: parent.attempt.number };
    return await (TRANSACTIONS.isListenedTo ? TRANSACTIONS.trace(trace, attempt) : attempt());
  }

  cursorHome(): Promise<StreamHome> {
    return Promise.resolve({ executor: this, isHeld: false, end: async () => {} });
  }

  protected lendsConnection(): boolean {
    return false;
  }

  /** Sends a `COPY … FROM STDIN` whose bytes are ready for the server. `undefined` on a stand-in. */
  get [RAW_COPY](): RawCopy | undefined {
    if (!this.connection.loan.isWired) return undefined;
    return (text, bytes, limits) =>
      withDeadline(this.limits(limits), (deadline) =>
        withLease(this, text, deadline, ({ connection }) =>
          sendCopy(connection, text, bytes, { label: undefined, deadline }),
        ),
      );
  }

  checkRaw(text: string): void {
    if (outlineOf(text).steers) throw steersTransaction(`query() of ${excerpt(text)}`);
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
