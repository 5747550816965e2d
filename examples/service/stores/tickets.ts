import { eq, sql, tableOf, where } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import type { NewTicket, Ticket, TicketPatch, Triage } from '../model.js';

const COLUMNS = sql`id, customer_id, assignee_id, subject, status, priority, checklist, created_at`;

export class TicketStore {
  constructor(private readonly db: Database) {}

  find(tenantId: number, id: number) {
    const query = sql<Ticket>`select ${COLUMNS} from tickets ${where(eq('tenant_id', tenantId), eq('id', id))}`;
    return this.db.maybeOne(query, { label: 'tickets.find' });
  }

  insert(tenantId: number, ticket: NewTicket) {
    const values = sql.values([{ ...ticket, tenantId }], { snakeCase: true });
    return this.db.one(sql<Ticket>`insert into tickets ${values} returning ${COLUMNS}`, { label: 'tickets.insert' });
  }

  update(tenantId: number, id: number, patch: TicketPatch) {
    if (Object.values(patch).every((value) => value === undefined)) return this.find(tenantId, id);
    const changes = sql.set(patch, {
      only: ['subject', 'status', 'priority', 'assigneeId', 'checklist'],
      json: ['checklist'],
      snakeCase: true,
    });
    const query = sql<Ticket>`
      update tickets ${changes} ${where(eq('tenant_id', tenantId), eq('id', id))} returning ${COLUMNS}`;
    return this.db.maybeOne(query, { label: 'tickets.update' });
  }

  /** One statement, with the same text for any number of rows. Gives how many tickets it found. */
  triage(tenantId: number, rows: Triage) {
    const given = tableOf(rows, { id: 'bigint', priority: 'integer', assigneeId: 'bigint' });
    const query = sql`
      update tickets t set priority = given.priority, assignee_id = given."assigneeId"
      from ${given} given
      where t.tenant_id = ${tenantId} and t.id = given.id`;
    return this.db.run(query, { label: 'tickets.triage' });
  }
}
