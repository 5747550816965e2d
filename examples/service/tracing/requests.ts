import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import type { onRequestHookHandler } from 'fastify';

/** Gives each request a span. With OpenTelemetry's own instrumentation of HTTP, leave this out. */
export const traceRequest: onRequestHookHandler = (request, reply, done) => {
  const name = `${request.method} ${request.routeOptions.url ?? ''}`.trim();
  trace.getTracer('help-desk').startActiveSpan(name, { kind: SpanKind.SERVER }, (span) => {
    reply.raw.once('close', () => {
      span.setAttribute('http.response.status_code', reply.statusCode);
      if (reply.statusCode >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end();
    });
    done();
  });
};
