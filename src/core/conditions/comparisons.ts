import { refuseExtra } from '../arguments.js';
import { refusal } from '../errors.js';
import { OMITTED } from '../fragment/absence.js';
import { form, withMeaning } from '../fragment/form.js';
import type { Form } from '../fragment/form.js';
import { branch, isNode, parameter } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { unwrap } from '../helpers/optional.js';
import { entriesOf } from '../helpers/records.js';
import type { Fragment, Optional, Predicate, UseOptional, Value } from '../types.js';
import { allOf } from './logic.js';
import { asOperand, expression, placeOf } from './operands.js';
import { apply, beside, operator, prepareNullable, prepareValue } from './operator.js';
import type { Argument, Input, Judged, MayBeNumeric, NumericTrait, Operand, OtherNumbers } from './types.js';

/** `Amount` is `number` if the left side may be a `numeric`. */
type Right<T, From extends string, Amount, Also, Remedy> =
  Argument<Input<T> | Also | Amount, T, From, Remedy> | OtherNumbers<NoInfer<T>, From, NoInfer<Amount>>;

/**
 * Compares a column or an expression with a value or a fragment. It is absent if `optional` left the value out.
 *
 * @throws `UNDEFINED_VALUE` for `undefined`; `INVALID_VALUE` for what is no `Value`.
 */
export type Comparison<Also = never> = {
  <T = unknown, A extends string = never, B extends string = never, NullIf = 0, Trait = NumericTrait>(
    left: Judged<T, A, NullIf, Trait>,
    right: Right<T, B, MayBeNumeric<T, NullIf, Trait>, Also, UseOptional>,
  ): Predicate<NoInfer<A | B>>;
};

function comparison(name: string, sign: string, prepare = prepareValue): Comparison<null> {
  const compare = operator(name, ` ${sign} `, prepare);
  return (left: unknown, right: unknown, extra?: unknown) => {
    if (extra === undefined) return apply(compare, left, right);
    throw refusal(
      'INVALID_VALUE',
      `${name}()`,
      'got three arguments. Pass only a column and a value: for another operator, use its helper, such as gt().',
    );
  };
}

/** `"a" = $1`. `null` throws `INVALID_VALUE`: use `isNull`. */
export const eq: Comparison = /* @__PURE__ */ comparison('eq', '=');
/** `"a" <> $1`. A NULL row doesn't match; see `isDistinctFrom`. */
export const ne: Comparison = /* @__PURE__ */ comparison('ne', '<>');
/** `"a" < $1` */
export const lt: Comparison = /* @__PURE__ */ comparison('lt', '<');
/** `"a" <= $1` */
export const lte: Comparison = /* @__PURE__ */ comparison('lte', '<=');
/** `"a" > $1` */
export const gt: Comparison = /* @__PURE__ */ comparison('gt', '>');
/** `"a" >= $1` */
export const gte: Comparison = /* @__PURE__ */ comparison('gte', '>=');
/** `"a" IS DISTINCT FROM $1`: `<>` with NULL as an ordinary value. */
export const isDistinctFrom: Comparison<null> = /* @__PURE__ */ comparison(
  'isDistinctFrom',
  'IS DISTINCT FROM',
  prepareNullable,
);
/** `"a" IS NOT DISTINCT FROM $1`: `=` with NULL as an ordinary value. */
export const isNotDistinctFrom: Comparison<null> = /* @__PURE__ */ comparison(
  'isNotDistinctFrom',
  'IS NOT DISTINCT FROM',
  prepareNullable,
);

const IS_NULL = /* @__PURE__ */ form('predicate', '', ' IS NULL');
const IS_NOT_NULL = /* @__PURE__ */ form('predicate', '', ' IS NOT NULL');

/** `"a" IS NULL` */
export function isNull<From extends string = never>(operand: Operand<unknown, From>): Fragment<boolean, NoInfer<From>>;
export function isNull(...operands: readonly unknown[]): Fragment {
  return postfix(IS_NULL, operands, 'isNull');
}

/** `"a" IS NOT NULL` */
export function isNotNull<From extends string = never>(
  operand: Operand<unknown, From>,
): Fragment<boolean, NoInfer<From>>;
export function isNotNull(...operands: readonly unknown[]): Fragment {
  return postfix(IS_NOT_NULL, operands, 'isNotNull');
}

function postfix(form: Form, [operand, ...extra]: readonly unknown[], caller: string): Node {
  refuseExtra(extra, `${caller}()`, 'Test each column by itself.');
  return branch(form, [asOperand(expression(operand, caller), `${caller}()`)]);
}

const BETWEEN = /* @__PURE__ */ withMeaning(
  ['operator', ' BETWEEN '],
  /* @__PURE__ */ form('predicate', '', ' BETWEEN ', ' AND ', ''),
);
const FROM_LOW = /* @__PURE__ */ operator('between', ' >= ', prepareValue);
const UP_TO_HIGH = /* @__PURE__ */ operator('between', ' <= ', prepareValue);

/** `"a" BETWEEN $1 AND $2`. With one bound left out by `optional` it is `>=` or `<=`; with both, absent. */
export function between<
  T = unknown,
  A extends string = never,
  B extends string = never,
  C extends string = never,
  NullIf = 0,
  Trait = NumericTrait,
>(
  operand: Judged<T, A, NullIf, Trait>,
  low: Right<T, B, MayBeNumeric<T, NullIf, Trait>, never, UseOptional>,
  high: Right<T, C, MayBeNumeric<T, NullIf, Trait>, never, UseOptional>,
): Predicate<NoInfer<A | B | C>> {
  const [from, to] = [unwrap(low), unwrap(high)];
  if (to === OMITTED) return apply(FROM_LOW, operand, from);
  if (from === OMITTED) return apply(UP_TO_HIGH, operand, to);
  const node = expression(operand, 'between');
  const place = placeOf('between', operand);
  const bound = (given: unknown): Node =>
    isNode(given) ? beside(node, given, place) : parameter(prepareValue(given, node.form.type, place));
  return branch(BETWEEN, [asOperand(node, place), bound(from), bound(to)]);
}

const EQUALS_KEY = /* @__PURE__ */ operator('eqAll', ' = ', prepareValue);

/**
 * An `and` of `eq`s, one for each key.
 *
 * @example
 * eqAll({ a: 1, b: optional(x) }); // ("a" = $1 AND "b" = $2)
 * @throws `INVALID_CONDITION` if there is no key.
 */
export function eqAll<Columns extends object>(
  columns: Columns & { readonly [Key in keyof Columns]-?: Value | Fragment | Optional<Value | Fragment> },
): Predicate<never> {
  const conditions = entriesOf(columns, 'eqAll()').map(([column, value]) => apply(EQUALS_KEY, column, value));
  if (conditions.length > 0) return allOf(conditions, 'eqAll');
  throw refusal('INVALID_CONDITION', 'eqAll()', 'the object has no key, so every row would match. Pass at least one.');
}
