// What the layers that run queries know of `pg` in common. Spelling it out keeps its types out of the published ones.

/** A `pg.Pool`, a connected `pg.Client`, or a client checked out of a pool. */
export type Queryable = {
  query(...args: never[]): unknown;
  /** A `database()` has `query` too, but no connection to lend. */
  readonly maybeOne?: never;
};

/** Whether two queries may land on different connections. */
export function isPool(target: unknown): boolean {
  return 'totalCount' in Object(target);
}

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

export function isServerError(error: unknown): error is ServerError {
  // No class of SQLSTATE starts with E, as a system error's code does.
  const { code, severity } = Object(error) as { code?: unknown; severity?: unknown };
  return typeof code === 'string' && (severity !== undefined || /^[0-9A-DF-Z][0-9A-Z]{4}$/.test(code));
}

/** The text before an error's `position`, which counts characters from 1, and not UTF-16 units. */
export function textBefore(text: string, position: number): string {
  const count = Math.max(0, position - 1);
  return [...text.slice(0, 2 * count)].slice(0, count).join('');
}
