import { setTimeout as sleep } from 'node:timers/promises';
import { excerpt, readOptions, refusal } from '../core/internal.js';
import { LENDERS, borrow, refuseUnsupported, requireTarget, targetKind } from '../driver/internal.js';
import type { Queryable } from '../driver/internal.js';
import { Queue, reporter, requireCallback, runAside, shared } from '../running/internal.js';
import { Connection } from './connection.js';
import type { Environment } from './connection.js';
import { enclosing, startedIn } from './context.js';
import type { Attempt, Enclosing } from './context.js';
import type { CursorHome } from './cursor.js';
import { Deadline, withDeadline } from './deadline.js';
import { OwnTypes } from './decoding.js';
import { translate } from './errors.js';
import { Executor } from './executor.js';
import type { StreamHome } from './executor.js';
import { unlessStuck } from './jobs.js';
import type { Lease, Opening } from './lease.js';
import { DATABASE_OPTIONS } from './options.js';
import { bigintsAs } from './shaping.js';
import { outlineOf, steersTransaction } from './statement.js';
import { TRANSACTIONS } from './tracing.js';
import { Transaction } from './transaction.js';
import type { Database, DatabaseOptions, TransactionOptions } from './types.js';

/**
 * Runs fragments on your own `pg.Pool`, or on a connected client. It changes no setting of `pg`, and never ends either.
 *
 * @example
 * const db = database(pool);
 * const user = await db.one(sql`select * from users where id = ${id}`);
 */
export function database<Target extends Queryable>(
  target: Target,
  options?: DatabaseOptions,
): Database<QueryOf<Target>> {
  if (requireTarget(target, LENDERS, 'database()') !== 'pool') refuseUnsupported(target, { decodes: true });
  const root = new Root(target, readOptions(options, DATABASE_OPTIONS, 'database()'));
  return root as unknown as Database<QueryOf<Target>>;
}

/** Of a bare `Queryable`, nothing is known but that it has a `query`. */
type QueryOf<Target extends Queryable> = Queryable extends Target ? Database['query'] : Target['query'];

/** What every `database()` on one pool or client shares. */
const states = shared('databases', () => new WeakMap<object, { readonly ownTypes: OwnTypes; readonly queue: Queue }>());

interface Completed<Result> {
  readonly tx: Transaction;
  readonly result: Awaited<Result>;
}

/** What `database()` gives. */
class Root extends Executor {
  private readonly isPool: boolean;
  private readonly queue: Queue;
  private readonly environment: Environment;
  /**
   * Stands for the databases that are refused inside this one's transactions. On a pool that is only this one, as a
   * second `database()` has other connections to use. On a client it is all of them, as they would wait for ever.
   */
  private readonly owner: object;
  private readonly isAmbient: boolean;
  protected readonly timeout: number | undefined;

  constructor(
    private readonly target: Queryable,
    options: DatabaseOptions,
  ) {
    super();
    const state = states.get(target) ?? { ownTypes: new OwnTypes(), queue: new Queue() };
    states.set(target, state);
    this.isPool = targetKind(target) === 'pool';
    this.queue = state.queue;
    this.owner = this.isPool ? this : target;
    this.isAmbient = options.ambient === true;
    this.timeout = options.timeout;
    this.environment = {
      ownTypes: state.ownTypes,
      report: reporter(options),
      adaptBigints: bigintsAs(options.bigint),
      camelCase: options.camelCase === true,
      isAmbient: this.isAmbient,
      timeout: options.timeout,
    };
  }

  afterCommit(callback: () => unknown): void {
    requireCallback(callback, 'afterCommit()');
    const tx = this.joined('afterCommit()');
    if (tx) tx.defer(callback);
    else void runAside('An afterCommit callback', callback);
  }

  async lease(text: string, deadline: Deadline | undefined): Promise<Lease> {
    const tx = this.joined(text);
    if (tx?.isOpen) return await tx.lease(text, deadline);
    if (tx) return await tx.ended(text, deadline).then(() => this.lease(text, deadline));
    if (deadline?.hasPassed) throw deadline.error(text);
    let lease: Lease | undefined;
    try {
      const connecting = this.isPool ? unlessStuck(this.target, this.connect()) : this.connect();
      lease = await (deadline ? deadline.wait(connecting, (late) => late.release(), text) : connecting);
      const { loan } = lease.connection;
      refuseUnsupported(loan.client, { decodes: true });
      // What it waits for may be the queries of other code, which a deadline of ours must not cancel.
      if (!loan.isReady) await (deadline ? deadline.wait(loan.prepareForUse(), () => {}, text) : loan.prepareForUse());
      return lease;
    } catch (error) {
      lease?.release();
      throw translate(error, text, error);
    }
  }

