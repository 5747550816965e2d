import { excerpt, refusal } from '../core/internal.js';
import {
  PreparedStatements,
  cancelUntil,
  connectionFailed,
  isDirect,
  isServerError,
  queryDirectly,
  refuseDuplicateColumns,
} from '../driver/internal.js';
import type { Exchange, Loan, QueryConfig, QueryResult } from '../driver/internal.js';
import { IN_FAILED_TRANSACTION, commitUnknown } from '../running/internal.js';
import type { Report } from '../running/internal.js';
import type { Deadline } from './deadline.js';
import { AS_TEXT, decodersFor } from './decoding.js';
import type { OwnTypes } from './decoding.js';
import { translate } from './errors.js';
import { camelCaseRows } from './shaping.js';
import type { Adapt } from './shaping.js';
import { onlyReads, outlineOf } from './statement.js';
import type { Statement } from './statement.js';
import { QUERIES } from './tracing.js';
import type { QueryTrace } from './tracing.js';

/** What the connections of one `database()` share. */
export interface Environment {
  readonly ownTypes: OwnTypes;
  readonly adaptBigints: Adapt | undefined;
  readonly camelCase: boolean;
  readonly isAmbient: boolean;
  /** That of a call which gives none. */
  readonly timeout: number | undefined;
  readonly report: Report | undefined;
}

export interface Execution {
  readonly prepare: boolean | undefined;
  readonly label: string | undefined;
  /** `camelCase` does not apply. */
  readonly keepsKeys?: boolean | undefined;
  /** Only the count matters, so nothing is decoded. */
  readonly discardRows?: boolean;
  /** It runs nothing, so `onQuery` and tracing are not told. */
  readonly isQuiet?: boolean;
  readonly deadline: Deadline | undefined;
}

/** Errors that an out-of-date prepared statement may have caused. They aborted a transaction, so it was not rerun. */
export const staleErrors = new WeakSet<object>();

/** One client, while one call or one transaction has it to itself. */
export class Connection {
  /** The error that aborted the open transaction or savepoint. */
  abortedBy: unknown;
  /** The loan's `transactionMark`, while a `tx` works on this connection. */
  private mark: number | undefined;

  constructor(
    readonly loan: Loan,
    readonly environment: Environment,
  ) {}

  /** By the server's word. Of a stand-in, only our own transactions are known. */
  get isInTransaction(): boolean {
    const { status } = this.loan;
    return status === undefined ? this.mark !== undefined : status !== 'idle';
  }

  /** Other code has sent a `COMMIT` or a `ROLLBACK` on this client, under a `tx`. */
  get wasEndedByOthers(): boolean {
    return this.mark !== undefined && (this.mark !== this.loan.transactionMark || !this.isInTransaction);
  }

  /** Waits for the queries that other code has sent on this client, which may end the transaction. */
  async catchUp(deadline: Deadline | undefined): Promise<void> {
    if (this.loan.client.readyForQuery !== false) return;
    const waiting = this.loan.query('').catch(() => {});
    if (deadline && !(await deadline.allows(waiting))) this.giveUp();
    await waiting;
  }

  /** From now on, statements are sent only while the transaction that is now open lasts. */
  enterTransaction(): void {
    this.mark ??= this.loan.transactionMark;
  }

  leaveTransaction(): void {
    this.mark = undefined;
  }

  /** Sends a query as it is, and fails with `pg`'s own error. */
  async send(
    config: QueryConfig | string,
    values?: readonly unknown[],
    { label, isQuiet }: Partial<Execution> = {},
    exchange?: Exchange,
  ): Promise<QueryResult> {
    const { loan } = this;
    if (loan.failure !== undefined) throw connectionFailed(loan.failure);
    if (this.wasEndedByOthers) {
      const problem = 'other code has ended its transaction, on the same client. Send no COMMIT or ROLLBACK there.';
      throw refusal('TRANSACTION_CLOSED', 'tx', problem);
    }
    PreparedStatements.closeDropped(loan.client);
    const report = isQuiet ? undefined : this.environment.report;
    const start = report ? performance.now() : 0;
    let result: QueryResult | undefined;
    let error: unknown;
    try {
      return (result = await (QUERIES.isListenedTo && !isQuiet
        ? this.sendTraced(config, values, label, exchange)
        : loan.query(config, values, exchange)));
    } catch (thrown) {
      error = thrown;
      if (isServerError(error) && error.code !== IN_FAILED_TRANSACTION)
        this.abortedBy = translate(error, textOf(config));
      throw error;
    } finally {
      report?.(
        {
          text: textOf(config),
          ...(label !== undefined && { label }),
          duration: performance.now() - start,
          rowCount: result && (result.rowCount ?? 0),
          error: error === undefined ? undefined : translate(error, textOf(config), loan.failure),
        },
        values ?? (config as QueryConfig).values ?? [],
      );
    }
  }

