// Preloaded. The provider has no exporter, so no span leaves the process.
const { trace } = require('@opentelemetry/api');
const { PgInstrumentation } = require('@opentelemetry/instrumentation-pg');
const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');

new NodeTracerProvider().register();
new PgInstrumentation({ addSqlCommenterCommentToQueries: true }).setTracerProvider(trace.getTracerProvider());
