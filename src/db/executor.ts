import { isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { excerpt, isWrite, kindOf, readOptions, refusal } from '../core/internal.js';
import { DATABASE, KEEPS_KEYS } from '../driver/internal.js';
import type { CancelOptions, QueryConfig, QueryResult } from '../driver/internal.js';
import { requireCallback, singleOf, validateRows } from '../running/internal.js';
import type { SingleCaller } from '../running/internal.js';
import { allInBinary, streamInBinary } from './binary-calls.js';
import { mayBeBinary } from './binary.js';
import { staleErrors } from './connection.js';
import { copyFrom } from './copy-from.js';
import { withInput } from './copy-input.js';
import { copyTo } from './copy-to.js';
import { readCursor } from './cursor.js';
import type { CursorHome } from './cursor.js';
import { Deadline, withDeadline } from './deadline.js';
import { itemsOf } from './items.js';
import { withLease } from './lease.js';
import type { Lease, Opening } from './lease.js';
import {
  ALL_OPTIONS,
  COPY_OPTIONS,
  EXPLAIN_OPTIONS,
  READ_OPTIONS,
  RUN_OPTIONS,
  STREAM_OPTIONS,
  TRANSACTION_OPTIONS,
  limitsLeft,
} from './options.js';
import type { Validated } from './options.js';
import { statementOf } from './statement.js';
import type { Statement } from './statement.js';
import type {
  Binary,
  CopyOptions,
  Database,
  ExplainOptions,
  Plan,
  QueryOptions,
  StreamOptions,
  TransactionOptions,
} from './types.js';

/** A cursor's home, and what runs statements there. */
export interface StreamHome extends CursorHome {
  readonly executor: Executor;
}

/** What a database and a transaction share. They differ in where a connection comes from. */
export abstract class Executor implements Record<keyof Database, unknown> {
  get [DATABASE](): true {
    return true;
  }

  /** The `timeout` of a call that gives none. */
  protected abstract readonly timeout: number | undefined;

  /** Whether a call gets a connection that nobody else will want meanwhile. */
  protected abstract lendsConnection(text: string): boolean;

  abstract afterCommit(callback: () => unknown): void;

  // These four are not protected, since an ambient database passes them on to its transaction.

  /** Waits for a connection. `text` is the statement that it is for, which an error names. */
  abstract lease(text: string, deadline: Deadline | undefined): Promise<Lease>;
  /** Runs a callback in a new transaction, or in a savepoint if one is open. */
  abstract transact<Result>(
    run: (tx: Executor) => Result,
    options: TransactionOptions,
    opening?: Opening,
  ): Promise<Awaited<Result>>;
  abstract cursorHome(text: string, deadline: Deadline | undefined): Promise<StreamHome>;
  /** Throws if the text that `query()` was given would start or end a transaction where it must not. */
  abstract checkRaw(text: string): void;

  async all(query: Fragment, given?: QueryOptions & Binary & Validated): Promise<unknown[]> {
    const options = readOptions(given, ALL_OPTIONS, 'all()');
    const statement = statementOf(query, 'all()');
    const { rows } = await this.execute(statement, options);
    return options.schema ? await validateRows(rows, options.schema, statement.text) : rows;
  }

  async one(query: Fragment, options?: QueryOptions & Validated): Promise<unknown> {
    return await this.single('one()', query, options);
  }

  async maybeOne(query: Fragment, options?: QueryOptions & Validated): Promise<unknown> {
    return await this.single('maybeOne()', query, options);
  }

  async value(query: Fragment, options?: QueryOptions & Validated): Promise<unknown> {
    return await this.single('value()', query, options);
  }

  async run(query: Fragment, given?: QueryOptions): Promise<number> {
    const options = readOptions(given, RUN_OPTIONS, 'run()');
    return (await this.execute(statementOf(query, 'run()'), options, true)).rowCount ?? 0;
  }

  async query(query: string | QueryConfig, values?: readonly unknown[], callback?: unknown): Promise<QueryResult> {
    const text: unknown = typeof query === 'string' ? query : (query as Partial<QueryConfig> | undefined)?.text;
    if (typeof text !== 'string' || typeof (callback ?? values) === 'function' || 'submit' in Object(query)) {
      throw refusal(
        'INVALID_QUERY',
        'query()',
        'it takes SQL text or a config with `text`, and no callback or cursor. Pass one of those, and await the result.',
      );
    }
    this.checkRaw(text);
    return await withDeadline(this.limits({}), (deadline) =>
      withLease(this, text, deadline, ({ connection }) => connection.sendUntil(deadline, query, values)),
    );
  }

  async transaction(run: (tx: never) => unknown, given?: TransactionOptions): Promise<unknown> {
    const options = readOptions(given, TRANSACTION_OPTIONS, 'transaction()');
    requireCallback(run, 'transaction()');
    return await this.transact((tx) => run(tx as never), options);
  }

  async pipeline(queries: readonly Fragment[], given?: QueryOptions): Promise<unknown[][]> {
    const options = readOptions(given, RUN_OPTIONS, 'pipeline()');
    if (!Array.isArray(queries))
      throw refusal(
        'INVALID_QUERY',
        'pipeline()',
        `got ${isFragment(queries) ? 'one fragment' : kindOf(queries)}. Pass an array.`,
      );
    const statements = Array.from(queries, (query: Fragment, index) =>
      statementOf(query, `Query ${index + 1} of pipeline()`),
    );
    if (statements.length === 0) return [];
    const results = await this.atomically(statements, options, false);
    return results.map(({ rows }) => rows);
  }

  async explain(query: Fragment, given?: ExplainOptions): Promise<Plan> {
    const options = readOptions(given, EXPLAIN_OPTIONS, 'explain()');
    const prefix = `EXPLAIN (FORMAT JSON${options.analyze ? ', ANALYZE, BUFFERS' : ''}) `;
    const statement = { ...statementOf(query, 'explain()', prefix), source: {} };
    const [result] = options.analyze
      ? await this.atomically([statement], options, true)
      : [await this.execute(statement, options)];
    return (result?.rows[0]?.['QUERY PLAN'] as Plan[])[0] as Plan;
  }

  stream(query: Fragment, given?: StreamOptions & Validated): AsyncGenerator<unknown, void, undefined> {
    return itemsOf(this.checkedBatches(query, given), () => given?.signal?.aborted === true);
  }

  async copyFrom(table: unknown, source: unknown, given?: CopyOptions): Promise<number> {
    return await withInput(source, (chunks) => {
      const options = readOptions(given, COPY_OPTIONS, 'copyFrom()');
      return withDeadline(this.limits(options), (deadline) => copyFrom(this, table, chunks, options, deadline));
    });
  }

  async *copyTo(query: Fragment, given?: CopyOptions): AsyncGenerator<Uint8Array, void, undefined> {
    const options = readOptions(given, COPY_OPTIONS, 'copyTo()');
    yield* copyTo(this, statementOf(query, 'copyTo()'), { ...options, ...this.limits(options) });
  }

  protected limits({ signal, timeout = this.timeout }: CancelOptions): CancelOptions {
    return { signal, timeout };
  }

  /** What bounds the start, or the end, of a user's transaction. Its callback has no limit, but each of its calls has. */
  protected boundaryLimits(options: TransactionOptions): CancelOptions {
    return this.limits(limitsLeft(options));
  }

  private async *checkedBatches(
    query: Fragment,
    given: (StreamOptions & Validated) | undefined,
  ): AsyncGenerator<unknown[], void, undefined> {
    const { schema, ...options } = readOptions(given, STREAM_OPTIONS, 'stream()');
    const statement = statementOf(query, 'stream()');
    if (isWrite(statement.text)) {
      throw refusal(
        'INVALID_QUERY',
        `stream() of ${excerpt(statement.text)}`,
        'a cursor can only read. Pass a SELECT, or use all().',
      );
    }
    const batches = this.batches(statement, { ...options, ...this.limits(options) });
    let count = 0;
    for await (const rows of batches) {
      // Through the batches, so that their transaction learns that it failed.
      yield schema
        ? await validateRows(rows, schema, statement.text, count).catch((error) => batches.throw(error) as never)
        : rows;
      count += rows.length;
    }
  }

  private async *batches(statement: Statement, options: StreamOptions): AsyncGenerator<unknown[], void, undefined> {
    const { signal, timeout, label, binary } = options;
    const limits = { signal, timeout };
    if (binary && mayBeBinary(statement) && this.lendsConnection(statement.text)) {
      const execution = { prepare: false, label, deadline: new Deadline(signal, timeout) };
      if (yield* streamInBinary(this, statement, execution)) return;
    }
    const { executor, ...home } = await withDeadline(limits, (deadline) => this.cursorHome(statement.text, deadline));
    yield* readCursor(statement, options, home, {
      execute: (each) => executor.execute(each, { ...limits, label }),
      close: (text, deadline) => executor.closeCursor(text, deadline),
    });
  }

  private async single(
    caller: SingleCaller,
    query: Fragment,
    given: (QueryOptions & Validated) | undefined,
  ): Promise<unknown> {
    const options = readOptions(given, READ_OPTIONS, caller);
    const statement = statementOf(query, caller);
    const { rows } = await this.execute(statement, options);
    return await singleOf(caller, rows, options.schema, statement.text);
  }

  private async execute(
    statement: Statement,
    options: QueryOptions & Binary,
    discardRows = false,
  ): Promise<Pick<QueryResult, 'rows' | 'rowCount'>> {
    const deadline = Deadline.of(this.limits(options));
    const { prepare, label, [KEEPS_KEYS]: keepsKeys } = options as QueryOptions & { [KEEPS_KEYS]?: boolean };
    let lease: Lease | undefined;
    try {
      if (options.binary && mayBeBinary(statement)) {
        const rows = await allInBinary(this, statement, { prepare: false, label, keepsKeys, deadline });
        if (rows) return { rows, rowCount: rows.length };
      }
      lease = await this.lease(statement.text, deadline);
      return await lease.connection.execute(statement, { prepare, label, keepsKeys, discardRows, deadline });
    } finally {
      lease?.release();
      deadline?.dispose();
    }
  }

  /** If this fails, the transaction or the connection is gone, and the cursor with it. */
  private async closeCursor(text: string, deadline: Deadline | undefined): Promise<void> {
    const leasing = this.lease(text, undefined);
    // The connection may be busy with other work. The cursor is then closed later, with nobody waiting.
    const isInTime = deadline === undefined || (await deadline.allows(leasing));
    const closing = leasing
      .then((lease) => lease.connection.finish(text, isInTime ? deadline : undefined).finally(() => lease.release()))
      .catch(() => {});
    if (isInTime) await closing;
  }

  private async atomically(
    statements: readonly Statement[],
    options: QueryOptions,
    isUndone: boolean,
  ): Promise<QueryResult[]> {
    const text = statements[0]?.text ?? '';
    const { label } = options;
    return await withDeadline(this.limits(options), async (deadline) => {
      const attempt = (prepare: boolean | undefined): Promise<QueryResult[]> =>
        this.transact(
          async (tx) => {
            const lease = await tx.lease(text, undefined);
            return await lease.connection
              .executeAll(statements, { prepare, label, deadline })
              .finally(() => lease.release());
          },
          { label },
          { text, deadline, isUndone },
        );
      try {
        // If a prepared statement was out of date, all was rolled back. The second attempt prepares nothing, so it is final.
        return await attempt(options.prepare).catch((error: object) =>
          staleErrors.has(error) ? attempt(false) : Promise.reject(error),
        );
      } catch (error) {
        // A stack holds ten frames, and ours would leave no room for the caller's.
        Error.captureStackTrace(error as object);
        throw error;
      }
    });
  }
}