  /** As `send`, but it is cancelled if the deadline passes. */
  async sendUntil(
    deadline: Deadline | undefined,
    config: QueryConfig | string,
    values?: readonly unknown[],
  ): Promise<QueryResult> {
    if (deadline === undefined) return await this.send(config, values);
    const text = textOf(config);
    const isAutocommit = !this.isInTransaction;
    try {
      return await this.runUntil(deadline, text, () => this.send(config, values));
    } catch (error) {
      const isGivenUp = deadline.hasPassed && this.loan.hasUnconfirmed;
      throw isGivenUp && (isAutocommit ? !onlyReads(text) : outlineOf(text).steers) ? lostDuring(text, error) : error;
    }
  }

  /** Runs one of this layer's own statements, which the deadline cancels as it would any other. */
  command(text: string, deadline: Deadline | undefined, values?: readonly unknown[]): Promise<QueryResult> {
    return this.cancellable(deadline, text, () => this.sendOwn(text, values));
  }

  /** Runs a statement that finishes what a call has begun. It is sent even past the deadline, and has the grace to end. */
  async finish(text: string, deadline: Deadline | undefined, values?: readonly unknown[]): Promise<QueryResult> {
    const running = this.sendOwn(text, values);
    if (deadline && !(await deadline.allows(running))) throw this.giveUp();
    return await running;
  }

  async execute(statement: Statement, execution: Execution): Promise<QueryResult> {
    const { text } = statement;
    const isAutocommit = !this.isInTransaction;
    let result: QueryResult;
    try {
      result = await this.cancellable(execution.deadline, text, () => this.attempt(statement, execution));
    } catch (error) {
      if (!isAutocommit || !this.loan.hasUnconfirmed || onlyReads(text)) throw error;
      throw lostDuring(text, error);
    }
    if (execution.discardRows) return result;
    refuseDuplicateColumns(result, text);
    if (this.needsDecoding(statement, result)) await this.decodeOwnTypes(statement, result, execution, isAutocommit);
    this.renameKeys(statement, result, execution);
    return result;
  }

  /** In pipeline mode all are sent before the first is answered. Call it in a transaction, which a failure aborts. */
  async executeAll(statements: readonly Statement[], execution: Execution): Promise<QueryResult[]> {
    const results: QueryResult[] = [];
    if (!this.loan.client.pipeline) {
      for (const statement of statements) results.push(await this.execute(statement, execution));
      return results;
    }
    await this.cancellable(execution.deadline, statements[0]?.text ?? '', async () => {
      const outcomes = await Promise.allSettled(statements.map((statement) => this.attempt(statement, execution)));
      for (const outcome of outcomes) {
        if (outcome.status === 'rejected') throw outcome.reason;
        results.push(outcome.value);
      }
    });
    for (const [index, result] of results.entries())
      await this.shape(statements[index] as Statement, result, execution);
    return results;
  }

  /** Finishes the rows of a result, in a transaction. With `learnsTypes`, later ones of its shape need no connection. */
  async shape(
    statement: Statement,
    result: QueryResult,
    execution: Execution,
    { learnsTypes = false } = {},
  ): Promise<void> {
    refuseDuplicateColumns(result, statement.text);
    if (this.needsDecoding(statement, result, learnsTypes))
      await this.decodeOwnTypes(statement, result, execution, false);
    this.renameKeys(statement, result, execution);
  }

  /** It fails with `pg`'s own error, but publishes the one that `onQuery` gets: `pg`'s can hold a whole row. */
  private async sendTraced(
    config: QueryConfig | string,
    values: readonly unknown[] | undefined,
    label: string | undefined,
    exchange: Exchange | undefined,
  ): Promise<QueryResult> {
    const trace: QueryTrace = { text: textOf(config), label };
    let failure: unknown;
    try {
      return await QUERIES.trace(trace, async () => {
        const result = await this.loan.query(config, values, exchange).catch((error: unknown) => {
          throw translate((failure = error), trace.text, this.loan.failure);
        });
        trace.rowCount = result.rowCount ?? 0;
        return result;
      });
    } catch (error) {
      throw failure ?? error;
    }
  }

