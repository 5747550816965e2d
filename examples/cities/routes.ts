import { readFile } from 'node:fs/promises';
import type { Pool } from 'pg';
import type { Database } from 'sqlweave/db';
import { formatSql } from 'sqlweave/testing';
import { COUNTRY_NAMES } from './countries.js';
import { toCsv } from './csv.js';
import { search } from './search.js';
import { COLUMNS } from './table.js';

interface RouteRequest {
  readonly url: URL;
  readonly pool: Pool;
  readonly db: Database;
  /** Aborts when the client hangs up. */
  readonly signal: AbortSignal;
}

/** A route may give a stream as its body, and may throw a `SearchError`, which becomes the 400 reply. */
type Route = (request: RouteRequest) => Response | Promise<Response>;

const listCities: Route = async ({ url, pool }) => {
  const request = search.parse(url);
  const page = await search.run(pool, request);
  const query = search.query(request);

  const unpaged = { ...request, page: undefined, offset: undefined, after: undefined, before: undefined };
  const link = (key: 'after' | 'before', cursor: string | null) =>
    cursor && `${url.pathname}?${search.stringify({ ...unpaged, [key]: cursor })}`;

  return Response.json({
    ...page,
    links: { next: link('after', page.next), previous: link('before', page.previous) },
    // This is here to teach. A real service keeps its SQL to itself.
    sql: { text: formatSql(query), values: query.values },
  });
};

const exportCities: Route = async ({ url, db, signal }) => {
  const query = search.query(search.parse(url), { paginate: false });
  return new Response(await startBody(toCsv(COLUMNS, db.stream(query, { signal }))), {
    headers: { 'content-type': 'text/csv; charset=utf-8', 'content-disposition': 'attachment; filename="cities.csv"' },
  });
};

/** Waits for the first chunk, so that a query that fails at once can still get an error status. */
async function startBody(chunks: AsyncGenerator<string, void>): Promise<ReadableStream<Uint8Array>> {
  let first: IteratorResult<string, void> | undefined = await chunks.next();
  return new ReadableStream({
    async pull(controller) {
      const next = first ?? (await chunks.next());
      first = undefined;
      if (next.done) controller.close();
      else controller.enqueue(Buffer.from(next.value));
    },
    async cancel() {
      await chunks.return();
    },
  });
}

const describeApi: Route = () =>
  Response.json({
    openapi: '3.1.0',
    info: { title: 'Cities', version: '1.0.0', description: 'Data from GeoNames, under CC BY 4.0.' },
    paths: {
      '/cities': {
        get: {
          operationId: 'searchCities',
          summary: 'Search the cities',
          parameters: search.openapi(),
          responses: {
            200: { description: 'A page of cities, its links and its SQL', content: { 'application/json': {} } },
            400: { description: 'Every fault in the request', content: { 'application/problem+json': {} } },
          },
        },
      },
    },
  });

const countryNames: Route = () =>
  new Response(`export const COUNTRY_NAMES = ${JSON.stringify(COUNTRY_NAMES)};`, {
    headers: { 'content-type': 'text/javascript; charset=utf-8' },
  });

function file(name: string, type: string): Route {
  const path = new URL(`public/${name}`, import.meta.url);
  return async () => new Response(await readFile(path), { headers: { 'content-type': `${type}; charset=utf-8` } });
}

export const routes: ReadonlyMap<string, Route> = new Map([
  ['/', file('index.html', 'text/html')],
  ['/page.css', file('page.css', 'text/css')],
  ['/page.js', file('page.js', 'text/javascript')],
  ['/address.js', file('address.js', 'text/javascript')],
  ['/dom.js', file('dom.js', 'text/javascript')],
  ['/filters.js', file('filters.js', 'text/javascript')],
  ['/results.js', file('results.js', 'text/javascript')],
  ['/countries.js', countryNames],
  ['/cities', listCities],
  ['/cities.csv', exportCities],
  ['/openapi.json', describeApi],
]);
