import { tagOf } from '../errors.js';
import type { Place } from '../errors.js';
import { isFragment } from '../fragment/splice.js';
import { unexpected } from '../values.js';

/** The columns and values of an object: its own keys, or those in `only`, which a class may supply by a getter. */
export function entriesOf(record: unknown, place: Place, only?: readonly string[]): [string, unknown][] {
  if (tagOf(record) !== 'Object' || isFragment(record)) {
    throw unexpected(record, place, 'an object of columns and values');
  }
  const columns = record as Record<string, unknown>;
  if (only === undefined) return Object.entries(columns);

  return [...new Set(only)]
    .filter((key) => Object.hasOwn(columns, key) || !(key in Object.prototype))
    .map((key) => [key, columns[key]]);
}
