import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import {
  Catch,
  Controller,
  Get,
  HttpCode,
  Module,
  Post,
  Req,
  type ArgumentsHost,
  type ExceptionFilter,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import express, {
  type ErrorRequestHandler,
  type Request as ExpressRequest,
  type Response as ExpressResponse,
} from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { sql } from 'sqlweave';
import { defineSearch, field, SearchError } from 'sqlweave/search';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';

const database = useDatabase(`
  create table lamps (id integer primary key, name text, price numeric);
  insert into lamps values (1, 'red lamp', 10), (2, 'Smith, Jo', 20), (3, 'Tromsø', 30), (4, null, null);`);

const lamps = defineSearch({
  select: { id: sql<number>`id` },
  from: sql`lamps`,
  fields: { id: field.integer('id'), name: field.text('name'), price: field.decimal('price', { sort: true }) },
  key: ['id'],
});
const find = (input: Parameters<typeof lamps.parse>[0]) => lamps.run(database.pool, lamps.parse(input));

function withExpress(queryParser: 'simple' | 'extended'): Server {
  const badRequest: ErrorRequestHandler = (error, _request, response, next) => {
    if (!(error instanceof SearchError)) return next(error);
    response.status(error.status).type('application/problem+json').json(error);
  };
  return createServer(
    express()
      .set('query parser', queryParser)
      .get('/url', async (request, response) => void response.json(await find(request.url)))
      .get('/parsed', async (request, response) => void response.json(await find(request.query)))
      .post('/body', express.json(), async (request, response) => void response.json(await find(request.body)))
      .use(badRequest),
  );
}

async function withFastify(): Promise<Server> {
  const app = Fastify()
    .setErrorHandler((error, _request, reply) => {
      if (!(error instanceof SearchError)) throw error;
      return reply.code(error.status).type('application/problem+json').send(error.toJSON());
    })
    .get('/url', (request) => find(request.url))
    .get<{ Querystring: Record<string, unknown> }>('/parsed', (request) => find(request.query))
    .post<{ Body: Record<string, unknown> }>('/body', (request) => find(request.body));
  await app.ready();
  return app.server;
}

function withHono(): Server {
  const app = new Hono()
    .get('/url', async (c) => c.json(await find(c.req.raw)))
    .get('/parsed', async (c) => c.json(await find(c.req.queries())))
    .post('/body', async (c) => c.json(await find(await c.req.json())));
  return createServer(getRequestListener(app.fetch));
}

class BadSearch implements ExceptionFilter {
  catch(error: SearchError, host: ArgumentsHost) {
    host
      .switchToHttp()
      .getResponse<ExpressResponse>()
      .status(error.status)
      .type('application/problem+json')
      .json(error);
  }
}
Catch(SearchError)(BadSearch);

/** The decorators are called as functions, since their syntax needs a compiler option. */
async function withNest(...filters: ExceptionFilter[]): Promise<Server> {
  class Lamps {
    url(request: ExpressRequest) {
      return find(request.url);
    }
    parsed(request: ExpressRequest) {
      return find(request.query);
    }
    body(request: ExpressRequest) {
      return find(request.body);
    }
  }
  for (const [name, route] of Object.entries({ url: Get, parsed: Get, body: Post })) {
    const method = Object.getOwnPropertyDescriptor(Lamps.prototype, name)!;
    for (const decorate of [route(name), HttpCode(200)]) decorate(Lamps.prototype, name, method);
    Req()(Lamps.prototype, name, 0);
  }
  Controller()(Lamps);
  class Shop {}
  Module({ controllers: [Lamps] })(Shop);
  const app = await NestFactory.create(Shop, { logger: false, abortOnError: false });
  return (await app.useGlobalFilters(...filters).init()).getHttpServer();
}

async function listen(server: Server): Promise<string> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

test('NestJS with no filter replies 400 with the message', async ({ onTestFinished }) => {
  const server = await withNest();
  onTestFinished(() => void server.close());
  const response = await fetch(`${await listen(server)}/url?price=cheap`);
  expect(response.status).toBe(400);
  expect(await response.json()).toEqual({
    statusCode: 400,
    message: expect.stringMatching(/^price: Expected a number/),
  });
});

describe.each([
  { name: 'Express', create: () => withExpress('simple') },
  { name: 'Express with the extended parser', create: () => withExpress('extended') },
  { name: 'Fastify', create: withFastify },
  { name: 'Hono', create: withHono },
  { name: 'NestJS', create: () => withNest(new BadSearch()) },
])('$name', ({ create }) => {
  let origin: string;
  beforeAll(async () => {
    const server = await create();
    origin = await listen(server);
    return () => once(server.close(), 'close');
  });

  const get = (path: string) => fetch(origin + path);
  const post = (body: unknown) =>
    fetch(`${origin}/body`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });

  async function pageOf(reply: Promise<Response>) {
    const response = await reply;
    const page = (await response.json()) as Awaited<ReturnType<typeof find>>;
    expect(response.status, JSON.stringify(page)).toBe(200);
    return { ...page, ids: page.rows.map(({ id }) => id) };
  }

  describe.each(['/url', '/parsed'])('%s', (path) => {
    test.each([
      ['', [1, 2, 3, 4]],
      ['?name=&price[gte]=', [1, 2, 3, 4]],
      ['?name=red+lamp&name=Troms%C3%B8', [1, 3]],
      ['?name=Smith,+Jo', [2]],
      ['?name[in]="Smith, Jo",red lamp', [1, 2]],
      ['?id[in]=1&id[in]=4', [1, 4]],
      ['?id[]=1&id[]=3', [1, 3]],
      ['?price%5Bgte%5D=20&sort=-price', [3, 2]],
      ['?or[0][id]=1&or[1][price][gt]=25', [1, 3]],
      [`?${Array.from({ length: 30 }, (_, n) => `id[${n}]=${n + 3}`).join('&')}`, [3, 4]],
    ])('answers %s', async (query, ids) => {
      expect((await pageOf(get(path + query))).ids).toEqual(ids);
    });
  });

  // A nested parser makes this an array, whose items are never split on commas.
  test('the URL keeps a repeated list', async () => {
    expect((await pageOf(get('/url?id[in]=1,2&id[in]=4'))).ids).toEqual([1, 2, 4]);
  });

  test('the URL keeps what follows a thousand pairs', async () => {
    expect((await pageOf(get(`/url?${'id=1&'.repeat(1000)}id=2`))).ids).toEqual([1, 2]);
  });

  test('a cursor goes into a URL as it is', async () => {
    const first = await pageOf(get('/url?sort=-price&limit=2'));
    const second = await pageOf(get(`/url?sort=-price&limit=2&after=${first.next}`));
    const back = await pageOf(get(`/url?sort=-price&limit=2&before=${second.previous}`));
    expect([first.ids, second.ids, back.ids]).toEqual([
      [4, 3],
      [2, 1],
      [4, 3],
    ]);
  });

  test('answers a JSON body', async () => {
    const page = await pageOf(post({ or: [{ id: [1, 2] }, { name: { null: true } }], limit: 2, count: true }));
    expect(page).toMatchObject({ ids: [1, 2], total: 3 });
  });

  test.each([
    ['URL', () => get('/url?nmae=a&price[lt]=x')],
    ['parsed query', () => get('/parsed?nmae=a&price[lt]=x')],
    ['body', () => post({ nmae: 'a', price: { lt: 'x' } })],
  ])('replies 400 with problem details to a bad %s', async (_name, send) => {
    const response = await send();
    expect(response.status).toBe(400);
    expect(response.headers.get('content-type')).toContain('application/problem+json');
    expect(await response.json()).toMatchObject({ status: 400, issues: [{ path: 'nmae' }, { path: 'price[lt]' }] });
  });
});
