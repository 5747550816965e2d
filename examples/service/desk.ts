import type { Database } from 'sqlweave/db';
import type { NewTicket, TicketPatch, Triage } from './model.js';
import { HistoryStore, type TicketEvent } from './stores/history.js';
import { TicketStore } from './stores/tickets.js';

/** Tells an agent of a ticket that is now theirs. It can't be undone, so it must wait for the commit. */
export type Notify = (assignment: { tenantId: number; ticketId: number; agentId: number }) => unknown;

/** Another tenant's ticket is as missing as one that never was. */
export class TicketNotFound extends Error {}

/** What can be done with tickets. A change and its history are stored together, though no store is handed a `tx`. */
export class Desk {
  private readonly tickets: TicketStore;
  private readonly history: HistoryStore;

  constructor(
    private readonly db: Database,
    private readonly notify: Notify,
  ) {
    this.tickets = new TicketStore(db);
    this.history = new HistoryStore(db);
  }

  async read(tenantId: number, id: number) {
    const ticket = await this.tickets.find(tenantId, id);
    if (!ticket) throw new TicketNotFound(`There is no ticket ${id}.`);
    return { ...ticket, history: await this.history.list(tenantId, id) };
  }

  open(tenantId: number, given: NewTicket) {
    const work = async () => {
      const ticket = await this.tickets.insert(tenantId, given);
      const { subject, priority, assigneeId } = ticket;
      await this.record(tenantId, [{ ticketId: ticket.id, changes: { subject, priority, assigneeId } }]);
      return ticket;
    };
    return this.db.transaction(work, { label: 'desk.open' });
  }

  change(tenantId: number, id: number, patch: TicketPatch) {
    const work = async () => {
      const ticket = await this.tickets.update(tenantId, id, patch);
      if (!ticket) throw new TicketNotFound(`There is no ticket ${id}.`);
      await this.record(tenantId, [{ ticketId: id, changes: patch }]);
      return ticket;
    };
    return this.db.transaction(work, { label: 'desk.change' });
  }

  /** Changes all of the tickets, or none. Two such calls may lock the same rows in another order, so it retries. */
  triage(tenantId: number, rows: Triage) {
    const events = rows.map(({ id, ...changes }) => ({ ticketId: id, changes }));
    const work = async () => {
      const found = await this.tickets.triage(tenantId, rows);
      if (found < rows.length) throw new TicketNotFound(`Found only ${found} of the ${rows.length} tickets.`);
      await this.record(tenantId, events);
    };
    return this.db.transaction(work, { label: 'desk.triage', retries: 2 });
  }

  private async record(tenantId: number, events: readonly TicketEvent[]): Promise<void> {
    for (const { ticketId, changes } of events) {
      const agentId = changes.assigneeId;
      if (agentId) this.db.afterCommit(() => this.notify({ tenantId, ticketId, agentId }));
    }
    await this.history.add(tenantId, events);
  }
}
