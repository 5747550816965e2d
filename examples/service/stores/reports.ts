import { eq, joinIfUsed, optional, sql, where } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import type { ReportRequest } from '../model.js';

/** Counts tickets by one dimension. It joins only the tables that the dimension and the filters need. */
export function ticketCounts(tenantId: number, request: ReportRequest) {
  const customer = joinIfUsed(sql`join customers c on c.tenant_id = t.tenant_id and c.id = t.customer_id`);
  const agent = joinIfUsed(sql`left join agents a on a.tenant_id = t.tenant_id and a.id = t.assignee_id`);
  // This one uses the agent, so a use of the team brings in both.
  const team = joinIfUsed(sql`left join teams m on m.tenant_id = t.tenant_id and m.id = ${agent.use('a.team_id')}`);

  const dimensions = {
    status: sql`t.status::text`,
    plan: customer.use('c.plan'),
    agent: agent.use('a.login'),
    team: team.use('m.name'),
  };

  return sql<{ name: string | null; tickets: number; unassigned: number }>`
    select ${dimensions[request.by]} as name,
      count(*) as tickets,
      count(*) filter (where t.assignee_id is null) as unassigned
    from tickets t ${customer} ${agent} ${team}
    ${where(
      eq('t.tenant_id', tenantId),
      eq('t.status', optional(request.status)),
      eq(dimensions.plan, optional(request.plan)),
      eq(dimensions.team, optional(request.team)),
    )}
    group by 1 order by 2 desc, 1`;
}

export class ReportStore {
  constructor(private readonly db: Database) {}

  ticketCounts(tenantId: number, request: ReportRequest) {
    return this.db.all(ticketCounts(tenantId, request), { label: 'reports.ticketCounts', timeout: 30_000 });
  }
}
