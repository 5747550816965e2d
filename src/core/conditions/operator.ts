import { memoize } from '../cache.js';
import type { Place } from '../errors.js';
import { OMITTED } from '../fragment/absence.js';
import { form, withMeaning } from '../fragment/form.js';
import type { Form } from '../fragment/form.js';
import { SILENT, branch, isNode, leaf, parameter } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { quoteColumn } from '../helpers/identifiers.js';
import { unwrap } from '../helpers/optional.js';
import type { ExpressionType, Value } from '../types.js';
import { badValue, checkValue } from '../values.js';
import { asOperand, checkWhole, expression, isOneQuantifier, isQuantified, placeOf } from './operands.js';

/** Turns a right operand that is no fragment into its checked parameter. `type` is the left operand's. */
export type Prepare = (value: unknown, type: ExpressionType | undefined, place: Place) => Value;

/** A condition of the form `left OPERATOR right`. */
export interface Operator {
  readonly name: string;
  readonly prepare: Prepare;
  readonly form: Form;
  /** With a column name and a value, the common case, the whole condition is one leaf of this form. */
  readonly onColumn: (column: string) => { readonly form: Form; readonly place: Place };
}

/** `infix` and `suffix` are the SQL on either side of the right operand, such as `' = ANY('` and `')'`. */
export function operator(name: string, infix: string, prepare: Prepare, suffix = ''): Operator {
  return {
    name,
    prepare,
    form: withMeaning(['operator', infix], form('predicate', '', infix, suffix)),
    onColumn: memoize((column) => ({
      form: withMeaning(['operator', infix, column], form('predicate', quoteColumn(column) + infix, suffix)),
      place: placeOf(name, column),
    })),
  };
}

/** The condition, or `OMITTED` if `optional` left its right operand out. */
export function apply(operator: Operator, left: unknown, right: unknown): Node {
  const given = unwrap(right);
  if (given === OMITTED) return OMITTED;
  return isNode(given) ? withFragment(operator, left, given) : withValue(operator, left, given);
}

export function withValue(operator: Operator, left: unknown, value: unknown): Node {
  if (typeof left === 'string') {
    const { form, place } = operator.onColumn(left);
    return leaf(form, operator.prepare(value, undefined, place));
  }
  const node = expression(left, operator.name);
  if (node.form.type?.compare) return node.form.type.compare(operator.name, value) as Node;
  const place = placeOf(operator.name, node);
  return branch(operator.form, [asOperand(node, place), parameter(operator.prepare(value, node.form.type, place))]);
}

export function withFragment(operator: Operator, left: unknown, right: Node): Node {
  const place = placeOf(operator.name, left);
  const node = expression(left, operator.name);
  if (node.form.type?.compare) return node.form.type.compare(operator.name, right) as Node;
  const operand = asOperand(node, place);
  if (!isQuantified(right)) return branch(operator.form, [operand, beside(node, right, place)]);
  const condition = branch(operator.form, [operand, checkWhole(right, place)]);
  // For `ANY (…) OR x`, a branch of the rank `unknown` makes `and` and `or` put the whole in parentheses.
  return isOneQuantifier(right) ? condition : branch(SILENT, [condition]);
}

/** A right operand, as it is to meet the left one. */
export function beside({ form: { type } }: Node, right: Node, place: Place): Node {
  const reconcile = type?.reconcile ?? right.form.type?.reconcile;
  return asOperand(reconcile ? (reconcile(right as never, type) as Node) : right, place);
}

/** Encodes a value by the left operand's type, if that has one, and checks it. `null` is taken as NULL. */
export function prepareNullable(value: unknown, type: ExpressionType | undefined, place: Place): Value {
  return checkValue(type === undefined || value === null || value === undefined ? value : type.encode(value), place);
}

/** As `prepareNullable`, but it refuses `null`, with which a comparison matches no row. */
export function prepareValue(value: unknown, type: ExpressionType | undefined, place: Place): Value {
  return prepareNullable(refuseNull(value, place), type, place);
}

export function refuseNull(value: unknown, place: Place): unknown {
  if (value !== null) return value;
  throw badValue(value, place, 'null matches no row here. Use isNull(), or optional() to leave the filter out.');
}
