import { z } from 'zod';

export const STATUSES = ['open', 'waiting', 'closed'] as const;

const id = z.int().positive();
const priority = z.int().min(1).max(5);
const text = z
  .string()
  .min(1)
  .max(200)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'Expected no control character or lone surrogate');
const checklist = z.array(z.strictObject({ step: text, isDone: z.boolean() })).max(50);

/** An id in a path or a header. */
export const IdText = z.string().regex(/^\d+$/, 'Expected an id').transform(Number).pipe(id);

export const NewTicket = z.strictObject({
  customerId: id,
  subject: text,
  assigneeId: id.optional(),
  priority: priority.optional(),
});
export type NewTicket = z.infer<typeof NewTicket>;

/** A key that is left out stays as it is, and `assigneeId: null` clears that. */
export const TicketPatch = z
  .strictObject({ subject: text, status: z.enum(STATUSES), priority, assigneeId: id.nullable(), checklist })
  .partial()
  .refine((patch) => Object.keys(patch).length > 0, 'Expected at least one change');
export type TicketPatch = z.infer<typeof TicketPatch>;

export const Triage = z
  .array(z.strictObject({ id, priority, assigneeId: id.nullable() }))
  .min(1)
  .max(10_000)
  .refine((rows) => new Set(rows.map((row) => row.id)).size === rows.length, 'Expected each ticket once');
export type Triage = z.infer<typeof Triage>;

export const ReportRequest = z.strictObject({
  by: z.enum(['status', 'plan', 'agent', 'team']).default('status'),
  status: z.enum(STATUSES).optional(),
  plan: text.optional(),
  team: text.optional(),
});
export type ReportRequest = z.infer<typeof ReportRequest>;

export interface Ticket {
  id: number;
  customerId: number;
  assigneeId: number | null;
  subject: string;
  status: (typeof STATUSES)[number];
  priority: number;
  checklist: z.infer<typeof checklist>;
  createdAt: Date;
}
