import { SqlweaveError } from '../core/index.js';
import { excerpt, lineAt, shareAcrossCopies, withCaret } from '../core/internal.js';
import { connectionFailed, isServerError, offsetOfPosition } from '../driver/internal.js';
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
  const offset = offsetOfPosition(text, position);
  const { start, end } = lineAt(text, offset);
  return text.slice(0, start) + withCaret(text, offset) + text.slice(end);
}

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

/** The error for a write that may or may not be stored. `error` is what went wrong. */
export function commitUnknown(problem: string, error?: unknown): SqlweaveError {
  const cause = error instanceof SqlweaveError ? (error.cause ?? error) : error;
  return new SqlweaveError('COMMIT_UNKNOWN', `${problem} Look for its changes before you run it again.`, { cause });
}

export function endedByOthers(error?: unknown): SqlweaveError {
  return commitUnknown('Other code ended the transaction, on the same client, so its outcome is unknown.', error);
}
