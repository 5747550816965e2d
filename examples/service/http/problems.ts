import { STATUS_CODES } from 'node:http';
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { QueryError } from 'sqlweave/db';
import { SearchError } from 'sqlweave/search';
import { z } from 'zod';
import { TicketNotFound } from '../desk.js';

/** The constraints that a request can break. */
const BROKEN = new Map<string | undefined, string>([
  ['tickets_customer', 'There is no such customer.'],
  ['tickets_assignee', 'There is no such agent.'],
]);

const problem = (status: number, detail: string) => ({ title: STATUS_CODES[status], status, detail });

function problemOf(error: Error & Pick<FastifyError, 'statusCode'>): { status: number } {
  if (error instanceof SearchError) return error.toJSON();
  if (error instanceof z.ZodError) return problem(400, z.prettifyError(error));
  if (error instanceof TicketNotFound) return problem(404, error.message);

  const broken = error instanceof QueryError && BROKEN.get(error.constraint);
  if (broken) return problem(400, broken);
  // Fastify's own refusals, as of a body that is not JSON.
  if (error.statusCode && error.statusCode < 500) return problem(error.statusCode, error.message);
  // The server's message may show a value, so only the log gets it.
  return problem(500, 'The request failed.');
}

/** Answers with RFC 9457 problem details. */
export function replyWithProblem(error: FastifyError, request: FastifyRequest, reply: FastifyReply): FastifyReply {
  const body = problemOf(error);
  if (body.status >= 500) request.log.error(error);
  return reply.code(body.status).type('application/problem+json').send(body);
}
