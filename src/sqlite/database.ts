import { CALLBACK, FLAG, excerpt, readOptions, refusal } from '../core/internal.js';
import { reporter } from '../running/internal.js';
import { Connection } from './connection.js';
import { Executor } from './executor.js';
import { Transaction } from './transaction.js';
import type { Database, DatabaseOptions, Handle, TransactionOptions } from './types.js';

/**
 * Runs fragments on your own open handle. It registers a few functions there, changes no setting, and never closes it.
 *
 * @example
 * const db = database(new Database('app.db'));
 * const user = await db.one(sql`select * from users where id = ${id}`);
 */
export function database(handle: Handle, options?: DatabaseOptions): Database {
  const report = reporter(readOptions(options, { onQuery: CALLBACK, includeValues: FLAG }, 'database()'));
  return new Root(Connection.of(handle), report) as unknown as Database;
}

class Root extends Executor {
  protected inTurn<Result>(text: string, work: () => Result): Result | Promise<Result> {
    const { queue } = this.connection;
    if (queue.isFree) return work();
    this.refuseInside(text);
    return queue.run(async () => work());
  }

  protected step<Result>(work: () => Result): Result {
    return work();
  }

  protected transact(run: (tx: Executor) => unknown, options: TransactionOptions): Promise<unknown> {
    this.refuseInside('BEGIN');
    return this.connection.queue.run(() => new Transaction(this.connection, this.report).complete(run, options));
  }

  private refuseInside(text: string): void {
    if (Transaction.round(this.connection) === undefined) return;
    const problem = "it is used inside a transaction on its own handle, and would wait for that one's end. Use tx.";
    throw refusal('OUTSIDE_TRANSACTION', `db, for ${excerpt(text)}`, problem);
  }
}
