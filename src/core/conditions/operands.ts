import { write } from '../compile/compiler.js';
import { excerpt, kindOf, refusal } from '../errors.js';
import type { Place } from '../errors.js';
import { ENCLOSED, HAS_CODE, UNEVEN, pieceAt } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { PARENTHESES, asNode, use } from '../fragment/splice.js';
import { columnNamed } from '../helpers/identifiers.js';
import { codeTokens, nextToken, spelling } from '../text/lexer.js';

/** A column name or a fragment, as it is. */
export function expression(operand: unknown, caller: string): Node {
  if (typeof operand === 'string') return columnNamed(operand);
  const node = asNode(operand);
  if (node !== undefined) return use(node);
  throw refusal('INVALID_IDENTIFIER', `${caller}()`, `the column is ${kindOf(operand)}. Pass its name, or a fragment.`);
}

/** Bare as an atom, else in parentheses. */
export function asOperand(node: Node, place: Place): Node {
  return node.form.rank === 'atom' && node.traits & HAS_CODE ? use(node) : enclose(node, place);
}

/** In exactly one pair of parentheses. */
export function enclose(node: Node, place: Place): Node {
  return node.traits & ENCLOSED ? node : branch(PARENTHESES, [checkWhole(node, place)]);
}

/** Refuses a fragment that parentheses would not hold together. */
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
    let token = nextToken(text, 0);
    while (token?.kind === 'comment') token = nextToken(text, token.end);
    if (token) return /^(?:any|all|some)$/.test(spelling(token));
    const child: Node | undefined = node.children[index++];
    if (child === undefined) break;
    if (child.traits & HAS_CODE) [node, index] = [child, 0];
  }
  return false;
}

/** Whether a quantified fragment is `ANY (…)` and no more, with nothing after it that could loosen a comparison. */
export function isOneQuantifier({ form, traits }: Node): boolean {
  const words = codeTokens(form.pieces.map(({ text }) => text).join(' $0 ')).map(spelling);
  let depth = 0;
  const closing = words.findIndex((word) => (word === '(' ? ++depth : word === ')' ? --depth : 1) === 0);
  return !(traits & UNEVEN) && words[0] !== '$0' && words[1] === '(' && closing === words.length - 1;
}

/** Names a condition by its helper and its left operand. */
export function placeOf(caller: string, left: unknown): Place {
  return () => {
    const node = asNode(left);
    return `${caller}() on ${excerpt(node ? write(node).text : String(left))}`;
  };
}
