import { refusal } from '../errors.js';
import type { Place } from '../errors.js';
import { OMITTED } from '../fragment/absence.js';
import { form, withMeaning } from '../fragment/form.js';
import type { Form } from '../fragment/form.js';
import { branch, isNode } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { requireNode } from '../fragment/splice.js';
import { unwrap } from '../helpers/optional.js';
import type { ExpressionType, Fragment, Optional, Predicate, UseOptional, Value } from '../types.js';
import { checkValue, unexpected, unexpectedOptional } from '../values.js';
import { isNotNull, isNull } from './comparisons.js';
import { allOf, anyOf, not } from './logic.js';
import { asOperand, enclose, expression, placeOf } from './operands.js';
import { apply, operator, prepareValue, withValue } from './operator.js';
import type { Operator } from './operator.js';
import type { Input, Judged, MayBeNumeric, NumericTrait, Operand } from './types.js';

/** Tests a column, or a tuple of them, against a list or a subquery. It is absent if `optional` left the list out. */
export type Membership = {
  <T = unknown, A extends string = never, B extends string = never, NullIf = 0, Trait = NumericTrait>(
    operand: Judged<T, A, NullIf, Trait>,
    list: ListOf<NoInfer<Input<T> | MayBeNumeric<T, NullIf, Trait>> | null, B, UseOptional>,
  ): Predicate<NoInfer<A | B>>;
  <A extends string = never, B extends string = never>(
    operands: readonly Operand<unknown, A>[],
    tuples: ListOf<readonly Value[], B, UseOptional>,
  ): Predicate<NoInfer<A | B>>;
};

type ListOf<Item, From extends string, Remedy> =
  (Remedy & never) | readonly Item[] | Fragment<unknown, From> | Optional<readonly Item[] | Fragment<unknown, From>>;

/** The SQL of `isIn` or of `notIn`, which share all their logic. */
interface Sense {
  readonly name: string;
  readonly inArray: Operator;
  readonly equals: Operator;
  readonly inSubquery: Form;
  readonly negated: boolean;
}

const TUPLE = /* @__PURE__ */ form('atom', '(', ', ', ')');
const EXISTS = /* @__PURE__ */ form('predicate', 'EXISTS ', '');

/**
 * `"a" = ANY($1)`: one parameter for a list of any length, and no row for an empty one. A `null` in the list stands
 * for `IS NULL`. A fragment is a subquery.
 */
export const isIn: Membership = /* @__PURE__ */ membership('isIn', false);
/** `"a" <> ALL($1)`. An empty list matches every row; any other never matches a NULL row. */
export const notIn: Membership = /* @__PURE__ */ membership('notIn', true);

/** `EXISTS (…)` */
export function exists<From extends string = never>(query: Fragment<unknown, From>): Fragment<boolean, NoInfer<From>> {
  const given = unwrap(query);
  return given === OMITTED ? OMITTED : branch(EXISTS, [enclose(requireNode(given, 'exists()'), 'exists()')]);
}

function membership(name: string, negated: boolean): Membership {
  const sense: Sense = {
    name,
    // Left uncast, so that the server infers the array's type from the column: enum, uuid and citext too.
    inArray: operator(name, negated ? ' <> ALL(' : ' = ANY(', prepareList, ')'),
    equals: operator(name, ' = ', prepareValue),
    inSubquery: withMeaning(['operator', ' IN '], form('predicate', '', negated ? ' NOT IN ' : ' IN ', '')),
    negated,
  };
  return (left: unknown, list: unknown) => {
    const given = unwrap(list);
    if (given === OMITTED) return OMITTED;
    if (Array.isArray(left) && left.length === 0) {
      throw refusal('INVALID_IDENTIFIER', `${name}()`, 'the tuple has no column. Pass at least one.');
    }
    if (Array.isArray(given)) return Array.isArray(left) ? inTuples(sense, left, given) : inList(sense, left, given);
    if (isNode(given)) return inSubquery(sense, left, given);
    throw unexpectedOptional(given, placeOf(name, Array.isArray(left) ? left[0] : left), 'an array or a subquery');
  };
}

function inList(sense: Sense, left: unknown, list: readonly unknown[]): Node {
  let hasNull = false;
  let hasArray = false;
  for (let index = 0; index < list.length; index++) {
    if (list[index] === null) hasNull = true;
    else if (Array.isArray(list[index])) hasArray = true;
  }
  // ANY would look inside the arrays, so each is compared whole.
  if (hasArray) {
    const tuples = Array.from(list, (item) => [item]);
    return inTuples(sense, [left], tuples);
  }
  if (!hasNull) return withValue(sense.inArray, left, list);
  // `filter` alone would hide the holes of a sparse array.
  const rest = [...list].filter((item) => item !== null);
  const condition = withValue(sense.inArray, left, rest);
  const operand = left as Operand<unknown, never>;
  return sense.negated
    ? allOf([condition, isNotNull(operand)], sense.name)
    : anyOf([condition, isNull(operand)], sense.name);
}

function inTuples({ name, equals, negated }: Sense, operands: readonly unknown[], tuples: readonly unknown[]): Node {
  const matches = Array.from(tuples, (tuple, row) => {
    const place = (): string => `Item ${row + 1} of the list in ${name}()`;
    if (!Array.isArray(tuple) || tuple.length !== operands.length) {
      throw unexpected(tuple, place, `an array of ${operands.length}, with a value for each column`);
    }
    const parts = operands.map((operand, index) => {
      const value: unknown = tuple[index];
      if (value === null) return isNull(operand as Operand<unknown, never>);
      // A tuple with a part left out would match more rows.
      if (unwrap(value) === OMITTED) throw unexpected(value, place, 'a value for each column');
      return apply(equals, operand, value);
    });
    return allOf(parts, name);
  });
  const condition = anyOf(matches, name);
  return negated ? (not(condition) as Node) : condition;
}

function inSubquery({ name, inSubquery }: Sense, left: unknown, query: Node): Node {
  const place = `${name}()`;
  const operands = [left].flat().map((operand) => asOperand(expression(operand, name), place));
  return branch(inSubquery, [
    operands.length > 1 ? branch(TUPLE, operands) : (operands[0] as Node),
    enclose(query, place),
  ]);
}

function prepareList(list: unknown, type: ExpressionType | undefined, place: Place): Value {
  const encode = (item: unknown): unknown => (item === undefined ? item : type?.encode(item));
  return checkValue(type ? (list as readonly unknown[]).map(encode) : list, place);
}
