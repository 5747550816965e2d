import Fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import type { Database } from 'sqlweave/db';
import { z } from 'zod';
import { Desk, type Notify } from '../desk.js';
import { IdText, NewTicket, ReportRequest, TicketPatch, Triage } from '../model.js';
import { ReportStore } from '../stores/reports.js';
import { SearchStore } from '../stores/search.js';
import { traceRequest } from '../tracing/requests.js';
import { replyWithProblem } from './problems.js';

const Headers = z.object({ 'x-tenant-id': IdText });
const Params = z.object({ id: IdText });

/** The header stands in for authentication. A real service takes the tenant from a session or a verified token. */
const tenantOf = (request: FastifyRequest): number => Headers.parse(request.headers)['x-tenant-id'];
const idOf = (request: FastifyRequest): number => Params.parse(request.params).id;

export function createApp(db: Database, notify: Notify): FastifyInstance {
  const desk = new Desk(db, notify);
  const reports = new ReportStore(db);
  const search = new SearchStore(db);

  const app = Fastify({ logger: { level: 'error' } });
  app.addHook('onRequest', traceRequest);
  app.setErrorHandler(replyWithProblem);

  app.get('/tickets', (request) => search.tickets(tenantOf(request), request.url));
  app.get('/tickets/:id', (request) => desk.read(tenantOf(request), idOf(request)));
  app.get('/reports/tickets', (request) => reports.ticketCounts(tenantOf(request), ReportRequest.parse(request.query)));

  app.post('/tickets', async (request, reply) => {
    const ticket = await desk.open(tenantOf(request), NewTicket.parse(request.body));
    return reply.code(201).send(ticket);
  });
  app.patch('/tickets/:id', (request) =>
    desk.change(tenantOf(request), idOf(request), TicketPatch.parse(request.body)),
  );
  app.patch('/tickets', async (request, reply) => {
    await desk.triage(tenantOf(request), Triage.parse(request.body));
    return reply.code(204).send();
  });
  return app;
}
