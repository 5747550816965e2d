import { kindOf, refusal } from '../errors.js';
import { EMPTY, NO_WHERE, OMITTED } from '../fragment/absence.js';
import { form } from '../fragment/form.js';
import type { Form } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { asNode } from '../fragment/splice.js';
import { ABSENT, HAS_CODE, LEFT_OUT } from '../fragment/traits.js';
import type { Condition, Fragment, Predicate, Spread, UseWhen } from '../types.js';
import { enclose } from './operands.js';

const AND = form('atom', '(', ' AND ', ')');
const OR = form('atom', '(', ' OR ', ')');
const NOT = form('predicate', 'NOT ', '');
const WHERE = form('unknown', 'WHERE ', ' AND ', '');
const HAVING = form('unknown', 'HAVING ', ' AND ', '');
const FALSE = branch(form('atom', 'FALSE'));

/**
 * `(x AND y)`. A member that is absent, `undefined` or `false` is skipped; with none left, it is absent.
 *
 * @throws `INVALID_CONDITION` for any other member that is not a whole SQL expression.
 */
export function and<From extends string = never>(
  ...conditions: Spread<Condition<From>, UseWhen>
): Predicate<NoInfer<From>> {
  return allOf(itemsOf(conditions), 'and');
}

/**
 * `(x OR y)`, skipping members as `and` does. It fails closed: with no member left it is `FALSE`, unless it had
 * members and `optional` left out each one.
 */
export function or<From extends string = never>(
  ...conditions: Spread<Condition<From>, UseWhen>
): Predicate<NoInfer<From>> {
  return anyOf(itemsOf(conditions), 'or');
}

/** `NOT (x)`, or absent if `x` is. As in SQL, a row for which `x` is NULL matches neither `x` nor this. */
export function not<From extends string = never>(...condition: [Condition<From>]): Predicate<NoInfer<From>> {
  if (condition.length > 1)
    throw refusal('INVALID_CONDITION', 'not()', 'got several conditions. Combine them with and() or or().');
  const node = allOf(condition, 'not');
  return node.traits & ABSENT ? node : branch(NOT, [enclose(node, 'not()')]);
}

/**
 * `WHERE x AND y`, skipping members as `and` does; with none left, it is absent.
 *
 * @throws `MISSING_CONDITION`, on compiling, if it is absent in an `UPDATE` or a `DELETE`.
 */
export function where<From extends string = never>(
  ...conditions: Spread<Condition<From>, UseWhen>
): Fragment<unknown, NoInfer<From>> {
  const members = membersOf(itemsOf(conditions), 'where');
  return members.length > 0 ? branch(WHERE, members) : NO_WHERE;
}

/** `HAVING x AND y`, skipping members as `and` does; with none left, it is absent. */
export function having<From extends string = never>(
  ...conditions: Spread<Condition<From>, UseWhen>
): Fragment<unknown, NoInfer<From>> {
  const members = membersOf(itemsOf(conditions), 'having');
  return members.length > 0 ? branch(HAVING, members) : EMPTY;
}

export function allOf(conditions: readonly unknown[], caller: string): Node {
  return group(AND, conditions, caller, EMPTY);
}

export function anyOf(conditions: readonly unknown[], caller: string): Node {
  return group(OR, conditions, caller, FALSE);
}

/** The items of a call that takes them one by one, or as one array. */
export function itemsOf(args: readonly unknown[]): readonly unknown[] {
  return args.length === 1 && Array.isArray(args[0]) ? args[0] : args;
}

function group(form: Form, conditions: readonly unknown[], caller: string, ifNone: Node): Node {
  const members = membersOf(conditions, caller);
  if (members.length > 0) return members.length === 1 ? (members[0] as Node) : branch(form, members);
  // Spreading shows the holes of a sparse array, which `optional` did not leave out.
  return conditions.length > 0 && [...conditions].every(wasLeftOut) ? OMITTED : ifNone;
}

function wasLeftOut(condition: unknown): boolean {
  return ((asNode(condition)?.traits ?? 0) & LEFT_OUT) !== 0;
}

/** The conditions that are not skipped, each safe beside `AND` and `OR`. */
function membersOf(conditions: readonly unknown[], caller: string): Node[] {
  const members: Node[] = [];
  for (let index = 0; index < conditions.length; index++) {
    const condition = conditions[index];
    if (condition === OMITTED || condition === undefined || condition === false) continue;
    const node = asNode(condition);
    if (node === undefined) {
      throw refusal(
        'INVALID_CONDITION',
        `Member ${index + 1} of ${caller}()`,
        `got ${kindOf(condition)}. Pass a fragment, false or undefined; for \`x && …\`, use optional(x, build) or when().`,
      );
    }
    if (node.traits & ABSENT) continue;
    const { rank } = node.form;
    const standsAlone = (rank === 'predicate' || rank === 'atom') && node.traits & HAS_CODE;
    members.push(standsAlone ? node : encloseMember(node, index, caller));
  }
  return members;
}

function encloseMember(node: Node, index: number, caller: string): Node {
  return enclose(node, () => `Member ${index + 1} of ${caller}()`);
}
