import type pg from 'pg';
import { combinations, matchers, recorder } from 'sqlweave/testing';
import { describe, expect, test, vi } from 'vitest';
import { createDb } from '../database.js';
import { Desk } from '../desk.js';
import { ticketCounts } from '../stores/reports.js';
import { ticketSearch } from '../stores/search.js';
import { TicketStore } from '../stores/tickets.js';

expect.extend(matchers);

const TENANT = 7;

describe('the report', () => {
  const requests = (['status', 'plan', 'agent', 'team'] as const).flatMap((by) =>
    [...combinations({ status: 'open' as const, plan: 'pro', team: 'billing' })].map((filter) => ({ by, ...filter })),
  );

  test('by status, it reads one table', () => {
    expect(ticketCounts(TENANT, { by: 'status' })).toMatchSql(
      `select t.status::text as name, count(*) as tickets, count(*) filter (where t.assignee_id is null) as unassigned
       from tickets t where t.tenant_id = $1 group by 1 order by 2 desc, 1`,
      [TENANT],
    );
  });

  test("it joins just the tables that it needs, and reads only the tenant's rows of each", () => {
    for (const request of requests) {
      const query = ticketCounts(TENANT, request);
      const teams = request.by === 'team' || 'team' in request;
      const needs = {
        customers: request.by === 'plan' || 'plan' in request,
        agents: request.by === 'agent' || teams,
        teams,
      };

      expect(query).toGuardTable('tickets', 'tenant_id', TENANT);
      for (const [table, isNeeded] of Object.entries(needs)) {
        if (isNeeded) expect(query).toGuardTable(table, 'tenant_id', TENANT);
        else expect(query).not.toContainSql(`join ${table}`);
      }
    }
  });
});

test("no search reads another tenant's rows", () => {
  const everything = { subject: { contains: 'a' }, plan: 'pro', or: [{ id: 1 }, { priority: 1 }], sort: 'priority' };
  for (const request of combinations(everything)) {
    const query = ticketSearch.query(ticketSearch.parse(request), { context: TENANT });
    expect(query).toGuardTable('tickets', 'tenant_id', TENANT);
    if (request.plan) expect(query).toGuardTable('customers', 'tenant_id', TENANT);
  }
});

test('a PATCH sets only the columns that it may', async () => {
  const pool = recorder<pg.Pool>();
  const patch = { assigneeId: null, checklist: [], tenantId: 8 };
  await new TicketStore(createDb(pool)).update(TENANT, 1, patch);

  expect(pool.queries[0]).toContainSql('set assignee_id = $1, checklist = $2 where', [null, '[]']);
  expect(pool.queries[0]).toGuardTable('tickets', 'tenant_id', TENANT);
});

test('a ticket and its history are read for the tenant only', async () => {
  const pool = recorder<pg.Pool>([{ id: 1 }], []);
  await new Desk(createDb(pool), vi.fn()).read(TENANT, 1);

  expect(pool.queries[0]).toGuardTable('tickets', 'tenant_id', TENANT);
  expect(pool.queries[1]).toGuardTable('ticket_events', 'tenant_id', TENANT);
});

describe('a triage', () => {
  const rows = [
    { id: 1, priority: 1, assigneeId: 5 },
    { id: 2, priority: 4, assigneeId: null },
  ];

  test('is one update and one insert in a transaction, and then tells the agent', async () => {
    const pool = recorder.skipTransactions<pg.Pool>({ rowCount: 2 }, { rowCount: 2 });
    const notify = vi.fn(() => pool.queries.at(-1)?.text);
    await new Desk(createDb(pool), notify).triage(TENANT, rows);

    const [begin, update, insert] = pool.queries;
    expect(begin).toMatchSql('begin');
    expect(update).toGuardTable('tickets', 'tenant_id', TENANT);
    expect(insert).toContainSql('insert into ticket_events');
    expect(notify).toHaveBeenCalledExactlyOnceWith({ tenantId: TENANT, ticketId: 1, agentId: 5 });
    expect(notify).toHaveReturnedWith('COMMIT');
  });

  test('tells nobody if its history is not stored', async () => {
    const cause = new Error('The disk is full.');
    const pool = recorder.skipTransactions<pg.Pool>({ rowCount: 2 }, cause);
    const notify = vi.fn();
    await expect(new Desk(createDb(pool), notify).triage(TENANT, rows)).rejects.toMatchObject({ cause });

    expect(pool.queries.at(-1)).toMatchSql('rollback');
    expect(notify).not.toHaveBeenCalled();
  });
});