  async transact<Result>(
    run: (tx: Executor) => Result,
    options: TransactionOptions,
    opening?: Opening,
  ): Promise<Awaited<Result>> {
    const text = opening?.text ?? 'BEGIN';
    const outer = this.joined(text);
    if (outer?.isOpen) return await outer.transact(run, options, opening);
    if (outer) {
      const ended = (deadline: Deadline | undefined): Promise<void> => outer.ended(text, deadline);
      await (opening ? ended(opening.deadline) : withDeadline(this.boundaryLimits(options), ended));
      return await this.transact(run, options, opening);
    }
    const series = {};
    for (let attempt = 0; ; attempt++) {
      const once = (): Promise<Completed<Result>> => this.attempt(run, options, opening, { series, number: attempt });
      try {
        const trace = { label: options.label, isSavepoint: false, attempt };
        const { tx, result } = await (TRANSACTIONS.isListenedTo ? TRANSACTIONS.trace(trace, once) : once());
        await tx.runCallbacks();
        return result;
      } catch (error) {
        if (attempt >= (options.retries ?? 0) || !isRetryable(error)) throw error;
      }
      // Jitter keeps the same transactions from meeting again.
      await sleep(Math.random() * Math.min(1000, 10 * 2 ** attempt));
    }
  }

  async cursorHome(text: string, deadline: Deadline | undefined): Promise<StreamHome> {
    const outer = this.isAmbient ? this.joined(text) : undefined;
    if (outer?.isOpen) return await outer.cursorHome();
    if (outer) return await outer.ended(text, deadline).then(() => this.cursorHome(text, deadline));
    // On a single client a transaction would shut out the queries that the stream's own consumer makes.
    if (!this.isPool) return { executor: this, isHeld: true, end: async () => {} };
    const lease = await this.lease(text, deadline);
    try {
      const tx = await Transaction.begin(this.owner, lease.connection, {}, { deadline });
      const end: CursorHome['end'] = (hasFailed, closing) => tx.end(hasFailed, closing).finally(() => lease.release());
      return { executor: tx, isHeld: false, end };
    } catch (error) {
      lease.release();
      throw error;
    }
  }

  protected lendsConnection(text: string): boolean {
    return this.isPool && this.joined(text) === undefined;
  }

  checkRaw(text: string): void {
    if (this.isAmbient) this.joined(text)?.checkRaw(text);
    // The pool would hand the open transaction to its next user.
    if (this.isPool && outlineOf(text).leavesOpen) throw steersTransaction(`query() of ${excerpt(text)}`);
  }

  private readonly owns = (tx: Enclosing): boolean => tx.owner === this.owner;

  private readonly began = (tx: Enclosing): boolean => tx.ambient === this.environment;

  /**
   * The transaction that a call belongs to, if this database is ambient. It is open, or else committing, and then its
   * outcome decides. Throws if the call is inside one that it can't join.
   */
  private joined(text: string): Transaction | undefined {
    const open = enclosing(this.owns);
    if (open && !this.began(open)) throw refusal('OUTSIDE_TRANSACTION', `db, for ${excerpt(text)}`, this.whyOutside());
    if (!this.isAmbient) return undefined;
    const tx = (startedIn(this.began) as Transaction | undefined)?.uncommitted;
    if (!tx?.isDoomed) return tx;
    // To run it now would store a part of what was rolled back.
    const problem =
      'the transaction that started this work was rolled back. Await the work inside it, or start it with afterCommit().';
    throw refusal('TRANSACTION_CLOSED', `db, for ${excerpt(text)}`, problem);
  }

  private whyOutside(): string {
    // That transaction would shape the rows by the other database's options.
    if (this.isAmbient) return 'another database() on this client began the transaction. Use that one, or its tx.';
    const remedy = this.isPool ? ' To run outside it on purpose, use a second database(pool).' : '';
    return `it is used inside its own transaction, which this query would not be part of. Use tx, or \`ambient\`.${remedy}`;
  }

  private async attempt<Result>(
    run: (tx: Executor) => Result,
    options: TransactionOptions,
    opening: Opening | undefined,
    attempt: Attempt,
  ): Promise<Completed<Result>> {
    const deadline = opening ? opening.deadline : Deadline.of(this.boundaryLimits(options));
    let lease: Lease | undefined;
    try {
      lease = await this.lease(opening?.text ?? 'BEGIN', deadline);
      const tx = await Transaction.begin(this.owner, lease.connection, options, { deadline, attempt });
      return { tx, result: await tx.complete(run, opening) };
    } finally {
      lease?.release();
      if (!opening) deadline?.dispose();
    }
  }

  private async connect(): Promise<Lease> {
    const loan = await borrow(this.target, this.queue);
    return {
      connection: new Connection(loan, this.environment),
      queue: loan.pool ? undefined : this.queue,
      release: () => loan.giveBack(),
    };
  }
}

/** Whether an error is a serialization failure or a deadlock, or has one among its causes. */
function isRetryable(error: unknown): boolean {
  for (let depth = 0; typeof error === 'object' && error !== null && depth < 10; depth++) {
    const { code, cause } = error as { code?: unknown; cause?: unknown };
    // What may have been committed must not run again, whatever cut its connection.
    if (code === 'COMMIT_UNKNOWN') return false;
    if (code === '40001' || code === '40P01') return true;
    error = cause;
  }
  return false;
}
