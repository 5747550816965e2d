import { BRACKETS, nest, nextToken, spelling } from '../core/internal.js';
import type { Nested, Token } from '../core/internal.js';
import type { Query } from './query.js';
import { RESERVED } from './reserved.js';
import { showValue } from './values.js';

/** A token, with what comparing and laying out a query need to know of it. */
export interface Term {
  readonly token: Token;
  /** A keyword in lower case, or a sign; empty for a name that only looks like one, as in `t.where`. */
  readonly word: string;
  /** Equal for tokens that mean the same. */
  readonly key: string;
  /** For a `$n`, its value as text, if that is known. */
  readonly value: string | undefined;
}

/** The terms of a query, one at a time: those of a large one cost more to keep than to read. */
export function* termsOf({ text, values }: Query, withComments = false): Generator<Term, void> {
  let previous = '';
  const shown = values && Array.from(values, (value) => showValue(value));
  for (let token = nextToken(text, 0); token; token = nextToken(text, token.end)) {
    if (token.kind === 'comment' && !token.unclosed && !withComments) continue;
    const spelt = spelling(token);
    const isName = token.kind === 'word' && (previous === '.' || (previous === 'as' && !STARTS_QUERY.test(spelt)));
    const word = isName ? '' : spelt;
    if (token.kind !== 'comment') previous = word;
    const value = token.kind === 'parameter' ? shown?.[Number(token.text.slice(1)) - 1] : undefined;
    yield { token, word, key: keyOf(token, spelt, isName), value };
  }
}

const PAIRS = new Map([...BRACKETS, ['case', 'end']]);

/** Terms with their places among brackets. `CASE … END` counts as a pair, since an `AND` inside it joins no conditions outside. */
export function nestedTerms(terms: Iterable<Term>): Iterable<Nested<Term>> {
  return nest(terms, ({ word }) => word, PAIRS);
}

export const STARTS_QUERY = /^(?:select|with|values|table|insert|update|delete|merge)$/;

/** Gives equal strings one number, so that a long value costs little each time that it is compared. */
export function numbering(): (text: string) => number {
  const numbers = new Map<string, number>();
  return (text) => numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
}

function keyOf(token: Token, spelt: string, isName: boolean): string {
  // `char` is not reserved, but `"char"` is another type.
  if (token.kind === 'word') return isName || !(RESERVED.has(spelt) || spelt === 'char') ? `"${spelt}"` : spelt;
  // The case of a prefix such as E, or of an exponent, means nothing.
  if (token.kind === 'number') return spelt.toLowerCase();
  return token.kind === 'string' ? spelt.replace(/^[a-z]/i, (prefix) => prefix.toLowerCase()) : spelt;
}
