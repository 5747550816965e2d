import {
  and,
  contains,
  endsWith,
  eq,
  exists,
  gt,
  gte,
  hasAll,
  hasAny,
  lt,
  lte,
  not,
  or,
  sql,
  startsWith,
} from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { atom, expressionOf, predicate } from '../sql/expressions.js';
import type { Test } from './model.js';
import type { Relation, Scalar } from './scalars.js';

/** What is applied to both sides of a comparison. */
export type Fold = 'accents' | ((text: Fragment) => Fragment);

const PATTERNS = { contains, startsWith, endsWith };
const RELATIONS = { eq, lt, lte, gt, gte };
const IGNORE_CASE = { ignoreCase: true };
/** The planner tries a pattern that it can see on all of the column's statistics. A subquery hides a long one. */
const MAX_PLANNED_LENGTH = 64;
const hidden = (text: string): Fragment<string, never> => sql<string>`(SELECT ${text}::text)`;

/** `é` is one character or two, by who typed it, and the server tells those apart. This gives each text in both forms. */
export function inEachForm(texts: readonly string[]): readonly string[] {
  if (!texts.some((text) => /[^\0-\x7f]/.test(text))) return texts;
  return [...new Set(texts.flatMap((text) => [text, text.normalize('NFC'), text.normalize('NFD')]))];
}

export function textCondition(
  column: Fragment,
  test: Test,
  given: readonly string[],
  scalar: Scalar,
  fold: Fold | undefined,
): Fragment {
  const match = PATTERNS[test as keyof typeof PATTERNS] as typeof contains | undefined;
  const texts = match || test === 'eq' ? inEachForm(given) : given;
  if (fold === undefined) {
    if (match === undefined) return scalar.compare(column, test as Relation, texts, 'UTC');
    return anyOf(
      texts.map((text) => match(column, text.length > MAX_PLANNED_LENGTH ? hidden(text) : text, IGNORE_CASE)),
    );
  }

  const folded = (text: Fragment): Fragment =>
    expressionOf((fold === 'accents' ? withoutAccents : fold)(text), 'What `fold` gave');
  // The CASE lends the value the column's collation, which decides what a letter is. The planner removes it.
  const operand = (value: Fragment): Fragment<string, never> =>
    sql<string>`${folded(atom(sql`CASE WHEN TRUE THEN ${value} ELSE ${column}::text END`))}`;
  if (match) return anyOf(texts.map((text) => match(folded(column), operand(sql`${text}::text`), IGNORE_CASE)));
  if (texts.length === 1) return RELATIONS[test as Relation](folded(column), operand(sql`${texts[0] as string}::text`));
  const list = sql`ARRAY(SELECT ${operand(sql`sqlweave_text`)} FROM unnest(${texts}::text[]) AS sqlweave_text)`;
  return predicate(sql`${folded(column)} = ANY(${list})`);
}

/** Unlike `unaccent()`, its dictionary can be used in an index. It gives NULL for a text that it leaves as it is. */
function withoutAccents(text: Fragment): Fragment {
  return atom(sql`lower(COALESCE((ts_lexize('unaccent', ${text}))[1], ${text}))`);
}

function anyOf(conditions: readonly Fragment[]): Fragment {
  return conditions.length === 1 ? (conditions[0] as Fragment) : or(conditions);
}

/** Whether an array holds any of these texts, or all of them, each in either form. */
export function holdsTexts(array: Fragment, isAny: boolean, texts: readonly string[]): Fragment {
  const forms = inEachForm(texts);
  const isPlain = texts.every((text) => inEachForm([text]).length === 1);
  if (!isAny && isPlain) return hasAll(array, texts);
  if (isAny || texts.length === 1) return hasAny(array, forms);
  const [composed, decomposed] = [
    texts.map((text) => text.normalize('NFC')),
    texts.map((text) => text.normalize('NFD')),
  ];
  const wanted = sql`unnest(${texts}::text[], ${composed}::text[], ${decomposed}::text[]) AS sqlweave_forms (sqlweave_a, sqlweave_b, sqlweave_c)`;
  const isHeld = sql`sqlweave_a = ANY(${array}) OR sqlweave_b = ANY(${array}) OR sqlweave_c = ANY(${array})`;
  // The OFFSET keeps the planner from making a join of each, and trying their orders.
  return and(hasAny(array, forms), not(exists(sql`SELECT FROM ${wanted} WHERE (${isHeld}) IS NOT TRUE OFFSET 0`)));
}
