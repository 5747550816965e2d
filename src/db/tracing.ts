import { tracingChannel } from 'node:diagnostics_channel';

/** What is published on `sqlweave:query` for each query that is sent. It has neither values nor rows. */
export interface QueryTrace {
  readonly text: string;
  readonly label: string | undefined;
  /** Once it has succeeded. */
  rowCount?: number;
  error?: unknown;
}

/** What is published on `sqlweave:transaction` for each attempt at a transaction, and for each savepoint. */
export interface TransactionTrace {
  readonly label: string | undefined;
  readonly isSavepoint: boolean;
  /** From 0; higher when it is retried. */
  readonly attempt: number;
  error?: unknown;
}

class Tracer<Trace extends object> {
  private readonly channel;

  constructor(name: string) {
    this.channel = tracingChannel<unknown, Trace>(name);
  }

  get isListenedTo(): boolean {
    const { start, end, asyncStart, asyncEnd, error } = this.channel;
    return (
      start.hasSubscribers ||
      asyncEnd.hasSubscribers ||
      asyncStart.hasSubscribers ||
      end.hasSubscribers ||
      error.hasSubscribers
    );
  }

  /** The channel would publish what the work gives, so that is kept from it. */
  async trace<Result>(trace: Trace, run: () => Promise<Result>): Promise<Result> {
    let result: Result | undefined;
    await this.channel.tracePromise(async () => void (result = await run()), trace);
    return result as Result;
  }
}

export const QUERIES = new Tracer<QueryTrace>('sqlweave:query');
export const TRANSACTIONS = new Tracer<TransactionTrace>('sqlweave:transaction');
