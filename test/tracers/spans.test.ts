// The recipe of docs/db.md, on a provider that is not registered, so nothing of it outlasts the file.
import { AsyncLocalStorage } from 'node:async_hooks';
import { tracingChannel } from 'node:diagnostics_channel';
import { context, SpanStatusCode, trace, type Span } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { sql } from 'sqlweave';
import { database, type QueryTrace, type TransactionTrace } from 'sqlweave/db';
import { expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase();

function recordSpans(): InMemorySpanExporter {
  const exporter = new InMemorySpanExporter();
  const tracer = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer('test');
  const current = new AsyncLocalStorage<Span>();
  for (const kind of ['query', 'transaction']) {
    type Traced = (QueryTrace | TransactionTrace) & { span: Span };
    const channel = tracingChannel<Span, Traced>(`sqlweave:${kind}`);
    channel.start.bindStore(current, (event) => {
      const parent = current.getStore();
      const within = parent ? trace.setSpan(context.active(), parent) : context.active();
      const attributes = 'text' in event ? { 'db.query.text': event.text } : {};
      return (event.span = tracer.startSpan(event.label ?? kind, { attributes }, within));
    });
    const end = (message: unknown) => {
      const { span, error } = message as Traced;
      if (error) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end();
    };
    channel.asyncEnd.subscribe(end);
    onTestFinished(() => {
      channel.start.unbindStore(current);
      channel.asyncEnd.unsubscribe(end);
      current.disable();
    });
  }
  return exporter;
}

test("the spans of queries are children of their own transaction's, among concurrent ones", async () => {
  const exporter = recordSpans();
  const db = database(server.pool, { ambient: true });
  const names = ['a', 'b', 'c'];
  const serve = (name: string) => async () => {
    await db.run(sql`select 1`, { label: `read ${name}` });
    await db.transaction(() => db.run(sql`select 1 / 0`), { label: 'risk' }).catch(() => {});
    db.afterCommit(() => db.run(sql`select 1`, { label: `announce ${name}` }));
  };
  await Promise.all(names.map((name) => db.transaction(serve(name), { label: name })));

  const spans = exporter.getFinishedSpans();
  const under = (parent?: string): string[] =>
    spans
      .filter(({ parentSpanContext }) => parentSpanContext?.spanId === parent)
      .map((span) => {
        const children = under(span.spanContext().spanId).join(', ');
        const failed = span.status.code === SpanStatusCode.ERROR ? '!' : '';
        const name = span.name === 'query' ? String(span.attributes['db.query.text']) : span.name;
        return `${name.replace(/ sqlweave.*/, '')}${failed}${children && ` (${children})`}`;
      });
  expect(under().sort()).toEqual(
    names
      .flatMap((name) => [
        `${name} (BEGIN, read ${name}, risk! (SAVEPOINT, select 1 / 0!, ROLLBACK TO), COMMIT)`,
        `announce ${name}`,
      ])
      .sort(),
  );
});
