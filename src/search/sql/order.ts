import { asc, desc, eq, gt, isNotNull, isNull, join, lt, orderBy, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Definition } from '../definition.js';
import { fieldAt } from '../fields/model.js';
import type { JoinList, Order } from '../fields/model.js';
import type { SearchRequest } from '../request/request.js';
import { notParsed } from './conditions.js';
import { atom } from './expressions.js';

/** One term of the whole sort. */
export interface SortKey {
  readonly field: string;
  readonly order: Order;
  readonly joins: JoinList;
  readonly descending: boolean;
  readonly isNullable: boolean;
  readonly nullsFirst: boolean;
  /** For a sort by relevance, the searches that it ranks by. */
  readonly words: readonly string[];
}

/** A term with its SQL, which may depend on the context. */
export interface OrderTerm extends SortKey {
  readonly expression: Fragment;
}

export function termOf(key: SortKey, context: unknown): OrderTerm {
  const expression = key.order.expression(context);
  return { ...key, expression: key.order.rank?.(expression, key.words) ?? expression };
}

/** The request's sort or else the default one, then the key, which takes the last term's direction. */
export function sortKeysOf(definition: Definition, request: Pick<SearchRequest, 'filters' | 'sort'>): SortKey[] {
  const terms: SortKey[] = [];
  const add = (name: string, descending: boolean): void => {
    const field = fieldAt(definition.fields, name);
    if (field?.kind !== 'value' || field.order === undefined) throw notParsed();
    const { order, joins } = field;
    const words = order.rank ? wordsFor(name, request) : [];
    if ((order.rank && words.length === 0) || terms.some((term) => term.field === name)) return;
    const isNullable = order.isNullable && !definition.key.includes(name);
    const nullsFirst = order.nulls && isNullable ? order.nulls === 'first' : descending;
    terms.push({ field: name, order, joins, descending, isNullable, nullsFirst, words });
  };
  for (const { field, descending } of request.sort) add(field, descending);
  if (terms.length === 0) for (const { field, descending } of definition.defaultSort) add(field, descending);
  const descending = terms.at(-1)?.descending ?? false;
  for (const name of definition.key) add(name, descending);
  return terms;
}

function wordsFor(name: string, { filters }: Pick<SearchRequest, 'filters'>): readonly string[] {
  return filters.flatMap((filter) =>
    filter.kind === 'field' && filter.field === name && filter.operator === 'eq' ? filter.values : [],
  );
}

export function reversed(terms: readonly OrderTerm[]): OrderTerm[] {
  return terms.map((term) => ({ ...term, descending: !term.descending, nullsFirst: !term.nullsFirst }));
}

/** `NULLS` is written only where it is not the server's default. */
export function orderClause(
  terms: readonly OrderTerm[],
  expressionOf: (term: OrderTerm, index: number) => Fragment,
): Fragment {
  return orderBy(
    terms.map((term, index) => {
      const options =
        term.nullsFirst === term.descending ? undefined : ({ nulls: term.nullsFirst ? 'first' : 'last' } as const);
      return (term.descending ? desc : asc)(expressionOf(term, index), options);
    }),
  );
}

/**
 * The rows that sort after a position, as sets of ANDed conditions that don't overlap. Each set is one range of an
 * index, which their `OR` would not be. The values go uncast, so the server reads each as its own column's type.
 */
export function rangesAfter(terms: readonly OrderTerm[], position: readonly (string | null)[]): Fragment[][] {
  const ranges: Fragment[][] = [];
  const ties: Fragment[] = [];
  for (let start = 0; start < terms.length;) {
    const { expression, descending, isNullable, nullsFirst } = terms[start] as OrderTerm;
    if (position[start] === null) {
      if (nullsFirst) ranges.push([...ties, isNotNull(expression)]);
      ties.push(isNull(expression));
      start++;
      continue;
    }
    // One row comparison covers the terms that follow in the same direction, as long as none can be NULL.
    let end = start + 1;
    while (terms[end]?.descending === descending && !terms[end]?.isNullable) end++;
    const expressions = terms.slice(start, end).map((term) => term.expression);
    const values = position.slice(start, end) as string[];
    const beyond = descending ? lt : gt;
    if (isNullable && !nullsFirst) ranges.push([...ties, isNull(expression)]);
    ranges.push([
      ...ties,
      end - start === 1 ? beyond(expression, values[0] as string) : beyond(row(expressions), row(values)),
    ]);
    expressions.forEach((each, index) => ties.push(eq(each, values[index] as string)));
    start = end;
  }
  return ranges.reverse();
}

function row(items: readonly (Fragment | string)[]): Fragment {
  return atom(sql`(${join(items)})`);
}
