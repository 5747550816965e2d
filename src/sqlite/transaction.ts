import { AsyncLocalStorage } from 'node:async_hooks';
import {
  IN_FAILED_TRANSACTION,
  QueryError,
  Queue,
  closed,
  endedByOthers,
  rolledBack,
  shared,
} from '../running/internal.js';
import type { Report } from '../running/internal.js';
import type { Connection } from './connection.js';
import { Executor } from './executor.js';
import type { TransactionOptions } from './types.js';

/** The transactions whose callbacks the running code is inside, the innermost last. */
const context = shared('sqliteTransactions', () => new AsyncLocalStorage<readonly Transaction[]>());

const SAVEPOINT = 'SAVEPOINT sqlweave';

/** A transaction, or a savepoint in one. */
export class Transaction extends Executor {
  private state: 'open' | 'ending' | 'undone' = 'open';
  /**
   * The error of a statement in it. SQLite would go on after most, but after a full disk it has rolled back already,
   * and would commit each later statement by itself. So, as on PostgreSQL, nothing more runs.
   */
  private failure: unknown;
  /** A whole savepoint is one turn here. */
  private readonly queue = new Queue();

  constructor(
    connection: Connection,
    report: Report | undefined,
    private readonly parent?: Transaction,
  ) {
    super(connection, report);
  }

  /** The open transaction on a connection whose callback the running code is inside. */
  static round(connection: Connection): Transaction | undefined {
    return context.getStore()?.findLast((each) => each.connection === connection && each.isOpen);
  }

  /** Begins, runs the callback, and ends. The caller must have the turn. */
  async complete(run: (tx: Executor) => unknown, { readOnly }: TransactionOptions): Promise<unknown> {
    // A write lock that is taken late fails at once if another process has written meanwhile.
    this.send(this.parent ? SAVEPOINT : readOnly ? 'BEGIN' : 'BEGIN IMMEDIATE');
    let forbidsWrites = false;
    try {
      if (readOnly && !this.connection.isOn('query_only')) {
        forbidsWrites = true;
        this.connection.exec('PRAGMA query_only = ON');
      }
      // Those that have ended are dropped, or a poller that starts each round from the last would keep them all.
      const outer = context.getStore()?.filter(({ isOpen }) => isOpen) ?? [];
      const result = await context.run([...outer, this], run, this);
      this.state = 'ending';
      // Waits for the calls that were started but not awaited.
      await this.queue.run(async () => this.commit());
      return result;
    } catch (error) {
      this.state = 'undone';
      await this.queue.run(async () => this.rollBack(error));
      throw error;
    } finally {
      if (forbidsWrites) this.connection.exec('PRAGMA query_only = OFF');
    }
  }

  protected inTurn<Result>(text: string, work: () => Result): Result | Promise<Result> {
    const tx = this.current();
    const attempt = (): Result => {
      tx.requireUsable(text);
      return tx.step(work);
    };
    return tx.queue.isFree ? attempt() : tx.queue.run(async () => attempt());
  }

  protected step<Result>(work: () => Result): Result {
    if (this.isUndone) throw closed();
    try {
      return work();
    } catch (error) {
      if (error instanceof QueryError) this.failure ??= error;
      throw error;
    }
  }

  protected transact(run: (tx: Executor) => unknown, options: TransactionOptions): Promise<unknown> {
    const parent = this.current();
    return parent.queue.run(async () => {
      parent.requireUsable(SAVEPOINT);
      return await new Transaction(this.connection, this.report, parent).complete(run, options);
    });
  }

  private get isOpen(): boolean {
    return this.state === 'open' && !this.isUndone;
  }

  private get isUndone(): boolean {
    return this.state === 'undone' || this.parent?.isUndone === true;
  }

  /** Inside a savepoint's callback, the outer `tx` means that savepoint: to wait for the savepoint's end would hang. */
  private current(): Transaction {
    const inner = Transaction.round(this.connection);
    for (let each = inner; each; each = each.parent) if (each === this) return inner as Transaction;
    if (this.isOpen) return this;
    throw closed();
  }

  private requireUsable(text: string): void {
    if (this.isUndone) throw closed();
    if (this.failure !== undefined) {
      const message = 'current transaction is aborted, commands ignored until end of transaction block';
      throw new QueryError({ code: IN_FAILED_TRANSACTION, message }, text, this.failure);
    }
    if (!this.connection.isInTransaction) throw endedByOthers();
  }

  private commit(): void {
    if (this.failure !== undefined) throw rolledBack(this.parent ? 'savepoint' : 'transaction', this.failure);
    this.requireUsable('COMMIT');
    this.step(() => this.send(this.parent ? `RELEASE ${SAVEPOINT}` : 'COMMIT'));
  }

  private rollBack(cause: unknown): void {
    const { connection, parent } = this;
    if (!connection.isInTransaction) {
      // To report only the callback's error would say that all was rolled back.
      if (this.failure === undefined) throw endedByOthers(cause);
      if (parent) parent.failure ??= this.failure;
      return;
    }
    try {
      this.send(parent ? `ROLLBACK TO ${SAVEPOINT}; RELEASE ${SAVEPOINT}` : 'ROLLBACK');
    } catch (error) {
      if (parent) parent.failure ??= error;
      else connection.abandon();
    }
  }

  private send(text: string): void {
    this.reported({ text, values: [] }, undefined, () => this.connection.exec(text));
  }
}
