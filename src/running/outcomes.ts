import { SqlweaveError } from '../core/index.js';
import { refusal } from '../core/internal.js';

// The errors that say what became of a transaction.

/** The error for a write that may or may not be stored. `error` is what went wrong. */
export function commitUnknown(problem: string, error?: unknown): SqlweaveError {
  const cause = error instanceof SqlweaveError ? (error.cause ?? error) : error;
  return new SqlweaveError('COMMIT_UNKNOWN', `${problem} Look for its changes before you run it again.`, { cause });
}

export function endedByOthers(error?: unknown): SqlweaveError {
  return commitUnknown('Other code ended the transaction, on the same connection, so its outcome is unknown.', error);
}

export function rolledBack(what: string, cause: unknown): SqlweaveError {
  return new SqlweaveError(
    'TRANSACTION_ROLLED_BACK',
    `The ${what} was rolled back: one of its queries failed, and the callback went on. Rethrow the error, or run that query in a nested transaction().`,
    { cause },
  );
}

export function closed(): Error {
  return refusal(
    'TRANSACTION_CLOSED',
    'tx',
    'its transaction has ended. Await every query inside the callback, and use db after it.',
  );
}
