import { eq, sql, where } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import type { TicketPatch } from '../model.js';

export interface TicketEvent {
  ticketId: number;
  changes: TicketPatch;
}

export class HistoryStore {
  constructor(private readonly db: Database) {}

  list(tenantId: number, ticketId: number) {
    const query = sql<{ changes: TicketPatch; createdAt: Date }>`
      select changes, created_at from ticket_events
      ${where(eq('tenant_id', tenantId), eq('ticket_id', ticketId))}
      order by id`;
    return this.db.all(query, { label: 'history.list' });
  }

  async add(tenantId: number, events: readonly TicketEvent[]): Promise<void> {
    if (events.length === 0) return;
    const rows = events.map((event) => ({ ...event, tenantId }));
    const values = sql.values(rows, { json: ['changes'], snakeCase: true });
    await this.db.run(sql`insert into ticket_events ${values}`, { label: 'history.add' });
  }
}
