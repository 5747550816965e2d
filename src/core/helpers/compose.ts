import { refuseExtra } from '../arguments.js';
import { refusal, tagOf } from '../errors.js';
import { EMPTY, absenceOf } from '../fragment/absence.js';
import { form } from '../fragment/form.js';
import { isMarker } from '../fragment/marker.js';
import { SILENT, branch } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { isOneBareValue, requireNode, splice } from '../fragment/splice.js';
import { ABSENT, ABSENT_WHERE, BARE_VALUE, EXPOSED_VALUE } from '../fragment/traits.js';
import { checkParameterCount } from '../limits.js';
import type { Fragment, Interpolation } from '../types.js';
import { unexpected } from '../values.js';

const COMMA = /* @__PURE__ */ branch(/* @__PURE__ */ form('unknown', ', '));

/**
 * Joins fragments and values with a fragment, `, ` by default. Absent fragments are skipped; with none left, it is
 * absent. It adds no parentheses, so combine conditions with `and` and `or`.
 *
 * @example
 * join([sql.id('a'), 1]); // "a", $1
 */
export function join(items: readonly Interpolation[], separator: Fragment = COMMA): Fragment<unknown, never> {
  if (!Array.isArray(items)) throw unexpected(items, 'join()', 'an array');
  const between = requireNode(separator, 'The separator of join()');
  const children: Node[] = [];
  let bareValues = 0;
  let isFirst = true;
  let index = 0;
  const place = (): string => `Item ${index + 1} of join()`;
  for (; index < items.length; index++) {
    const node = splice(items[index], place);
    // An absent `where()` has no text, but the compiler must meet it, to refuse an unfiltered write.
    if (node.traits & ABSENT_WHERE) children.push(node);
    if (node.traits & ABSENT) continue;
    if (node.traits & BARE_VALUE) checkParameterCount(++bareValues, 'join()');
    if (!isFirst) children.push(between);
    children.push(node);
    isFirst = false;
  }
  return absenceOf(children) ?? branch(SILENT, children, bareValues > 0 ? traitsOfValueList(children) : 0);
}

/** Any item of a list may be a slip, since nothing is known yet of the text that will come before the list. */
function traitsOfValueList(items: readonly Node[]): number {
  return isOneBareValue(items) ? EXPOSED_VALUE | BARE_VALUE : EXPOSED_VALUE;
}

/**
 * The fragment if `flag` is truthy, else `sql.empty`. A function is called only when its fragment is needed.
 *
 * @example
 * when(lock, sql`for update`);
 */
export function when<T = unknown, From extends string = never>(
  flag: unknown,
  fragment: Fragment<T, From> | (() => Fragment<T, From>),
): Fragment<T, NoInfer<From>>;
export function when(flag: unknown, fragment: Fragment | (() => Fragment), ...extra: readonly unknown[]): Fragment {
  refuseExtra(extra, 'when()', 'To choose between two fragments, write flag ? a : b.');
  if (!flag) return EMPTY;
  if (flag !== true && (typeof flag === 'function' || tagOf(flag) === 'Promise' || isMarker(flag))) {
    throw refusal(
      'INVALID_CONDITION',
      'when()',
      'a function, a promise or an optional() is always truthy. Pass its result.',
    );
  }
  return requireNode(typeof fragment === 'function' ? fragment() : fragment, 'when()');
}
