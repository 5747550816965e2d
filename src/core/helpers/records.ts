import { tagOf } from '../errors.js';
import type { Place } from '../errors.js';
import { isFragment } from '../fragment/splice.js';
import { unexpected } from '../values.js';

/** Whether it is an object of keys and values, and not an array, a `Map`, a promise, a fragment or the like. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return tagOf(value) === 'Object' && !isFragment(value);
}

/** The columns and values of an object: its own keys, or those in `only`, which a class may supply by a getter. */
export function entriesOf(columns: unknown, place: Place, only?: readonly string[]): [string, unknown][] {
  if (!isRecord(columns)) throw unexpected(columns, place, 'an object of columns and values');
  if (only === undefined) return Object.entries(columns);

  return [...new Set(only)]
    .filter((key) => Object.hasOwn(columns, key) || !(key in Object.prototype))
    .map((key) => [key, columns[key]]);
}
