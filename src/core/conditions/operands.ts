import { write } from '../compile/compiler.js';
import { excerpt, kindOf, refusal } from '../errors.js';
import type { Place } from '../errors.js';
import { pieceAt } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { PARENTHESES, asNode, use } from '../fragment/splice.js';
import { ENCLOSED, HAS_CODE, UNEVEN } from '../fragment/traits.js';
import { columnNamed } from '../helpers/identifiers.js';
import { eachCodeToken, spelling } from '../text/lexer.js';
import { nestedCode } from '../text/nesting.js';

/** The node for an operand that was given as a column's name or as a fragment. It adds no parentheses. */
export function expression(operand: unknown, caller: string): Node {
  if (typeof operand === 'string') return columnNamed(operand);
  const node = asNode(operand);
  if (node !== undefined) return use(node);
  throw refusal('INVALID_IDENTIFIER', `${caller}()`, `the column is ${kindOf(operand)}. Pass its name, or a fragment.`);
}

/** The node made safe beside any operator: an atom as it is, and anything else in parentheses. */
export function asOperand(node: Node, place: Place): Node {
  return node.form.rank === 'atom' && node.traits & HAS_CODE ? use(node) : enclose(node, place);
}

/** The node in parentheses, unless it is in a pair already. */
export function enclose(node: Node, place: Place): Node {
  return node.traits & ENCLOSED ? node : branch(PARENTHESES, [checkWhole(node, place)]);
}

/** Refuses a fragment that is no whole expression: one with no code, or whose parentheses don't balance. */
export function checkWhole(node: Node, place: Place): Node {
  if (!(node.traits & HAS_CODE)) {
    throw refusal(
      'INVALID_CONDITION',
      place,
      'the fragment is empty or only a comment. Pass SQL, or use optional() to leave it out.',
    );
  }
  if (!(node.traits & UNEVEN)) return use(node);
  const text = excerpt(write(node).text);
  throw refusal('INVALID_CONDITION', place, `the parentheses of ${text} don't balance. Close each one it opens.`);
}

/** Whether a fragment starts with `ANY`, `ALL` or `SOME`, which parentheses would turn into a syntax error. */
export function isQuantified(root: Node): boolean {
  let node = root;
  let index = 0;
  while (node.form.rank === 'unknown' && node.children) {
    const { text } = pieceAt(node.form, index, node.children.length);
    const [token] = eachCodeToken(text);
    if (token) return /^(?:any|all|some)$/.test(spelling(token));
    const child: Node | undefined = node.children[index++];
    if (child === undefined) break;
    if (child.traits & HAS_CODE) [node, index] = [child, 0];
  }
  return false;
}

/** Whether a quantified fragment is `ANY (…)` and no more, with nothing after it that could loosen a comparison. */
export function isOneQuantifier({ form, traits }: Node): boolean {
  if (traits & UNEVEN) return false;
  // `$0` stands for each child, so the quantifier and its parentheses must be the form's own text.
  const tokens = [...nestedCode(form.pieces.map(({ text }) => text).join(' $0 '))];
  const outer = tokens.filter(({ depth }) => depth === 0).map(({ word }) => word);
  return outer.length === 3 && outer[0] !== '$0' && outer[1] === '(';
}

/** The place for an error in a condition, such as: eq() on `age`. */
export function placeOf(caller: string, left: unknown): Place {
  return () => {
    const node = asNode(left);
    return `${caller}() on ${excerpt(node ? write(node).text : String(left))}`;
  };
}
