import { SqlweaveError } from '../core/index.js';
import type { ServerError } from '../running/internal.js';

export function isServerError(error: unknown): error is ServerError {
  // No class of SQLSTATE starts with E, as a system error's code does.
  const { code, severity } = Object(error) as { code?: unknown; severity?: unknown };
  return typeof code === 'string' && (severity !== undefined || /^[0-9A-DF-Z][0-9A-Z]{4}$/.test(code));
}

/** Whether `pg`'s `query_timeout` has run out. The error has no code. */
export function isReadTimeout(error: unknown): boolean {
  return (error as Partial<Error> | null | undefined)?.message === 'Query read timeout';
}

/** Whether the server has said that it closes the connection. In another language this misses, and the close tells. */
export function isFatal(error: unknown): boolean {
  return isServerError(error) && /^(?:FATAL|PANIC)$/.test(String(Reflect.get(error, 'severity')));
}

/** Whether an error looks like the end of a connection. It is a guess, and only for a stand-in, which has no session. */
export function endsConnection(error: unknown): boolean {
  if (isServerError(error)) return isFatal(error) || /^(?:57P0|25P0[34]|080)/.test(error.code);
  // Others, such as a value that could not be written, leave the connection as it was.
  const { syscall, message } = Object(error) as { syscall?: unknown; message?: unknown };
  return (
    !(error instanceof SqlweaveError) &&
    (syscall !== undefined || /connection|socket|not queryable|timeout/i.test(String(message)))
  );
}

export function connectionFailed(cause: unknown): SqlweaveError {
  const { message, code } = Object(cause) as { message?: unknown; code?: unknown };
  return new SqlweaveError(
    'CONNECTION_FAILED',
    `The connection to the server failed: ${String(message || code || cause)}. It is not used again. Check the server and its address, and connect anew. Outside a transaction, a statement that was already sent may have run.`,
    { cause },
  );
}

/** The number of the parameter whose text the server could not read, if that is what an error's `where` says. */
export function refusedParameter(where: unknown): number | undefined {
  // A type's own line comes first, as JSON's does. The value that follows ours may have more lines.
  const lines = String(where).replace(/^[^\n$]*JSON[^\n]*\n/, '');
  const number = /^[^\n$]*\$(\d+)(?: = |$)/.exec(lines)?.[1];
  return number === undefined ? undefined : Number(number);
}
