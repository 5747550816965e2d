import { SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, type ReadableSpan } from '@opentelemetry/sdk-trace-node';
import { scratchDatabase } from 'sqlweave/scratch';
import { afterAll, beforeEach, describe, expect, inject, test, vi } from 'vitest';
import { createDb, MIGRATIONS } from '../database.js';
import { createApp } from '../http/app.js';
import { addSamples } from '../samples.js';
import { startTracing } from '../tracing/start.js';

// The test run provides its server's address. With none, the database is on PGlite.
const scratch = await scratchDatabase({ schema: MIGRATIONS, server: inject('serverUrl') ?? undefined });
afterAll(scratch.close);

const exporter = new InMemorySpanExporter();
afterAll(startTracing(exporter));

const db = createDb(scratch.pool);
const notify = vi.fn();
const app = createApp(db, notify);

beforeEach(async () => {
  await scratch.pool.query('truncate tenants restart identity cascade');
  await addSamples(db);
  notify.mockClear();
  exporter.reset();
});

async function call(method: 'GET' | 'POST' | 'PATCH', url: string, body?: object | string, tenant = '1') {
  const headers = { 'x-tenant-id': tenant, ...(body !== undefined && { 'content-type': 'application/json' }) };
  const reply = await app.inject({ method, url, headers, body });
  return { status: reply.statusCode, body: reply.body ? reply.json() : undefined };
}
const get = async (url: string, tenant?: string) => (await call('GET', url, undefined, tenant)).body;

test('opens a ticket, with its history, and tells the agent', async () => {
  const given = { customerId: 2, subject: 'No reply', assigneeId: 1 };
  const ticket = { ...given, id: 5, status: 'open', priority: 3, checklist: [], createdAt: expect.any(String) };

  expect(await call('POST', '/tickets', given)).toEqual({ status: 201, body: ticket });
  expect(await get('/tickets/5')).toMatchObject({ ...ticket, history: [{ changes: { assigneeId: 1 } }] });
  expect(notify).toHaveBeenCalledExactlyOnceWith({ tenantId: 1, ticketId: 5, agentId: 1 });
});

test('a PATCH changes what it names, and nothing else', async () => {
  const before = await get('/tickets/1');
  const patches = [{ assigneeId: null, checklist: [{ step: 'Refund', isDone: false }] }, { checklist: [] }];
  for (const patch of patches) expect((await call('PATCH', '/tickets/1', patch)).body).toMatchObject(patch);

  const history = patches.map((changes) => ({ changes }));
  expect(await get('/tickets/1')).toMatchObject({ ...before, assigneeId: null, history });
});

test('a triage gives each ticket its own values', async () => {
  const rows = [
    { id: 1, priority: 5, assigneeId: null },
    { id: 3, priority: 1, assigneeId: 2 },
  ];
  expect((await call('PATCH', '/tickets', rows)).status).toBe(204);
  expect((await get('/tickets?sort=id')).rows).toMatchObject([rows[0], { id: 2, priority: 3 }, rows[1]]);
  expect(notify).toHaveBeenCalledExactlyOnceWith({ tenantId: 1, ticketId: 3, agentId: 2 });
});

test('searches, counts and pages', async () => {
  const url = '/tickets?subject[contains]=invoice&limit=1';
  const first = await get(`${url}&count=true&facets=plan`);
  expect(first).toMatchObject({ rows: [{ id: 3, customerId: 2 }], total: 2 });
  expect(first.facets.plan).toEqual([
    { value: 'free', count: 1 },
    { value: 'pro', count: 1 },
  ]);
  expect(await get(`${url}&after=${first.next}`)).toMatchObject({ rows: [{ id: 1 }], next: null });
});

test('reports by one table, filtered by another', async () => {
  expect(await get('/reports/tickets?by=team&plan=pro')).toEqual([
    { name: 'support', tickets: 1, unassigned: 0 },
    { name: null, tickets: 1, unassigned: 1 },
  ]);
});

test("another tenant's ticket is not found, and a triage that names it changes nothing", async () => {
  const before = [await get('/tickets/1'), await get('/tickets/4', '2')];
  const rows = [1, 4].map((id) => ({ id, priority: 1, assigneeId: 2 }));

  expect((await call('GET', '/tickets/4')).status).toBe(404);
  expect((await call('PATCH', '/tickets/4', { priority: 1 })).status).toBe(404);
  expect((await call('PATCH', '/tickets', rows)).status).toBe(404);
  expect([await get('/tickets/1'), await get('/tickets/4', '2')]).toEqual(before);
  expect(notify).not.toHaveBeenCalled();
});

test.each<[detail: string, ...request: Parameters<typeof call>]>([
  ['x-tenant-id', 'GET', '/tickets', undefined, 'north'],
  ['Expected an id', 'GET', '/tickets/first'],
  ['Too big', 'GET', '/tickets/99999999999999999999'],
  ['priority', 'GET', '/tickets?priority=high'],
  ['Invalid option', 'GET', '/reports/tickets?by=colour'],
  ['control character', 'GET', '/reports/tickets?plan=%00'],
  ['not valid JSON', 'POST', '/tickets', '{'],
  ['no such customer', 'POST', '/tickets', { customerId: 3, subject: "Another tenant's customer" }],
  ['no such agent', 'PATCH', '/tickets/1', { assigneeId: 3 }],
  ['at least one change', 'PATCH', '/tickets/1', {}],
  ['tenantId', 'PATCH', '/tickets/1', { tenantId: 2 }],
  ['each ticket once', 'PATCH', '/tickets', [1, 2].map((priority) => ({ id: 1, priority, assigneeId: null }))],
])('bad input gets a 400 that says "%s"', async (detail, ...request) => {
  expect(await call(...request)).toMatchObject({ status: 400, body: { detail: expect.stringContaining(detail) } });
});

describe('spans', () => {
  function pathOf(span: ReadableSpan): string {
    const parent = exporter
      .getFinishedSpans()
      .find((each) => each.spanContext().spanId === span.parentSpanContext?.spanId);
    return parent ? `${pathOf(parent)} > ${span.name}` : span.name;
  }

  test('queries are children of their own transaction and request, and hold no values', async () => {
    await Promise.all([call('PATCH', '/tickets/1', { subject: 'Confidential' }), get('/reports/tickets')]);

    const spans = exporter.getFinishedSpans();
    expect(spans.map(pathOf).sort()).toEqual([
      'GET /reports/tickets',
      'GET /reports/tickets > reports.ticketCounts',
      'PATCH /tickets/:id',
      'PATCH /tickets/:id > desk.change',
      'PATCH /tickets/:id > desk.change > BEGIN',
      'PATCH /tickets/:id > desk.change > COMMIT',
      'PATCH /tickets/:id > desk.change > history.add',
      'PATCH /tickets/:id > desk.change > tickets.update',
    ]);
    expect(spans.find(({ name }) => name === 'tickets.update')?.attributes).toMatchObject({
      'db.query.text': expect.stringContaining('"subject" = $1'),
      'sqlweave.row_count': 1,
    });
    expect(JSON.stringify(spans.map(({ attributes }) => attributes))).not.toContain('Confidential');
  });

  test('a failed query marks its span and its transaction', async () => {
    await call('PATCH', '/tickets/1', { assigneeId: 3 });

    const failed = exporter.getFinishedSpans().filter(({ status }) => status.code === SpanStatusCode.ERROR);
    expect(failed.map(({ name, attributes }) => [name, attributes['error.type']])).toEqual([
      ['tickets.update', '23503'],
      ['desk.change', '23503'],
    ]);
  });
});
