import { write } from '../compile/compiler.js';
import { inlineValues } from '../helpers/literals.js';
import { HOPELESS_SIZE } from '../limits.js';
import type { ExpressionType, Fragment } from '../types.js';
import { Node } from './node.js';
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
