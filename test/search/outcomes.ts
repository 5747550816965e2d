import { sql, SqlweaveError, type Fragment } from 'sqlweave';
import { defineSearch, field, SearchError, type Field, type Search } from 'sqlweave/search';

export const id = field.integer('id');

/** A search of the table `t`, keyed by `id`. */
export function searchOf(fields: Record<string, Field<never>> = {}, changes: object = {}): Search<any, string> {
  return defineSearch({ select: sql`id`, from: sql`t`, fields: { id, ...fields }, key: ['id'], ...changes }) as never;
}

/** What `action` gives, or the words of its refusal. */
export function outcomeOf(action: () => unknown): unknown {
  try {
    return action();
  } catch (error) {
    if (error instanceof SearchError) return `${error.issues.map(({ code }) => code).join()} ${error.message}`;
    if (error instanceof SqlweaveError) return `${error.code} ${error.message}`;
    throw error;
  }
}

/** A request's tidy query string, or the words of its refusal. */
export const spellingOf = (search: Search<any, string>, input: unknown, timeZone?: string) =>
  outcomeOf(() => decodeURIComponent(search.stringify(search.parse(input, { timeZone }))));

export const shown = ({ text, values }: Fragment) =>
  values.length === 0
    ? text
    : `${text} -- ${JSON.stringify(values).replace(/\\?"/g, (quote) => (quote === '"' ? "'" : '"'))}`;

/** A request's `WHERE` clause with its values, or the words of its refusal. */
export const whereOf = (search: Search<any, string>, input: unknown, context?: unknown) =>
  outcomeOf(() => shown(search.where(search.parse(input), { context })));
