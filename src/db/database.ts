import { setTimeout as sleep } from 'node:timers/promises';
import { SqlweaveError } from '../core/index.js';
import { excerpt, kindOf, refusal } from '../core/internal.js';
import { Lock, isPool, isServerError } from '../driver/internal.js';
import type { Client, Pool, Queryable } from '../driver/internal.js';
import { Connection } from './connection.js';
import type { Environment } from './connection.js';
import type { Deadline } from './deadline.js';
import { OwnTypes } from './decoding.js';
import { connectionFailed, translate } from './errors.js';
import { Executor } from './executor.js';
import type { Lease, Opening, StreamHome } from './executor.js';
import { readOptions } from './options.js';
import { outlineOf, steersTransaction } from './statement.js';
import { Transaction, enclosing } from './transaction.js';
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
): Database<Target['query']> {
  if (target instanceof Executor)
    throw refusal(
      'INVALID_VALUE',
      'A pool or client is needed',
      'got a database() or a tx. Pass the pool that it runs on.',
    );
  if (typeof (target as Partial<Queryable> | undefined)?.query !== 'function') {
    throw refusal(
      'INVALID_VALUE',
      'database()',
      `got ${kindOf(target)} that is not pg's. Pass a pg.Pool or a connected client.`,
    );
  }
  return new Root(target, readOptions(options, ['onQuery', 'includeValues'], 'database()')) as unknown as Database<
    Target['query']
  >;
}

/** What every `database()` on one pool or client shares. */
const shared = new WeakMap<object, { readonly ownTypes: OwnTypes; readonly lock: Lock }>();

class Root extends Executor {
  private readonly pool: Pool | undefined;
  private readonly lock: Lock;
  private readonly environment: Environment;
  /** A second `database()` on a pool has other connections to use, but on a client it would wait for ever. */
  private readonly owner: object;

  constructor(
    private readonly target: Queryable,
    options: DatabaseOptions,
  ) {
    super();
    const state = shared.get(target) ?? { ownTypes: new OwnTypes(), lock: new Lock() };
    shared.set(target, state);
    this.pool = isPool(target) ? (target as unknown as Pool) : undefined;
    this.lock = state.lock;
    this.owner = this.pool ? this : target;
    this.environment = {
      isPool: this.pool !== undefined,
      hasSeveral: (this.pool?.options?.max ?? 1) > 1,
      ownTypes: state.ownTypes,
      makeStream: this.pool?.options?.stream,
      report: reporter(options),
    };
  }

  protected async lease(text: string, deadline: Deadline | undefined): Promise<Lease> {
    if (enclosing(this.owns)) {
      const remedy = this.pool ? 'Use tx, or a second database(pool) to mean that.' : 'Use tx.';
      throw refusal(
        'OUTSIDE_TRANSACTION',
        `db, for ${excerpt(text)}`,
        `it is used inside its own transaction, which this query would not be part of. ${remedy}`,
      );
    }
    if (deadline?.hasPassed) throw deadline.error(text);
    try {
      return await (deadline ? deadline.wait(this.connect(), (late) => late.release(), text) : this.connect());
    } catch (error) {
      throw isServerError(error) || error instanceof SqlweaveError ? translate(error, text) : connectionFailed(error);
    }
  }

  protected async transact<Result>(
    run: (tx: Executor) => Result,
    options: TransactionOptions,
    opening?: Opening,
  ): Promise<Awaited<Result>> {
    for (let attempt = 0; ; attempt++) {
      const lease = await this.lease(opening?.text ?? 'BEGIN', opening?.deadline);
      try {
        const tx = await Transaction.begin(this.owner, lease.connection, options);
        return await tx.complete(run, opening?.isUndone);
      } catch (error) {
        if (attempt >= (options.retries ?? 0) || !isRetryable(error)) throw error;
      } finally {
        lease.release();
      }
      // Jitter keeps the same transactions from meeting again.
      await sleep(Math.random() * Math.min(1000, 10 * 2 ** attempt));
    }
  }

  protected async cursorHome(text: string, deadline: Deadline | undefined): Promise<StreamHome> {
    // On a single client a transaction would shut out the queries that the stream's own consumer makes.
    if (this.pool === undefined) return { executor: this, isHeld: true, end: async () => {} };
    const lease = await this.lease(text, deadline);
    try {
      const tx = await Transaction.begin(this.owner, lease.connection, {});
      const end = (hasFailed: boolean): Promise<void> => tx.end(hasFailed).finally(() => lease.release());
      return { executor: tx, isHeld: false, end };
    } catch (error) {
      lease.release();
      throw error;
    }
  }

  protected checkRaw(text: string): void {
    // The pool would hand the open transaction to its next user.
    if (this.pool && outlineOf(text).leavesOpen) throw steersTransaction(`query() of ${excerpt(text)}`);
  }

  private readonly owns = (tx: Transaction): boolean => tx.owner === this.owner;

  private async connect(): Promise<Lease> {
    let connection: Connection;
    if (this.pool) {
      const client = await this.pool.connect();
      connection = new Connection(client, this.environment, (isBroken) => client.release(isBroken));
    } else {
      await this.lock.acquire();
      connection = new Connection(this.target as Client, this.environment, () => this.lock.release());
    }
    return { connection, release: () => connection.release() };
  }
}

/** A serialization failure or a deadlock, also as the cause of what the callback made of it. */
function isRetryable(error: unknown): boolean {
  for (let depth = 0; typeof error === 'object' && error !== null && depth < 10; depth++) {
    const { code, cause } = error as { code?: unknown; cause?: unknown };
    if (code === '40001' || code === '40P01') return true;
    error = cause;
  }
  return false;
}

function reporter({ onQuery, includeValues }: DatabaseOptions): Environment['report'] {
  if (onQuery === undefined) return undefined;
  // A fault in logging must not make a query that succeeded look as if it had failed.
  const warn = (error: unknown): void => process.emitWarning(`onQuery threw: ${String(error)}`, 'SqlweaveWarning');
  return (event, values) => {
    try {
      const result: unknown = onQuery(includeValues ? { ...event, values } : event);
      if (result instanceof Promise) result.catch(warn);
    } catch (error) {
      warn(error);
    }
  };
}
