import type { Fragment } from '../core/index.js';
import type { Checked, ColumnOf, Reporting, RowOf, SqliteDatabase } from '../running/internal.js';

/** A `Database` of better-sqlite3, or a `DatabaseSync` of node:sqlite. */
export interface Handle {
  prepare(text: string): unknown;
  exec(text: string): unknown;
}

export type DatabaseOptions = Reporting;

export interface QueryOptions {
  /** Names the call for `onQuery`. */
  readonly label?: string | undefined;
}

export interface TransactionOptions {
  /** Refuses writes, and takes no write lock. */
  readonly readOnly?: boolean | undefined;
}

/** Runs fragments, one statement each. SQLite's error is a `QueryError`, with the code that PostgreSQL has for it. */
export interface Database extends SqliteDatabase {
  /** @throws `DUPLICATE_COLUMN` if two columns have one name. */
  all<Output>(query: Fragment, options: QueryOptions & Checked<Output>): Promise<Output[]>;
  all<T>(query: Fragment<T>, options?: QueryOptions): Promise<RowOf<T>[]>;

  /** @throws `NO_ROWS` or `TOO_MANY_ROWS`, after the statement has run. */
  one<Output>(query: Fragment, options: QueryOptions & Checked<Output>): Promise<Output>;
  one<T>(query: Fragment<T>, options?: QueryOptions): Promise<RowOf<T>>;

  /** @throws `TOO_MANY_ROWS` */
  maybeOne<Output>(query: Fragment, options: QueryOptions & Checked<Output>): Promise<Output | undefined>;
  maybeOne<T>(query: Fragment<T>, options?: QueryOptions): Promise<RowOf<T> | undefined>;

  /** The only column of the only row. A `schema` checks that value. */
  value<Output>(query: Fragment, options: QueryOptions & Checked<Output>): Promise<Output>;
  value<T>(query: Fragment<T>, options?: QueryOptions): Promise<ColumnOf<T>>;

  /** The number of rows that the statement changed or returned. */
  run(query: Fragment, options?: QueryOptions): Promise<number>;

  /** Reads a row at a time. A write or a transaction on the handle makes it read the rest into memory first. */
  stream<Output>(query: Fragment, options: QueryOptions & Checked<Output>): AsyncGenerator<Output, void, undefined>;
  stream<T>(query: Fragment<T>, options?: QueryOptions): AsyncGenerator<RowOf<T>, void, undefined>;

  /**
   * Commits when the callback resolves, and rolls back when it throws. Inside another, it is a savepoint. Calls from
   * outside it wait for its end.
   *
   * @throws `TRANSACTION_ROLLED_BACK` if the callback went on after a failed query.
   */
  transaction<Result>(run: (tx: Database) => Result, options?: TransactionOptions): Promise<Awaited<Result>>;
}
