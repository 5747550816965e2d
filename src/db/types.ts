import type { Fragment } from '../core/index.js';
import type { CancelOptions, QueryResult } from '../driver/internal.js';
import type { Checked, ColumnOf, Reporting, RowOf } from '../running/internal.js';

export interface DatabaseOptions extends Reporting {
  /** How a `bigint` with no declared type comes back. `'number'` refuses one that it can't hold. */
  readonly bigint?: 'bigint' | 'number' | 'string' | undefined;
  /** Gives a template's column `created_at` as `createdAt`. */
  readonly camelCase?: boolean | undefined;
  /** Inside its own transaction's callback, the database joins that transaction, and does not throw. */
  readonly ambient?: boolean | undefined;
  /** The `timeout` of each call that gives none. */
  readonly timeout?: number | undefined;
}

export interface CallOptions extends CancelOptions {
  /** Names the call for `onQuery` and for tracing. */
  readonly label?: string | undefined;
}

export interface QueryOptions extends CallOptions {
  /** Keeps the statement prepared on its connection. Faster, but the server may switch to a generic plan. */
  readonly prepare?: boolean | undefined;
}

export interface Binary {
  /** Reads the same rows in the server's binary format, which is faster for many thousands. */
  readonly binary?: boolean | undefined;
}

/** `timeout` holds for the whole `COPY`. */
export interface CopyOptions extends CallOptions {
  /** `'csv'` by default. */
  readonly format?: 'csv' | 'text' | 'binary' | undefined;
  /** The first line names the columns. `copyFrom` matches them by name, and finds the delimiter there. */
  readonly header?: boolean | undefined;
  readonly delimiter?: string | undefined;
  /** The text that stands for NULL: by default an empty cell with no quotes, or `\N` in the format `'text'`. */
  readonly null?: string | undefined;
  /** That of the bytes, as the server names it, such as `'WIN1252'`. By default it is UTF-8. */
  readonly encoding?: string | undefined;
  /** The columns, in the order of the data. With `header`, `copyFrom` lets the file name only these. */
  readonly columns?: readonly (string | Fragment)[] | undefined;
  /** Called with the number of bytes so far. */
  readonly onProgress?: ((bytes: number) => unknown) | undefined;
}

type Chunk = string | Uint8Array;
/** A name, a fragment that holds one, or a declared table. */
type TableName = string | Fragment | { readonly '~sqlweave.name': true };

export interface StreamOptions extends CallOptions, Binary {
  /** Rows fetched at a time: 1,000 by default. `timeout` holds for each fetch. */
  readonly batchSize?: number | undefined;
}

export interface ExplainOptions extends CallOptions {
  /** Runs the statement to measure it, then rolls it back. */
  readonly analyze?: boolean | undefined;
}

export interface SavepointOptions {
  /** Names it for tracing. */
  readonly label?: string | undefined;
  readonly readOnly?: boolean | undefined;
  /** Run-time parameters that hold until it ends, such as a tenant for row-level security. */
  readonly settings?: Readonly<Record<string, string | number | bigint | boolean>> | undefined;
}

export interface TransactionOptions extends SavepointOptions {
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable' | undefined;
  /** How often to run the callback again after a serialization failure or a deadlock: 0 by default. */
  readonly retries?: number | undefined;
}

/** What `EXPLAIN (FORMAT JSON)` gives. */
export interface Plan {
  Plan: PlanNode;
  'Planning Time'?: number;
  'Execution Time'?: number;
  [key: string]: unknown;
}

export interface PlanNode {
  'Node Type': string;
  Plans?: PlanNode[];
  [key: string]: unknown;
}

/**
 * Runs fragments, one statement each: on any connection of a pool, or inside one transaction.
 * A server's error is a {@link QueryError}.
 */
export interface Database<Query = PlainQuery> {
  /** @throws `DUPLICATE_COLUMN` if two columns have one name. */
  all<Output>(query: Fragment, options: QueryOptions & Binary & Checked<Output>): Promise<Output[]>;
  all<T>(query: Fragment<T>, options?: QueryOptions & Binary): Promise<RowOf<T>[]>;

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

  /** Reads through a cursor, a batch at a time. Leaving the loop frees the connection. */
  stream<Output>(query: Fragment, options: StreamOptions & Checked<Output>): AsyncGenerator<Output, void, undefined>;
  stream<T>(query: Fragment<T>, options?: StreamOptions): AsyncGenerator<RowOf<T>, void, undefined>;

  /** Loads a file's bytes or text, all or nothing, and gives the number of rows. An error names the line and the column. */
  copyFrom(
    table: TableName,
    source: Chunk | Iterable<Chunk> | AsyncIterable<Chunk>,
    options?: CopyOptions,
  ): Promise<number>;

  /** The bytes of a query's result, at the reader's pace. Leaving the loop frees the connection. */
  copyTo(query: Fragment, options?: CopyOptions): AsyncGenerator<Uint8Array, void, undefined>;

  /** The rows of each query, all or nothing. It saves round trips where `pg` is in pipeline mode. */
  pipeline<const Queries extends readonly Fragment[]>(
    queries: Queries,
    options?: QueryOptions,
  ): Promise<{ -readonly [Index in keyof Queries]: Queries[Index] extends Fragment<infer T> ? RowOf<T>[] : never }>;

  explain(query: Fragment, options?: ExplainOptions): Promise<Plan>;

  /**
   * Commits when the callback resolves, and rolls back when it throws. Inside another, it is a savepoint.
   *
   * @throws `TRANSACTION_ROLLED_BACK` if the callback went on after a failed query; `COMMIT_UNKNOWN`.
   */
  transaction<Result>(run: (tx: Database<Query>) => Result, options?: TransactionOptions): Promise<Awaited<Result>>;

  /**
   * Runs the callback once, after the outermost transaction has committed, and never if this part was rolled back.
   * Outside a transaction it runs at once. What it throws becomes a warning.
   */
  afterCommit(callback: () => unknown): void;

  /** `pg`'s own `query`, with its parsers and its errors, so that older code can join a transaction. */
  readonly query: Query;
}

/** `query` where the type of the pool's own is not known. */
type PlainQuery = <Row extends object = Record<string, unknown>>(
  query: string | { text: string; values?: unknown[] | undefined },
  values?: unknown[],
) => Promise<QueryResult<Row>>;
