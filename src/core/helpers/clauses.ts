import { itemsOf } from '../conditions/logic.js';
import { asOperand, checkWhole, enclose, expression } from '../conditions/operands.js';
import { EMPTY, OMITTED } from '../fragment/absence.js';
import { form, withMeaning } from '../fragment/form.js';
import type { Form } from '../fragment/form.js';
import { branch, isNode, leaf } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { ABSENT } from '../fragment/traits.js';
import { oneOf, readOptions } from '../options.js';
import type { Fragment, Optional, Spread, UseWhen } from '../types.js';
import { badValue, unexpectedOptional } from '../values.js';
import { unwrap } from './optional.js';

/** A column name such as `'u.name'`, or an expression. */
type Sortable<From extends string> = string | Fragment<unknown, From>;

/** A column name or an expression to sort or group by; `false`, `undefined` and an absent one are skipped. */
export type Term<From extends string> = Sortable<From> | Optional<Sortable<From>> | false | undefined;

/** Gives a sort term its direction. */
export type Direction = {
  <From extends string = never>(
    term: Sortable<From> | Optional<Sortable<From>>,
    options?: { readonly nulls?: 'first' | 'last' | undefined },
  ): Fragment<unknown, NoInfer<From>>;
};

/** A whole number from 0, or an expression that gives one. */
export type Count = number | bigint | Fragment | Optional<number | bigint | Fragment>;

const DIRECTION_OPTIONS = { nulls: /* @__PURE__ */ oneOf('first', 'last') };

const ORDER_BY = /* @__PURE__ */ withMeaning(['order'], /* @__PURE__ */ form('unknown', 'ORDER BY ', ', ', ''));
const GROUP_BY = /* @__PURE__ */ form('unknown', 'GROUP BY ', ', ', '');
const LIMIT = /* @__PURE__ */ form('unknown', 'LIMIT ', '');
const OFFSET = /* @__PURE__ */ withMeaning(['offset'], /* @__PURE__ */ form('unknown', 'OFFSET ', ''));

/** `ORDER BY "a" DESC, "b"`, or absent with no term left. */
export function orderBy<From extends string = never>(
  ...terms: Spread<Term<From>, UseWhen>
): Fragment<unknown, NoInfer<From>> {
  return termList(ORDER_BY, itemsOf(terms), 'orderBy');
}

/** `GROUP BY "a", "b"`, or absent with no term left. */
export function groupBy<From extends string = never>(
  ...terms: Spread<Term<From>, UseWhen>
): Fragment<unknown, NoInfer<From>> {
  return termList(GROUP_BY, itemsOf(terms), 'groupBy');
}

/** `"a" ASC`. NULLs come last, unless `nulls` says otherwise. */
export const asc: Direction = /* @__PURE__ */ direction('asc', ' ASC');
/** `"a" DESC`. NULLs come first, unless `nulls` says otherwise. */
export const desc: Direction = /* @__PURE__ */ direction('desc', ' DESC');

/**
 * `LIMIT $1`, or absent if `optional` left the count out.
 *
 * @throws `INVALID_VALUE` unless the count is a whole number from 0.
 */
export function limit(count: Count): Fragment<unknown, never> {
  return counted(LIMIT, count, 'limit()');
}

/** `OFFSET $1`, with the same rules as `limit`. */
export function offset(count: Count): Fragment<unknown, never> {
  return counted(OFFSET, count, 'offset()');
}

function termList(form: Form, terms: readonly unknown[], caller: string): Node {
  const nodes: Node[] = [];
  for (const term of terms) {
    if (term === undefined || term === false) continue;
    const node = termOf(term, caller);
    if (!(node.traits & ABSENT)) nodes.push(node);
  }
  return nodes.length > 0 ? branch(form, nodes) : EMPTY;
}

function termOf(term: unknown, caller: string): Node {
  const node = expression(unwrap(term), caller);
  if (node.traits & ABSENT || node.form.rank === 'atom') return node;
  return node.form.rank === 'query' ? enclose(node, caller) : checkWhole(node, () => `${caller}()`);
}

function direction(name: string, keyword: string): Direction {
  const formWith = (nulls: string): Form =>
    withMeaning(['direction', keyword + nulls], form('unknown', '', keyword + nulls));
  const forms = { unsaid: formWith(''), first: formWith(' NULLS FIRST'), last: formWith(' NULLS LAST') };
  const place = `${name}()`;
  return (term, options) => {
    const { nulls } = readOptions(options, DIRECTION_OPTIONS, place);
    const node = termOf(term, name);
    return node.traits & ABSENT ? EMPTY : branch(forms[nulls ?? 'unsaid'], [node]);
  };
}

function counted(form: Form, count: unknown, place: string): Node {
  const given = unwrap(count);
  if (given === OMITTED) return OMITTED;
  if (isNode(given)) return branch(form, [asOperand(given, place)]);
  if (typeof given !== 'number' && typeof given !== 'bigint')
    throw unexpectedOptional(given, place, 'a whole number from 0');
  if (given >= 0 && (typeof given === 'bigint' ? given < 2 ** 63 : Number.isSafeInteger(given)))
    return leaf(form, given);
  throw badValue(given, place, 'the count is negative, too large or not whole. Pass a whole number from 0.');
}
