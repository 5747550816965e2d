import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { branch, columnNamed, form, parameter, withChildren } from '../../core/internal.js';
import type { ExpressionType, Node } from '../../core/internal.js';
import { unsupported } from '../errors.js';
import { globOf } from '../glob.js';
import { storageOf, store } from '../storage.js';
import { END_OF_TERMS, OFFSET, TERMS, UNANCHORED } from '../text.js';
import { childrenOf, valueIn } from '../translator.js';
import type { Rules, Translator } from '../translator.js';
import { columnsIn, requireAlike, requireOrder, requireSortable, typeIn } from '../typing.js';
import { literalOf, storedOf } from '../values.js';

const ORDER_BY = form('unknown', `ORDER BY ${TERMS}`, ', ', END_OF_TERMS);
const SKIPPING = form('unknown', OFFSET, '');
const GLOB = form('predicate', '', ' GLOB ', '');
const ANYWHERE = form('predicate', '', ` GLOB ${UNANCHORED}`, '');
const NULLS: Readonly<Record<string, Fragment>> = { ' ASC': sql` NULLS LAST`, ' DESC': sql` NULLS FIRST` };

function match(text: Node, pattern: Node, ignoresCase: boolean, to: Translator): Fragment {
  const type = typeIn(text);
  if (type && storageOf(type).group !== 'text') throw unsupported(`A pattern on a ${type.sqlType}`);
  const given = valueIn(pattern)?.value;
  if (typeof given === 'string')
    return branch(given.startsWith('%') ? ANYWHERE : GLOB, [to.of(text), to.value(globOf(given, ignoresCase))]);
  const glob = to.call('glob', 'A pattern that is an expression', to.of(pattern), sql.literal(Number(ignoresCase)));
  return sql`${to.of(text)} GLOB ${glob}`;
}

function membership(
  left: Fragment,
  list: readonly unknown[],
  type: ExpressionType | undefined,
  to: Translator,
): Fragment {
  const stored = list.map((item) => (type ? store(item, type) : storedOf(item)));
  // JSON has no bytes, and SQLite may read a float's digits as its neighbour.
  if (to.place.isInline || stored.some((item) => typeof item === 'number' || typeof item === 'object'))
    return sql`${left} (${join(stored.map((item) => to.value(item)))})`;
  const items = stored.map((item) => (typeof item === 'string' ? JSON.stringify(item) : item));
  // With the plus an item has no affinity, so it meets the column as a parameter would.
  return sql`${left} (SELECT +value FROM json_each(${`[${items.join()}]`}))`;
}

export const HELPER_RULES: Rules<'operator' | 'pattern' | 'direction' | 'order' | 'offset' | 'literal' | 'json'> = {
  operator(node, [, infix, column], to) {
    const [left, right, ...rest] = column === undefined ? childrenOf(node) : [columnNamed(column)];
    const type = typeIn(left);
    switch (infix) {
      case ' LIKE ':
      case ' ILIKE ':
        return match(left, right ?? parameter(node.value), infix === ' ILIKE ', to);
      case ' = ANY(':
      case ' <> ALL(': {
        requireOrder(left, 'A list', true);
        const tested = infix === ' = ANY(' ? sql`${to.of(left)} IN` : sql`${to.of(left)} NOT IN`;
        return membership(tested, (right ?? node).value as unknown[], type, to);
      }
      case ' IN ': {
        const operands = left.form.pieces[1]?.text === ', ' ? childrenOf(left) : [left];
        for (const each of operands) requireOrder(each, 'A subquery', true);
        requireAlike(operands.map(typeIn), columnsIn(right as Node));
        return to.inside(node);
      }
      case ' @> ':
      case ' <@ ':
      case ' && ':
        throw unsupported(`The operator ${infix.trim()} of has(), hasAll(), hasAny() or containedBy()`);
    }
    if (right === undefined) return to.inside(node);
    const operands = [to.beside(left, typeIn(right)), ...[right, ...rest].map((each) => to.beside(each, type))];
    for (const each of [left, right]) requireOrder(each, infix.trim(), /^ (?:=|<>|IS .*) $/.test(infix));
    return withChildren(node, operands);
  },

  pattern(node, [, before, after], to) {
    const text = to.of(childrenOf(node)[0]);
    const escaped = sql`replace(replace(replace(${text}, char(92), char(92, 92)), '%', '\%'), '_', '\_')`;
    return sql`(${sql.literal(before)} || ${escaped} || ${sql.literal(after)})`;
  },

  direction(node, [, words], to) {
    const translated = to.inside(node);
    requireSortable(childrenOf(node)[0], to.place.items);
    // An index takes no NULLS.
    if (to.place.isBare && !NULLS[words]) throw unsupported(`${words.trim()} in an index`, 'Leave `nulls` out.');
    return to.place.isBare ? translated : sql`${translated}${NULLS[words] ?? sql.empty}`;
  },

  order(node, _, to) {
    const terms = childrenOf(to.inside(node));
    for (const term of childrenOf(node)) requireSortable(term, to.place.items);
    return branch(ORDER_BY, terms);
  },

  offset: (node, _, to) =>
    branch(SKIPPING, [node.children ? to.of(childrenOf(node)[0]) : to.value(storedOf(node.value))]),

  // A 1 or a 0 would be a column's position in ORDER BY.
  literal: (node, [, value]) => (typeof value === 'boolean' ? node : branch(form('atom', literalOf(storedOf(value))))),

  json: (node, _, to) => to.value(node.value as string),
};
