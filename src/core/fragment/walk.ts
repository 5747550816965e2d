import { write } from '../compile/compiler.js';
import { isDropped, joinUsesIn } from '../compile/joins.js';
import { inlineValues } from '../helpers/literals.js';
import { HOPELESS_SIZE } from '../limits.js';
import { codeTokens, unquoted } from '../text/lexer.js';
import type { ExpressionType, Fragment } from '../types.js';
import { pieceAt } from './form.js';
import { Node } from './node.js';
import type { Piece } from './piece.js';
import { requireNode } from './splice.js';
import { BARE_VALUE } from './traits.js';

/** Each node of a tree once, after its children. Nesting has no limit, so it keeps a stack of its own. */
function nodesOf(root: Node): Set<Node> {
  const done = new Set<Node>();
  const entered = new Set<Node>();
  const stack = [root];
  for (let node = stack.at(-1); node; node = stack.at(-1)) {
    if (entered.has(node)) done.add(stack.pop() as Node);
    else {
      entered.add(node);
      for (const child of node.children ?? []) stack.push(child);
    }
  }
  return done;
}

/** Whether some expression inside a fragment has a type that passes the test. */
export function holdsType(fragment: Fragment, test: (type: ExpressionType) => boolean): boolean {
  return [...nodesOf(requireNode(fragment, 'holdsType()'))].some(({ form }) => form.type && test(form.type));
}

/**
 * Whether a fragment has `item`, or a name that starts with a qualifier such as `"users".`, outside the builders'
 * subqueries that have `item` in a `FROM` of their own. The scopes of a template are not known, so all of it counts.
 */
export function mentions(fragment: Fragment, qualifier: readonly string[], item: Fragment): boolean {
  const source = requireNode(item, 'A source');
  const [name, schema] = [qualifier.at(-1), qualifier.at(-2)];
  const isNamedIn = ({ text }: Piece): boolean => {
    const words = text.includes('.') ? codeTokens(text).map(unquoted) : [];
    const isOfAnotherSchema = (at: number): boolean => !!schema && words[at - 1] === '.' && words[at - 2] !== schema;
    return words.some((word, at) => word === name && words[at + 1] === '.' && !isOfAnotherSchema(at));
  };
  const [reading, holding] = [new Set([source]), new Set([source])];
  const root = requireNode(fragment, 'A statement');
  for (const node of nodesOf(root)) {
    const { form, children = [] } = node;
    const isOwn = children.some((child) => holding.has(child));
    if (isOwn && form.rank === 'query') continue;
    // Between a builder and the items of its `FROM` there is neither a parenthesis nor a dot.
    if (isOwn && !form.pieces.some(({ text }) => /[(.]/.test(text))) holding.add(node);
    if (children.some((child) => reading.has(child)) || form.pieces.some(isNamedIn)) reading.add(node);
  }
  return reading.has(root);
}

/**
 * The same SQL, in which all parts that equal one of the terms are one part, and so have the same `$n`s. The server
 * matches an expression with one in `GROUP BY` or `DISTINCT` by its text, and to it `$1` and `$2` differ.
 */
export function sharingTerms(whole: Fragment, terms: readonly Fragment[]): Fragment {
  const shared = terms.map((term) => unwrapped(requireNode(term, 'A term'))).filter(isWorthSharing);
  const root = requireNode(whole, 'A statement');
  if (shared.length === 0 || root.size >= HOPELESS_SIZE) return whole;

  const sizes = new Set(shared.map(({ size }) => size));
  const firstOf = new Map<string, Node | undefined>(shared.map((term) => [meaningOf(term), undefined]));
  const replaced = new Map<Node, Node>();
  for (const node of nodesOf(root)) {
    const { form, children, value, traits, balance, size } = node;
    const parts = children?.map((child) => replaced.get(child) as Node);
    const isChanged = parts?.some((part, index) => part !== children?.[index]);
    let result = isChanged ? new Node(form, parts, value, traits, balance, size) : node;
    const meaning = sizes.has(size) && !(traits & BARE_VALUE) ? meaningOf(node) : undefined;
    if (meaning !== undefined && firstOf.has(meaning)) firstOf.set(meaning, (result = firstOf.get(meaning) ?? result));
    replaced.set(node, result);
  }
  return replaced.get(root) as Node;
}

/** Without the nodes round it that add no text. */
function unwrapped(term: Node): Node {
  let node = term;
  while (node.form.length === 0 && node.children?.length === 1) node = node.children[0] as Node;
  return node;
}

function isWorthSharing(term: Node): boolean {
  return term.children?.length !== 0 && !(term.traits & BARE_VALUE) && write(term).values.length > 0;
}

function meaningOf(node: Node): string {
  return inlineValues(write(node));
}

/** One of the fragments that hold a character of a query's text. */
export interface Holder {
  readonly fragment: object;
  /** How many characters of its own text come before, whitespace apart. */
  readonly characters: number;
  /** If the character lies in one of its gaps, the number of that gap. */
  readonly gap: number | undefined;
}

/** The fragments that hold the character at an offset of the compiled text, from the outermost in. */
export function holdersAt(whole: Fragment, offset: number): Holder[] {
  const { text } = whole;
  const root = requireNode(whole, 'holdersAt()');
  const { uses } = joinUsesIn(root);
  const stack = [{ fragment: root, characters: 0, gap: -1 }];
  const solid = (part: string): number => part.replace(/\s/g, '').length;
  let at = 0;
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { form, children } = top.fragment;
    const count = isDropped(top.fragment, uses) ? 0 : (children?.length ?? 1);
    const piece = pieceAt(form, ++top.gap, count).text;
    // The compiler adds only whitespace between pieces.
    const start = text.indexOf(piece, at);
    at = start + piece.length;
    if (offset < at)
      return [
        ...stack.slice(0, -1),
        { ...top, characters: top.characters + solid(piece.slice(0, Math.max(0, offset - start))), gap: undefined },
      ];
    top.characters += solid(piece);
    if (top.gap === count) stack.pop();
    else if (children) stack.push({ fragment: children[top.gap] as Node, characters: 0, gap: -1 });
    else if (offset < (at += /^\s*\$\d+/.exec(text.slice(at, at + 20))?.[0].length ?? 0)) return stack;
  }
  return [];
}
