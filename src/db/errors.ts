import { SqlweaveError } from '../core/index.js';
import { excerpt, shareAcrossCopies } from '../core/internal.js';
import { isServerError, textBefore } from '../driver/internal.js';
import type { ServerError } from '../driver/internal.js';
import { conditionName } from './sqlstates.js';

/** The server refused a query, or it was cancelled. `code` is the SQLSTATE, and `cause` is `pg`'s error. */
export class QueryError extends SqlweaveError {
  override readonly name: string = 'QueryError';
  /** The name of the code, such as `'unique_violation'`. */
  readonly kind: string;
  /** The SQL. Where the server names a position, a line with a `^` stands under it. */
  readonly text: string;
  readonly constraint: string | undefined;
  readonly schema: string | undefined;
  readonly table: string | undefined;
  readonly column: string | undefined;
  readonly hint: string | undefined;

  constructor(report: ServerError, text: string, cause: unknown = report) {
    super(report.code, report.message, { cause });
    this.kind = conditionName(report.code);
    this.text = report.position === undefined ? text : marked(text, Number(report.position));
    this.constraint = report.constraint;
    this.schema = report.schema;
    this.table = report.table;
    this.column = report.column;
    this.hint = report.hint;
  }
}

shareAcrossCopies(QueryError, 'QueryError');

function marked(text: string, position: number): string {
  const before = textBefore(text, position);
  const lineEnd = before.length + text.slice(before.length).search(/\r?\n|$/);
  const indent = before.slice(before.lastIndexOf('\n') + 1).replace(/[^\t]/gu, ' ');
  return `${text.slice(0, lineEnd)}\n${indent}^${text.slice(lineEnd)}`;
}

/** Whether a query's error means that its connection is gone, or in a state that nobody knows. */
export function endsConnection(error: unknown): boolean {
  if (isServerError(error))
    return (
      /^(?:57P0|25P0[34]|080)/.test(error.code) || /^(?:FATAL|PANIC)$/.test(String(Reflect.get(error, 'severity')))
    );
  // Others, such as a value that could not be written, leave the connection as it was.
  const { syscall, message } = Object(error) as { syscall?: unknown; message?: unknown };
  return (
    !(error instanceof SqlweaveError) &&
    (syscall !== undefined || /connection|socket|not queryable|timeout/i.test(String(message)))
  );
}

/** What this layer throws for an error of `pg`'s. */
export function translate(error: unknown, text: string): SqlweaveError {
  if (error instanceof SqlweaveError) return error;
  if (isServerError(error)) return new QueryError(error, text);
  if (endsConnection(error)) return connectionFailed(error);
  return new SqlweaveError(
    'DRIVER_ERROR',
    `pg could not handle ${excerpt(text)}. See the error's cause, and check the values.`,
    { cause: error },
  );
}

export function connectionFailed(cause: unknown): SqlweaveError {
  const { message, code } = Object(cause) as { message?: unknown; code?: unknown };
  return new SqlweaveError(
    'CONNECTION_FAILED',
    `The connection to the server failed: ${String(message || code || cause)}. Check the server and its address. Outside a transaction, a statement that was already sent may have run.`,
    { cause },
  );
}
