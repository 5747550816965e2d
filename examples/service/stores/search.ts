import { eq, sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { defineSearch, field } from 'sqlweave/search';
import { STATUSES, type Ticket } from '../model.js';

const customer = sql`left join customers c on c.tenant_id = t.tenant_id and c.id = t.customer_id`;
const sortable = { sort: true, notNull: true } as const;

export const ticketSearch = defineSearch({
  select: sql<Omit<Ticket, 'checklist'>>`
    t.id, t.customer_id, t.assignee_id, t.subject, t.status, t.priority, t.created_at`,
  from: sql`tickets t`,
  scope: (tenantId: number) => eq('t.tenant_id', tenantId),
  fields: {
    id: field.integer('t.id', sortable),
    subject: field.text('t.subject'),
    status: field.enum('t.status', STATUSES, { facet: true }),
    priority: field.integer('t.priority', sortable),
    assigneeId: field.integer('t.assignee_id'),
    createdAt: field.timestamp('t.created_at', sortable),
    plan: field.text('c.plan', { join: customer, facet: true }),
  },
  key: ['id'],
  defaultSort: ['-id'],
});

export class SearchStore {
  constructor(private readonly db: Database) {}

  /** @throws `SearchError` if the URL's query is bad. */
  tickets(tenantId: number, url: string) {
    return ticketSearch.run(this.db, ticketSearch.parse(url), { context: tenantId });
  }
}
