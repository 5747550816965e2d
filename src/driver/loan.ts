import { SqlweaveError } from '../core/index.js';
import { shared } from '../running/internal.js';
import { requestCancel } from './cancel.js';
import { connectionFailed, endsConnection, isReadTimeout, isServerError } from './errors.js';
import { GRACE_MS, settlesWithin } from './grace.js';
import type { Client, Pool, QueryConfig, QueryResult } from './pg.js';
import { Session } from './session.js';

/** Sends a query in a way of its own, in place of `client.query(config, values)`. */
export type Exchange = (client: Client, config: QueryConfig, values: readonly unknown[]) => Promise<QueryResult>;

type TransactionStatus = 'idle' | 'open' | 'aborted';

const STATUSES: Readonly<Record<string, TransactionStatus>> = { I: 'idle', T: 'open', E: 'aborted' };

/** Stand-ins that were given up with a transaction open. They can't be closed, so their next borrower rolls back. */
const owingRollback = /* @__PURE__ */ shared('owingRollback', () => new WeakSet<Client>());

/** A connection, for as long as it is borrowed. Once a query of it has settled, its state is known, or it is lost. */
export class Loan {
  private readonly session: Session | undefined;
  /** A stand-in's failure, which is judged from its errors, and lasts only as long as the loan. */
  private standInFailure: unknown;
  private unconfirmed = 0;
  // With no listener, a checked-out client whose backend dies would end the process.
  private readonly onError = (error: unknown): void => this.noteLoss(error);

  constructor(
    readonly client: Client,
    /** Where it came from, unless the caller gave a lone client. */
    readonly pool: Pool | undefined,
    private readonly release: (isReusable: boolean) => void,
  ) {
    this.session = Session.of(client);
    client.on?.('error', this.onError);
  }

  /** Why the connection is lost, if it is. */
  get failure(): unknown {
    return this.session ? this.session.failure : this.standInFailure;
  }

  /** The server's last word. `undefined` for a stand-in, which passes none on. */
  get status(): TransactionStatus | undefined {
    // The client is asked first, since that of `withRollback` hides the test's own transaction.
    return STATUSES[this.client.getTransactionStatus?.() ?? this.session?.status ?? ''];
  }

  /** It is a connection of `pg`'s, whose protocol we can speak. */
  get isWired(): boolean {
    return this.session !== undefined;
  }

  /** No transaction at all is open, not even one that `withRollback` hides. */
  get isAutocommit(): boolean {
    return this.session?.status === 'I';
  }

  /** A number that stays the same for as long as the transaction that is now open lasts. */
  get transactionMark(): number {
    return this.session?.endings ?? 0;
  }

  /** A query was sent that the server has neither confirmed nor refused, so it may have run. */
  get hasUnconfirmed(): boolean {
    return this.unconfirmed > 0;
  }

  /** Whether `prepareForUse` has nothing to do. */
  get isReady(): boolean {
    if (this.session === undefined) return !owingRollback.has(this.client);
    return this.client.readyForQuery === true && (this.pool ? this.status === 'idle' : this.status !== undefined);
  }

  /** Waits for the queries that other code has sent on this client, after which `status` is current. */
  async prepareForUse(): Promise<void> {
    if (this.session === undefined) {
      if (owingRollback.has(this.client)) await this.client.query('ROLLBACK');
      owingRollback.delete(this.client);
      return;
    }
    // The server answers an empty query in any state, with nothing but its status.
    if (this.client.readyForQuery !== true || this.status === undefined) await this.query('');
    if (this.pool === undefined || this.status === 'idle') return;
    throw new SqlweaveError(
      'CONNECTION_FAILED',
      'The pool lent a connection that other code had left inside a transaction, so a write on it could be lost. It was closed, which rolls that transaction back. End each transaction before release(); in tests, use withRollback().',
    );
  }

  /** `pg`'s own `query`, with its errors. A lost connection is sent nothing. */
  async query(config: unknown, values?: unknown, exchange?: Exchange): Promise<QueryResult> {
    if (this.failure !== undefined) throw connectionFailed(this.failure);
    const completions = this.session?.completions;
    this.unconfirmed++;
    try {
      const result = await (exchange
        ? exchange(this.client, config as QueryConfig, values as unknown[])
        : this.client.query(config as QueryConfig, values as unknown[] | undefined));
      this.unconfirmed--;
      return result;
    } catch (error) {
      if (await this.settleAfter(error, completions)) this.unconfirmed--;
      throw error;
    }
  }

  /** Gives up a connection whose state is in doubt. A lone client is closed too, or its later writes could be lost. */
  abandon(reason: unknown): void {
    if (this.session) this.session.destroy(reason);
    else this.standInFailure ??= reason;
  }

  /** Makes sure that the open transaction never commits, where no `ROLLBACK` can be sent or was answered. */
  abandonTransaction(reason: unknown): void {
    this.abandon(reason);
    if (this.session === undefined) owingRollback.add(this.client);
  }

  /** A pool's connection is closed unless it is idle and `isClean`. A lone client stays its owner's. */
  giveBack(isClean = true): void {
    // In pipeline mode, `pg` would wait for a stalled query before it closed the socket.
    if (this.pool && this.client.readyForQuery === false) this.abandon(new Error('it was given back while busy'));
    const isReusable = isClean && this.failure === undefined && this.isReady;
    this.release(isReusable);
    // A socket that is being closed can still raise errors, so then the listener stays.
    if (isReusable || this.pool === undefined) this.client.off?.('error', this.onError);
  }

  /** Finds out what an error has done to the connection. Gives whether the failed query's own outcome is known. */
  private async settleAfter(error: unknown, completionsBefore: number | undefined): Promise<boolean> {
    const { session } = this;
    if (session === undefined) {
      if (endsConnection(error)) this.noteLoss(error);
      return true;
    }
    if (isReadTimeout(error)) {
      // `pg` has stopped waiting, but the server has not stopped working, and a ROLLBACK would queue behind it.
      if (session.failure === undefined) void requestCancel(this.client, this.pool);
      session.destroy(error);
      return false;
    }
    // `pg` reports an error before the status that follows it. After a fatal one, the socket closes instead.
    const isAnswerPending = session.owesStatus || (!isServerError(error) && this.client.readyForQuery === false);
    if (isAnswerPending && !(await settlesWithin(GRACE_MS, session.nextStatus()))) session.destroy(error);
    if (session.failure === undefined) return true;
    // An error of class 08 may be a pooler's, which has lost its own connection to the server.
    return isServerError(error) && !error.code.startsWith('08') && session.completions === completionsBefore;
  }

  private noteLoss(error: unknown): void {
    if (this.session) this.session.noteLoss(error);
    else this.standInFailure ??= error;
  }
}
