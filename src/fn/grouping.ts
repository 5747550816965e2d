import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { Expr, Grouping } from '../typed/index.js';
import { INTEGER, keyword, typed } from '../typed/internal.js';
import type { FromOf } from './types.js';

/** An expression, or several that count as one. */
type Element = Fragment | readonly Fragment[];
type Inside<Item> = Item extends readonly (infer Each)[] ? Each : Item;
type Sets = <const Given extends readonly [Element, ...Element[]]>(
  ...elements: Given
) => Grouping<FromOf<Inside<Given[number]>>>;

function listOf(terms: readonly unknown[], place: string): Fragment {
  if (terms.every(isFragment)) return join(terms);
  throw refusal('INVALID_VALUE', place, 'a term is no expression. Pass columns or expressions, alone or in arrays.');
}

function sets(name: string, word: string): Sets {
  const make = (...elements: readonly Element[]): Fragment => {
    const place = `fn.${name}()`;
    if (elements.length === 0) throw refusal('INVALID_VALUE', place, 'got no term. Pass at least one.');
    const parts = elements.map((each) => (Array.isArray(each) ? sql`(${listOf(each, place)})` : each));
    return typed(sql`${keyword(word)} (${listOf(parts, place)})`, undefined);
  };
  return make as never;
}

/** For `groupBy`: all the terms, then all but the last, and so on, down to the grand total. */
export const rollup: Sets = /* @__PURE__ */ sets('rollup', 'ROLLUP');
/** For `groupBy`: every subset of the terms. */
export const cube: Sets = /* @__PURE__ */ sets('cube', 'CUBE');
/** For `groupBy`: each of these by itself. `[]` is the grand total. */
export const groupingSets: Sets = /* @__PURE__ */ sets('groupingSets', 'GROUPING SETS');

/** A bit for each term, the last the lowest, which is 1 in a row that is not grouped by that term. */
export function grouping<const Given extends readonly [Fragment, ...Fragment[]]>(
  ...terms: Given
): Expr<number, FromOf<Given[number]>, never> & { readonly '~ofGroup': true } {
  return typed(sql`GROUPING(${listOf(terms, 'fn.grouping()')})`, INTEGER) as never;
}