  /** A typed statement's keys are those that its type has. */
  private renameKeys({ text, source }: Statement, result: QueryResult, { keepsKeys }: Execution): void {
    if (this.environment.camelCase && !keepsKeys && source.types === undefined) camelCaseRows(result, text);
  }

  private cancellable<Result>(
    deadline: Deadline | undefined,
    text: string,
    start: () => Promise<Result>,
  ): Promise<Result> {
    return deadline ? this.runUntil(deadline, text, start) : start();
  }

  /**
   * Runs a query, and cancels it if the deadline passes. One that finishes before the cancel arrives gives its result,
   * so a cancellation error means that the query changed nothing.
   */
  private async runUntil<Result>(deadline: Deadline, text: string, start: () => Promise<Result>): Promise<Result> {
    if (deadline.hasPassed) throw deadline.error(text);
    let isSettled = false;
    const running = start().finally(() => (isSettled = true));
    await deadline.passesOrSettles(running);
    if (!isSettled) {
      const cancelling = cancelUntil(running, this.loan.client, this.loan.pool);
      // A request that is still on its way could hit the connection's next query.
      const isClear = (await deadline.allows(Promise.allSettled([running, cancelling]))) && (await cancelling);
      const failure = isClear ? undefined : this.giveUp();
      if (!isSettled) throw failure;
    }
    try {
      return await running;
    } catch (error) {
      throw deadline.caused(error) ? deadline.error(text, (error as Error).cause ?? error) : error;
    }
  }

  private giveUp(): Error {
    this.loan.abandon(new Error('the server did not answer after the timeout or the abort'));
    return connectionFailed(this.loan.failure);
  }

  private async sendOwn(text: string, values?: readonly unknown[]): Promise<QueryResult> {
    try {
      return await this.send({ text, values, types: AS_TEXT });
    } catch (error) {
      throw translate(error, text, this.loan.failure);
    }
  }

  private async attempt(statement: Statement, execution: Execution): Promise<QueryResult> {
    const { text, values, source } = statement;
    const prepared = execution.prepare ? PreparedStatements.of(this.loan.client) : undefined;
    const named = prepared?.nameFor(text);
    try {
      const types = execution.discardRows ? AS_TEXT : decodersFor(source, this.environment.adaptBigints);
      // `pg` copies a config property by property, which is slow, so it holds no more than it must.
      const config = named ? { text, types, name: named.name } : { text, types };
      const exchange = statement.exchange ?? (isDirect(this.loan.client) ? queryDirectly : undefined);
      return await this.send(config, values, execution, exchange);
    } catch (error) {
      const mayBeStale = prepared?.dropAfter(error, text);
      const failure = translate(error, text, this.loan.failure);
      if (!mayBeStale || !named?.isReused) throw failure;
      if (execution.deadline?.hasPassed) throw execution.deadline.error(text);
      // The statement has been dropped, so the next attempt prepares it anew, and is the last.
      if (!this.isInTransaction) return await this.attempt(statement, execution);
      staleErrors.add(failure);
      throw failure;
    }
  }

  /** Whether a result has columns of the database's own types, which `pg` was told to leave as text. */
  private needsDecoding({ source }: Statement, result: QueryResult, evenIfEmpty = false): boolean {
    return (
      (evenIfEmpty || result.rows.length > 0) && this.environment.ownTypes.concern(result) && source.types === undefined
    );
  }

  private decodeOwnTypes(
    { text }: Statement,
    result: QueryResult,
    { deadline }: Execution,
    isCommitted: boolean,
  ): Promise<void> {
    return this.environment.ownTypes.decode(result, this.environment.adaptBigints, async (lookUp) => {
      try {
        return await this.finish(lookUp.text, deadline, lookUp.values);
      } catch (error) {
        // Any other error would tell the caller that nothing was stored.
        if (!isCommitted || onlyReads(text)) throw error;
        throw commitUnknown(`${excerpt(text)} has run, but the types of its result could not be looked up.`, error);
      }
    });
  }
}

function lostDuring(text: string, error: unknown): Error {
  return commitUnknown(`The connection was lost during ${excerpt(text)}, so its outcome is unknown.`, error);
}

function textOf(config: QueryConfig | string): string {
  return typeof config === 'string' ? config : config.text;
}
