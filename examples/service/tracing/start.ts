import { context, propagation, trace } from '@opentelemetry/api';
import { NodeTracerProvider, SimpleSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-node';
import { traceDatabase } from './database.js';

/** Sends spans to the exporter, until the function that it gives is called. */
export function startTracing(exporter: SpanExporter): () => Promise<void> {
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  provider.register();
  const stopDatabase = traceDatabase();

  return async () => {
    stopDatabase();
    await provider.shutdown();
    for (const registered of [trace, context, propagation]) registered.disable();
  };
}
