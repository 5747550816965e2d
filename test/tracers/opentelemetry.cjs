// Preloaded. The spans stay in memory, so none leaves the process.
const { trace } = require('@opentelemetry/api');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');

const exporter = new InMemorySpanExporter();
globalThis.tracedTexts = () => exporter.getFinishedSpans().map(({ attributes }) => attributes['db.query.text']);

new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
new PgInstrumentation({ addSqlCommenterCommentToQueries: true }).setTracerProvider(trace.getTracerProvider());
