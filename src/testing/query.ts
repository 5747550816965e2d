import { compile, isFragment } from '../core/index.js';
import { compilePart, kindOf, refusal } from '../core/internal.js';

import { SQLITE_NOTATION } from '../running/internal.js';
import type { Notation } from '../running/internal.js';

/** A fragment, or the `{ text, values }` of any other tool. */
export type QueryLike = {
  readonly text: string;
  readonly values?: readonly unknown[] | undefined;
};

/** `values` is `undefined` for expected text that came without any: then they are not compared. */
export interface Query {
  readonly text: string;
  readonly values: readonly unknown[] | undefined;
}

/** Only a query that was compiled for SQLite has one. What it is compared with is read in the same way. */
export function notationOf(query: unknown): Notation | undefined {
  return (query as { [SQLITE_NOTATION]?: Notation } | null | undefined)?.[SQLITE_NOTATION];
}

export function readQuery(candidate: unknown, place: string): { text: string; values: unknown[] } {
  const notation = notationOf(candidate);
  if (notation) return notation.query(candidate as object);
  if (isFragment(candidate)) return compile(candidate);
  const { text, values = [] } = Object(candidate) as { text?: unknown; values?: unknown };
  if (typeof text === 'string' && Array.isArray(values)) return { text, values: [...(values as unknown[])] };
  throw refusal(
    'INVALID_QUERY',
    place,
    `got ${kindOf(candidate)} that is no query. Pass a fragment, or { text, values } with a string and an array.`,
  );
}

/** What a test expects: text with or without its values, or a whole query. */
export function readExpected(expected: unknown, values: unknown, place: string, notation?: Notation): Query {
  if (notation && !notationOf(expected)) {
    if (isFragment(expected) && values === undefined) return notation.query(expected);
    const given = readExpected(expected, values, place);
    const read = notation.query(given);
    return { text: read.text, values: given.values && read.values };
  }
  if (typeof expected === 'string' && (values === undefined || Array.isArray(values)))
    return { text: expected, values };
  if (values === undefined && isFragment(expected)) return compilePart(expected);
  if (values === undefined) return readQuery(expected, `The argument of ${place}`);
  throw refusal(
    'INVALID_QUERY',
    place,
    'values can only follow text, as an array. Pass text and an array of values, or a query alone.',
  );
}
