import { excerpt, refusal } from '../core/internal.js';
import { validateRows } from './validation.js';
import type { Schema } from './validation.js';

export type SingleCaller = 'one()' | 'maybeOne()' | 'value()';

/** What one of these calls gives of a statement's rows. */
export async function singleOf(
  caller: SingleCaller,
  rows: readonly object[],
  schema: Schema | undefined,
  text: string,
): Promise<unknown> {
  const place = (): string => `${caller} of ${excerpt(text)}`;
  if (rows.length > 1)
    throw refusal('TOO_MANY_ROWS', place, `got ${rows.length} rows. Narrow the condition, or use all().`);
  if (rows[0] === undefined) {
    if (caller === 'maybeOne()') return undefined;
    throw refusal('NO_ROWS', place, 'got no row. If there may be none, use maybeOne().');
  }
  const items: readonly unknown[] = caller === 'value()' ? Object.values(rows[0]) : rows;
  if (items.length !== 1)
    throw refusal('INVALID_QUERY', place, `got ${items.length} columns. Select one, or use one().`);
  return (schema ? await validateRows(items, schema, text) : items)[0];
}
