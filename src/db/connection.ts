import {
  IN_FAILED_TRANSACTION,
  PreparedStatements,
  cancelUntil,
  connectionFailed,
  endsConnection,
  isServerError,
  refuseDuplicateColumns,
} from '../driver/internal.js';
import type { Client, Loan, QueryConfig, QueryResult } from '../driver/internal.js';
import type { Deadline } from './deadline.js';
import { AS_TEXT, BY_OID } from './decoding.js';
import type { OwnTypes } from './decoding.js';
import { translate } from './errors.js';
import type { Statement } from './statement.js';

/** What `onQuery` is told of each query that is sent, `BEGIN` and `COMMIT` included. */
export interface QueryEvent {
  readonly text: string;
  /** In milliseconds, without the wait for a connection. */
  readonly duration: number;
  readonly rowCount: number | undefined;
  readonly error: unknown;
  /** Only with `includeValues`. */
  readonly values?: readonly unknown[];
}

/** What the connections of one `database()` share. */
export interface Environment {
  readonly ownTypes: OwnTypes;
  readonly report: ((event: QueryEvent, values: readonly unknown[]) => void) | undefined;
}

export interface Execution {
  readonly prepare: boolean | undefined;
  /** Only the count matters, so nothing is decoded. */
  readonly discardRows?: boolean;
  readonly deadline: Deadline | undefined;
}

/** Errors that an out-of-date prepared statement may have caused. They aborted a transaction, so it was not rerun. */
export const staleErrors = new WeakSet<object>();

/** One client, while one call or one transaction has it to itself. */
export class Connection {
  inTransaction = false;
  /** The error that aborted the open transaction or savepoint. */
  abortedBy: unknown;
  private readonly client: Client;

  constructor(
    readonly loan: Loan,
    private readonly environment: Environment,
  ) {
    this.client = loan.client;
  }

  /** Whether the caller has a transaction of its own open on this client. */
  async inOuterTransaction(): Promise<boolean> {
    if (this.loan.pool || this.client.connection === undefined || this.client.getTransactionStatus?.() === 'I')
      return false;
    // Older `pg` keeps no status, and after an error the newer's lags behind, so the server is asked.
    return this.client.query('SAVEPOINT sqlweave_probe; RELEASE sqlweave_probe').then(
      () => true,
      (error: unknown) => isServerError(error) && error.code === IN_FAILED_TRANSACTION,
    );
  }

  release(): void {
    this.loan.giveBack(!this.inTransaction);
  }

  /** Sends a query as it is, and fails with `pg`'s own error. */
  async send(config: QueryConfig | string, values?: readonly unknown[]): Promise<QueryResult> {
    const { report } = this.environment;
    const start = report ? performance.now() : 0;
    let result: QueryResult | undefined;
    let error: unknown;
    try {
      return (result = await this.client.query(config, values));
    } catch (thrown) {
      error = thrown;
      if (endsConnection(error)) this.loan.failure ??= error;
      if (isServerError(error) && error.code !== IN_FAILED_TRANSACTION)
        this.abortedBy = translate(error, textOf(config));
      throw error;
    } finally {
      report?.(
        {
          text: textOf(config),
          duration: performance.now() - start,
          rowCount: result && (result.rowCount ?? 0),
          error: error === undefined ? undefined : translate(error, textOf(config)),
        },
        values ?? (config as QueryConfig).values ?? [],
      );
    }
  }

  /** Runs one of this layer's own statements. */
  async command(text: string, values?: readonly unknown[]): Promise<QueryResult> {
    if (this.loan.failure !== undefined) throw connectionFailed(this.loan.failure);
    try {
      return await this.send({ text, values, types: AS_TEXT });
    } catch (error) {
      throw translate(error, text);
    }
  }

  async execute(statement: Statement, execution: Execution): Promise<QueryResult> {
    const { deadline } = execution;
    const result = await (deadline
      ? this.until(deadline, statement.text, () => this.attempt(statement, execution))
      : this.attempt(statement, execution));
    if (execution.discardRows) return result;
    refuseDuplicateColumns(result, statement.text);
    if (this.needsDecoding(statement, result)) await this.decodeOwnTypes(result);
    return result;
  }

  /** In pipeline mode all are sent before the first is answered. Call it in a transaction, which a failure aborts. */
  async executeAll(statements: readonly Statement[], execution: Execution): Promise<QueryResult[]> {
    const results: QueryResult[] = [];
    if (!this.client.pipeline) {
      for (const statement of statements) results.push(await this.execute(statement, execution));
      return results;
    }
    const sendAll = async (): Promise<void> => {
      for (const outcome of await Promise.allSettled(
        statements.map((statement) => this.attempt(statement, execution)),
      )) {
        if (outcome.status === 'rejected') throw outcome.reason;
        results.push(outcome.value);
      }
    };
    await (execution.deadline ? this.until(execution.deadline, statements[0]?.text ?? '', sendAll) : sendAll());
    for (const [index, result] of results.entries()) {
      const statement = statements[index] as Statement;
      refuseDuplicateColumns(result, statement.text);
      if (this.needsDecoding(statement, result)) await this.decodeOwnTypes(result);
    }
    return results;
  }

  /**
   * Runs a query, and cancels it if the deadline passes. One that finishes before the cancel arrives gives its result,
   * so a cancellation error means that the query changed nothing.
   */
  private async until<Result>(deadline: Deadline, text: string, start: () => Promise<Result>): Promise<Result> {
    if (deadline.hasPassed) throw deadline.error(text);
    const running = start();
    let cancelling: Promise<boolean> | undefined;
    deadline.onPass = () => (cancelling = cancelUntil(running, this.loan));
    try {
      return await running;
    } catch (error) {
      throw deadline.caused(error) ? deadline.error(text, (error as Error).cause) : error;
    } finally {
      deadline.onPass = undefined;
      if (cancelling && !(await cancelling))
        this.loan.failure ??= new Error('the server did not answer a request to cancel');
    }
  }

  private async attempt(statement: Statement, execution: Execution): Promise<QueryResult> {
    if (this.loan.failure !== undefined) throw connectionFailed(this.loan.failure);
    const { text, values, source } = statement;
    const prepared = execution.prepare ? PreparedStatements.of(this.client) : undefined;
    const named = prepared?.nameFor(text);
    try {
      const types = execution.discardRows ? AS_TEXT : (source.types ?? BY_OID);
      // `pg` copies a config property by property, which is slow, so it holds no more than it must.
      return await this.send(named ? { text, types, name: named.name } : { text, types }, values);
    } catch (error) {
      const mayBeStale = prepared?.dropAfter(error, text);
      const failure = translate(error, text);
      if (!mayBeStale || !named?.isReused || execution.deadline?.hasPassed) throw failure;
      if (!this.inTransaction && !(await this.inOuterTransaction())) return await this.attempt(statement, execution);
      staleErrors.add(failure);
      throw failure;
    }
  }

  /** Whether a result has columns of the database's own types, which `pg` was told to leave as text. */
  private needsDecoding({ source }: Statement, result: QueryResult): boolean {
    return result.rows.length > 0 && this.environment.ownTypes.concern(result) && source.types === undefined;
  }

  private decodeOwnTypes(result: QueryResult): Promise<void> {
    return this.environment.ownTypes.decode(result, ({ text, values }) => this.command(text, values));
  }
}

function textOf(config: QueryConfig | string): string {
  return typeof config === 'string' ? config : config.text;
}
