import { SqlweaveError } from '../core/index.js';
import { lineAt, shareAcrossCopies, withCaret } from '../core/internal.js';
import { conditionName } from './sqlstates.js';

/** An error that the server sent. */
export interface ServerError {
  readonly message: string;
  readonly code: string;
  readonly position?: string;
  readonly where?: string;
  readonly hint?: string;
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
}

/** The SQLSTATE of every statement that is sent in a transaction after an earlier one has failed. */
export const IN_FAILED_TRANSACTION = '25P02';

/** The database refused a query, or it was cancelled. `code` is the SQLSTATE, and `cause` is the driver's error. */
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

/**
 * The offset in a statement's text of an error's `position`, which counts characters from 1, and not UTF-16 units. An
 * error at the end of the text is put after its last word, and not on a blank line.
 */
export function offsetOfPosition(text: string, position: number): number {
  const count = Math.max(0, position - 1);
  return Math.min([...text.slice(0, 2 * count)].slice(0, count).join('').length, text.trimEnd().length);
}
