import { AsyncLocalStorage } from 'node:async_hooks';
import { channel } from 'node:diagnostics_channel';
import { context, SpanKind, SpanStatusCode, trace, type Context, type Span } from '@opentelemetry/api';
import type { QueryTrace, TransactionTrace } from 'sqlweave/db';

/** Makes a span of each query and transaction of `sqlweave/db`, until the function that it gives is called. */
export function traceDatabase(): () => void {
  const tracer = trace.getTracer('sqlweave');
  const spans = new WeakMap<object, Span>();

  // A subscriber can't change OpenTelemetry's active context, so a store that is bound to the channel holds the transaction's.
  const transactions = new AsyncLocalStorage<{ outer: Context; inner: Context }>();

  /** The enclosing transaction, unless another span has been made active inside it. */
  function parent(): Context {
    const [active, transaction] = [context.active(), transactions.getStore()];
    return transaction?.outer === active ? transaction.inner : active;
  }

  function startTransaction(message: unknown) {
    const { label, isSavepoint, attempt } = message as TransactionTrace;
    const name = label ?? (isSavepoint ? 'savepoint' : 'transaction');
    const span = tracer.startSpan(name, { attributes: { 'sqlweave.attempt': attempt } }, parent());
    spans.set(message as object, span);
    return { outer: context.active(), inner: trace.setSpan(context.active(), span) };
  }

  function startQuery(message: unknown): void {
    const { label, text } = message as QueryTrace;
    const name = label ?? /\w+/.exec(text)?.[0].toUpperCase() ?? 'query';
    const attributes = { 'db.system.name': 'postgresql', 'db.query.text': text };
    spans.set(message as object, tracer.startSpan(name, { kind: SpanKind.CLIENT, attributes }, parent()));
  }

  function end(message: unknown): void {
    const span = spans.get(message as object);
    const { rowCount, error } = message as Partial<QueryTrace>;
    if (rowCount !== undefined) span?.setAttribute('sqlweave.row_count', rowCount);
    if (error instanceof Error) {
      // Not its message, which may show a value.
      span?.setAttribute('error.type', 'code' in error ? String(error.code) : error.constructor.name);
      span?.setStatus({ code: SpanStatusCode.ERROR });
    }
    span?.end();
  }

  const transactionStart = channel('tracing:sqlweave:transaction:start');
  const subscriptions = [
    [channel('tracing:sqlweave:query:start'), startQuery],
    [channel('tracing:sqlweave:query:asyncEnd'), end],
    [channel('tracing:sqlweave:transaction:asyncEnd'), end],
  ] as const;

  transactionStart.bindStore(transactions, startTransaction);
  for (const [events, listener] of subscriptions) events.subscribe(listener);
  return () => {
    transactionStart.unbindStore(transactions);
    for (const [events, listener] of subscriptions) events.unsubscribe(listener);
  };
}
