import { compile, isFragment } from '../core/index.js';
import { compilePart, kindOf, refusal } from '../core/internal.js';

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

export function readQuery(candidate: unknown, place: string): { text: string; values: unknown[] } {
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
export function readExpected(expected: unknown, values: unknown, place: string): Query {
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
