import { isFragment, sql } from '../../core/index.js';
import type { Fragment, Value } from '../../core/index.js';
import { NAME, annotate, compilePart, holdsJoin, isAbsent, kindOf, rankOf } from '../../core/internal.js';
import { badDefinition } from '../errors.js';
import { resolverOf } from './contextual.js';
import type { Resolver } from './contextual.js';

/** A column's name, such as `'p.name'`, or an expression. */
export type Column = string | Fragment;

/** A column as a fragment that is safe beside any operator. It has no `type`, so nothing encodes its values twice. */
export function expressionOf(column: unknown, place: string): Fragment {
  if (typeof column === 'string') return sql.id(...column.split('.'));
  const fragment = requireFragment(column, place);
  return atom(rankOf(fragment) === 'atom' || rankOf(fragment) === 'query' ? sql`${fragment}` : sql`(${fragment})`);
}

export function columnResolver(column: unknown, place: string): Resolver<Fragment> {
  return resolverOf(column, place, (given) => expressionOf(given, place));
}

export function fragmentResolver(fragment: unknown, place: string): Resolver<Fragment> {
  return resolverOf(fragment, place, (given) => requireFragment(given, place));
}

/** Whether it is a fragment, or something that is spliced as one, such as a table. */
export function isSpliceable(candidate: unknown): boolean {
  return isFragment(candidate) || NAME in Object(candidate);
}

export function requireFragment(candidate: unknown, place: string): Fragment {
  const isSpliced = isSpliceable(candidate);
  if (isSpliced && !isAbsent(candidate as Fragment)) return candidate as Fragment;
  throw badDefinition(place, `got ${isSpliced ? 'an absent fragment' : kindOf(candidate)}. Pass a sql\`…\` fragment.`);
}

export function atom(fragment: Fragment): Fragment {
  return annotate(fragment, { rank: 'atom' });
}

const CONSTANT = /^[\s(+-]*(?:true|false|null|[$\d.][\w.+-]*|e?'(?:[^']|'')*')[\s)]*$/i;

/** The same value as an expression that is no bare name or constant. The planner removes the CASE, so an index still serves. */
export function disguised(expression: Fragment): Fragment {
  return atom(sql`CASE WHEN TRUE THEN ${expression} END`);
}

/** For `ORDER BY` and `GROUP BY`, which take a bare constant for the number of a column, or refuse it. */
export function nonConstant(expression: Fragment): Fragment {
  return CONSTANT.test(compilePart(expression).text) ? disguised(expression) : expression;
}

export function predicate(fragment: Fragment): Fragment {
  return annotate(fragment, { rank: 'predicate' });
}

/** The value, or with a cast the fragment that holds it. */
export function cast(value: Value, suffix: Fragment | undefined): Value | Fragment {
  return suffix ? atom(sql`${value}${suffix}`) : value;
}

/** Exactly the rows that a condition doesn't match, also those for which it is NULL. */
export function complement(condition: Fragment): Fragment {
  return predicate(rankOf(condition) === 'atom' ? sql`${condition} IS NOT TRUE` : sql`(${condition}) IS NOT TRUE`);
}

/** A fragment that is used often, as one piece of text, which is quicker to compile. One with values stays as it is. */
export function flat(fragment: Fragment): Fragment {
  return !holdsJoin(fragment) && fragment.values.length === 0 ? sql.raw(fragment.text) : fragment;
}

/**
 * The text that the server would send for a value. A cast gives another for `boolean`, `char(n)` and `inet`, and
 * `IS NOT NULL` is false of a composite that has a NULL field.
 */
export function outputText(expression: Fragment): Fragment {
  return sql`CASE WHEN num_nulls(${expression}) = 0 THEN concat(${expression}) END`;
}
