import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';

/** Fills empty tables. Tenant 1 has tickets 1 to 3, customers 1 and 2, and agents 1 and 2; tenant 2 has the rest. */
export async function addSamples(db: Database): Promise<void> {
  if (await db.value(sql<boolean>`select exists (select from tenants)`)) return;
  await db.pipeline([
    sql`insert into tenants (name) values ('north'), ('south')`,
    sql`insert into customers (tenant_id, name, plan) values (1, 'bakery', 'free'), (1, 'garage', 'pro'), (2, 'hotel', 'pro')`,
    sql`insert into teams (tenant_id, name) values (1, 'billing'), (1, 'support'), (2, 'support')`,
    sql`insert into agents (tenant_id, team_id, login) values (1, 1, 'agent1'), (1, 2, 'agent2'), (2, 3, 'agent3')`,
    sql`
      insert into tickets (tenant_id, customer_id, assignee_id, subject, status) values
        (1, 1, 1, 'Invoice sent twice', 'open'),
        (1, 2, 2, 'Export is slow', 'waiting'),
        (1, 2, null, 'Invoice has the wrong address', 'open'),
        (2, 3, 3, 'Invoice is missing', 'open')`,
  ]);
}
