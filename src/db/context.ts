import { AsyncLocalStorage } from 'node:async_hooks';
import { shared } from '../running/internal.js';

/** One run of a transaction's callback. With `retries` there are several, which share their `series`. */
export interface Attempt {
  readonly series: object;
  readonly number: number;
}

/** What is known of a transaction to the code that runs inside its callback, in any copy of the package. */
export interface Enclosing {
  /** The database whose queries are refused inside this transaction's callback. */
  readonly owner: object;
  /** For a savepoint, what it lies in. */
  readonly parent: Enclosing | undefined;
  readonly attempt: Attempt;
  readonly isOpen: boolean;
  /** For a savepoint, so has all that it lies in. */
  readonly hasCommitted: boolean;
  /** Stands for the database that began it, if that is ambient. */
  readonly ambient: object | undefined;
  /** Other work can get a connection of its own in the meantime. */
  readonly leavesConnections: boolean;
}

/** The transactions whose callbacks the running code is inside, the innermost last. */
const context = shared('transactions', () => new AsyncLocalStorage<readonly Enclosing[]>());

export function inside<Result>(transaction: Enclosing, run: () => Result): Result {
  // Those that have ended are dropped, or a poller that starts each round from the last would keep them all.
  // But another ambient database must still learn that its own did not commit.
  const matters = ({ isOpen, ambient, hasCommitted }: Enclosing): boolean =>
    isOpen || (ambient !== undefined && ambient !== transaction.ambient && !hasCommitted);
  const outer = context.getStore()?.filter(matters) ?? [];
  return context.run([...outer, transaction], run);
}

/** The innermost transaction that the running code is inside, and that is still open and passes a test. */
export function enclosing(test: (transaction: Enclosing) => boolean = () => true): Enclosing | undefined {
  return context.getStore()?.findLast((transaction) => transaction.isOpen && test(transaction));
}

/** The innermost transaction that started the running code and passes a test, whether or not it has ended since. */
export function startedIn(test: (transaction: Enclosing) => boolean): Enclosing | undefined {
  return context.getStore()?.findLast(test);
}

/**
 * Runs a user's callback as if it were outside the current transaction, so that it can use `db`. This is for the
 * transactions that the package opens itself, as a bulk write does. If there is no other connection to be had, using `db`
 * would hang, so then the callback stays inside and is refused.
 */
export function outsideCurrent<Result>(run: () => Result): Result {
  const transactions = context.getStore();
  return transactions?.at(-1)?.leavesConnections ? context.run(transactions.slice(0, -1), run) : run();
}
