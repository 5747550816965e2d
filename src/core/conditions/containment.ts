import type { Place } from '../errors.js';
import { OMITTED } from '../fragment/absence.js';
import { form } from '../fragment/form.js';
import { branch, isNode } from '../fragment/node.js';
import { unwrap } from '../helpers/optional.js';
import type { ExpressionType, Predicate, UseOptional, Value } from '../types.js';
import { checkValue, isCustomValue, unexpectedOptional } from '../values.js';
import { checkWhole, placeOf } from './operands.js';
import { apply, operator, prepareValue, refuseNull, withFragment, withValue } from './operator.js';
import type { Argument, Input, Operand } from './types.js';

/** Compares an array with another, as sets. It is absent if `optional` left the other out. */
export type Containment = {
  <T = unknown, A extends string = never, B extends string = never>(
    operand: Operand<T, A>,
    other: Argument<unknown extends T ? readonly Value[] : Input<NonNullable<T>>, T, B, UseOptional>,
  ): Predicate<NoInfer<A | B>>;
};

type ElementOf<T> = unknown extends T ? unknown : T extends readonly (infer Element)[] ? Element : never;

/** `"a" @> $1`: holds every element of the array, or contains the `sql.json`. */
export const hasAll: Containment = /* @__PURE__ */ containment('hasAll', ' @> ');
/** `"a" && $1`: shares an element with the array. */
export const hasAny: Containment = /* @__PURE__ */ containment('hasAny', ' && ');
/** `"a" <@ $1`: has no element outside the array, or is contained in the `sql.json`. */
export const containedBy: Containment = /* @__PURE__ */ containment('containedBy', ' <@ ');

const HAS = /* @__PURE__ */ operator('has', ' @> ', prepareElement);
const ARRAY = /* @__PURE__ */ form('atom', 'ARRAY[', ']');

/** `"a" @> $1`, with an array of this one element, so that a GIN index serves. */
export function has<T = unknown, A extends string = never, B extends string = never>(
  operand: Operand<T, A>,
  element: Argument<Input<ElementOf<T>>, ElementOf<T>, B, UseOptional>,
): Predicate<NoInfer<A | B>> {
  const given = unwrap(element);
  if (given === OMITTED) return OMITTED;
  if (!isNode(given)) return withValue(HAS, operand, given);
  return withFragment(HAS, operand, branch(ARRAY, [checkWhole(given, placeOf('has', operand))]));
}

function containment(name: string, infix: string): Containment {
  const compare = operator(name, infix, prepareArray);
  return (operand, other) => apply(compare, operand, other);
}

function prepareArray(value: unknown, type: ExpressionType | undefined, place: Place): Value {
  if (type || Array.isArray(value) || isCustomValue(value)) return prepareValue(value, type, place);
  throw unexpectedOptional(refuseNull(value, place), place, 'an array, or sql.json() for JSON');
}

function prepareElement(value: unknown, type: ExpressionType | undefined, place: Place): Value {
  refuseNull(value, place);
  if (type && value !== undefined) return prepareValue([value], type, place);
  if (Array.isArray(value)) throw unexpectedOptional(value, place, 'one element, or use hasAll() or hasAny()');
  return [checkValue(value, place)];
}
