import { SqlweaveError } from '../core/index.js';
import { excerpt } from '../core/internal.js';
import { connectionFailed, isServerError } from '../driver/internal.js';
import { QueryError } from '../running/internal.js';

/** What this layer throws for an error of `pg`'s. `failure` is why the connection is lost, if it is. */
export function translate(error: unknown, text: string, failure?: unknown): SqlweaveError {
  if (error instanceof SqlweaveError) return error;
  if (isServerError(error)) return new QueryError(error, text);
  if (failure !== undefined) return connectionFailed(failure);
  return new SqlweaveError(
    'DRIVER_ERROR',
    `pg could not handle ${excerpt(text)}. See the error's cause, and check the values.`,
    { cause: error },
  );
}
