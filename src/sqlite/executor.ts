import { isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { ANY_STRING, TRUE_OR_FALSE, excerpt, readOptions, refusal } from '../core/internal.js';
import { QueryError, SCHEMA, SQLITE_DATABASE, requireCallback, singleOf, validateRows } from '../running/internal.js';
import type { Report, Schema, SingleCaller } from '../running/internal.js';

import type { Connection } from './connection.js';
import { statementOf } from './statement.js';
import type { Statement } from './statement.js';
import type { QueryOptions, TransactionOptions } from './types.js';

type ReadOptions = QueryOptions & { readonly schema?: Schema | undefined };

const RUN_OPTIONS = { label: ANY_STRING };
const READ_OPTIONS = { ...RUN_OPTIONS, schema: SCHEMA };

/** What a database and a transaction share. They differ in whose turn a call waits for. */
export abstract class Executor {
  constructor(
    protected readonly connection: Connection,
    protected readonly report: Report | undefined,
  ) {}

  /** Does some work on the handle, at once if it is free. */
  protected abstract inTurn<Result>(text: string, work: () => Result): Result | Promise<Result>;
  /** Takes one more step of a stream that was opened in a turn. */
  protected abstract step<Result>(work: () => Result): Result;
  protected abstract transact(run: (tx: Executor) => unknown, options: TransactionOptions): Promise<unknown>;

  async all(query: Fragment, given?: ReadOptions): Promise<unknown[]> {
    const { schema, label } = readOptions(given, READ_OPTIONS, 'all()');
    const statement = statementOf(query, 'all()');
    const { rows } = await this.execute(statement, label, true);
    return schema ? await validateRows(rows, schema, statement.text) : rows;
  }

  one(query: Fragment, options?: ReadOptions): Promise<unknown> {
    return this.single('one()', query, options);
  }

  maybeOne(query: Fragment, options?: ReadOptions): Promise<unknown> {
    return this.single('maybeOne()', query, options);
  }

  value(query: Fragment, options?: ReadOptions): Promise<unknown> {
    return this.single('value()', query, options);
  }

  async run(query: Fragment, given?: QueryOptions): Promise<number> {
    const { label } = readOptions(given, RUN_OPTIONS, 'run()');
    return (await this.execute(statementOf(query, 'run()'), label, false)).count;
  }

  async *stream(query: Fragment, given?: ReadOptions): AsyncGenerator<unknown, void, undefined> {
    const { schema, label } = readOptions(given, READ_OPTIONS, 'stream()');
    const statement = statementOf(query, 'stream()');
    const { text } = statement;
    if (statement.kind !== 'read')
      throw refusal('INVALID_QUERY', `stream() of ${excerpt(text)}`, 'it can only read. Pass a SELECT, or use all().');
    const rows = await this.inTurn(text, () => this.reported(statement, label, () => this.connection.open(statement)));
    try {
      for (let count = 0, row; (row = this.step(rows.next)); count++) {
        yield schema ? (await validateRows([row], schema, text, count))[0] : row;
      }
    } finally {
      rows.close();
    }
  }

  async transaction(run: (tx: Executor) => unknown, given?: TransactionOptions): Promise<unknown> {
    const options = readOptions(given, { readOnly: TRUE_OR_FALSE }, 'transaction()');
    requireCallback(run, 'transaction()');
    return await this.transact(run, options);
  }

  async [SQLITE_DATABASE](query: { readonly text: string }): Promise<string | undefined> {
    const { text } = isFragment(query) ? statementOf(query, 'toBeValidSql()') : query;
    try {
      return void this.connection.check(text);
    } catch (error) {
      if (error instanceof QueryError && error.code.startsWith('42')) return `SQLite refuses the SQL: ${error.message}`;
      throw error;
    }
  }

  /** Tells `onQuery` of some work, once it is done or has failed. */
  protected reported<Result extends object | void>(
    { text, values }: Pick<Statement, 'text' | 'values'>,
    label: string | undefined,
    work: () => Result,
  ): Result {
    if (this.report === undefined) return work();
    const start = performance.now();
    const tell = (rowCount: number | undefined, error: unknown): void =>
      this.report?.(
        { text, ...(label !== undefined && { label }), duration: performance.now() - start, rowCount, error },
        values,
      );
    try {
      const result = work();
      tell((result as { count?: number } | undefined)?.count, undefined);
      return result;
    } catch (error) {
      tell(undefined, error);
      throw error;
    }
  }

  private async single(caller: SingleCaller, query: Fragment, given: ReadOptions | undefined): Promise<unknown> {
    const { schema, label } = readOptions(given, READ_OPTIONS, caller);
    const statement = statementOf(query, caller);
    return await singleOf(caller, (await this.execute(statement, label, true)).rows, schema, statement.text);
  }

  private execute(statement: Statement, label: string | undefined, wantsRows: boolean): Outcome | Promise<Outcome> {
    return this.inTurn(statement.text, () =>
      this.reported(statement, label, () => this.connection.execute(statement, wantsRows)),
    );
  }
}

type Outcome = ReturnType<Connection['execute']>;
