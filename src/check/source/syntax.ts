import type TS from 'typescript';
import { ts } from './compiler.js';

export type FunctionNode = TS.FunctionLikeDeclaration & { readonly body: TS.ConciseBody };

export function isFunction(node: TS.Node): node is FunctionNode {
  return ts.isFunctionLike(node) && (node as Partial<FunctionNode>).body !== undefined;
}

export function enclosingFunction(node: TS.Node): FunctionNode | undefined {
  return ts.findAncestor(node.parent, isFunction);
}

export function isWithin(node: TS.Node, outer: TS.Node): boolean {
  return ts.findAncestor(node, (each) => each === outer) !== undefined;
}

type Wrapper =
  | TS.ParenthesizedExpression
  | TS.AssertionExpression
  | TS.SatisfiesExpression
  | TS.NonNullExpression
  | TS.AwaitExpression;

/** Whether its value is that of the expression inside it. A promise counts as what it gives. */
export function isWrapper(node: TS.Node): node is Wrapper {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isAwaitExpression(node)
  );
}

export function bare(node: TS.Expression): TS.Expression {
  return isWrapper(node) ? bare(node.expression) : node;
}

export function isAccess(node: TS.Node): node is TS.AccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

/** The whole of `a.b[c].d`, from its start. */
export function chainFrom(start: TS.Node): TS.Node {
  const { parent } = start;
  return (isAccess(parent) || isWrapper(parent)) && parent.expression === start ? chainFrom(parent) : start;
}

export function isCallee(node: TS.Node): boolean {
  return ts.isCallExpression(node.parent) && node.parent.expression === node;
}

export function isAssignment(node: TS.Node): node is TS.BinaryExpression {
  const kind = ts.isBinaryExpression(node) ? node.operatorToken.kind : 0;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export function isStep(node: TS.Node): node is TS.PrefixUnaryExpression | TS.PostfixUnaryExpression {
  const operator = ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node) ? node.operator : 0;
  return operator === ts.SyntaxKind.PlusPlusToken || operator === ts.SyntaxKind.MinusMinusToken;
}

/** Whether a value is stored in it, also as a part of `[a, b] = …`. */
export function isAssigned(node: TS.Node): boolean {
  const { parent } = node;
  if (isAssignment(parent)) return parent.left === node;
  if (isStep(parent) || ts.isDeleteExpression(parent)) return true;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  const isPattern =
    ts.isArrayLiteralExpression(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isSpreadElement(parent) ||
    (ts.isPropertyAssignment(parent) && parent.initializer === node);
  return isPattern && isAssigned(parent);
}

export const MUTATORS: ReadonlySet<string> = new Set(
  'push pop shift unshift splice sort reverse fill copyWithin set add delete clear'.split(' '),
);

/** Whether this use of a variable plainly changes it or what it holds. */
export function isChanged(reference: TS.Node): boolean {
  const chain = chainFrom(reference);
  if (isAssigned(chain)) return true;
  if (ts.isPropertyAccessExpression(chain) && isCallee(chain))
    return chain !== reference && MUTATORS.has(chain.name.text);
  const { parent } = chain;
  return (
    ts.isCallExpression(parent) && parent.arguments[0] === chain && parent.expression.getText() === 'Object.assign'
  );
}

/** Visits each node under this one, but for types. The visitor gives `false` to leave out what lies under a node. */
export function walk(root: TS.Node, visit: (node: TS.Node) => boolean | void): void {
  const stack = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    const isType = ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node);
    if (isType || visit(node) === false) continue;
    const children: TS.Node[] = [];
    ts.forEachChild(node, (child) => void children.push(child));
    for (const child of children.reverse()) stack.push(child);
  }
}

/** The expressions that a function itself returns. */
export function returnsOf({ body }: FunctionNode): TS.Expression[] {
  if (!ts.isBlock(body)) return [body];
  const found: TS.Expression[] = [];
  walk(body, (node) => {
    if (ts.isReturnStatement(node) && node.expression) found.push(node.expression);
    return !isFunction(node);
  });
  return found;
}

/** The name by which other code reaches a function: its own, or that of the variable or property that holds it. */
export function nameOfFunction(node: TS.Node): TS.Node | undefined {
  return nameOfHolder(node) ?? (node as TS.NamedDeclaration).name;
}

/** The name of the variable or the property in which a value is stored. */
export function nameOfHolder(node: TS.Node): TS.Node | undefined {
  const { parent } = node;
  if (isWrapper(parent)) return nameOfHolder(parent);
  const isHeld =
    ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent);
  if (isHeld && parent.initializer === node) return parent.name;
  return isAssignment(parent) && ts.isPropertyAccessExpression(parent.left) ? parent.left.name : undefined;
}

export function hasModifier(node: TS.Node, flag: TS.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node as TS.Declaration) & flag) !== 0;
}

/** A node's source on one short line, for a message. */
export function shown(node: TS.Node): string {
  const text = node.getText().replace(/\s+/g, ' ');
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

/** The expression that a declaration gives its value, also in CommonJS's `exports.name = …`. */
export function valueOfDeclaration(node: TS.Node): TS.Expression | undefined {
  if (ts.isExportAssignment(node)) return node.expression;
  if (isAssignment(node)) return node.right;
  if (isAccess(node) && isAssignment(node.parent)) return node.parent.right;
  const hasValue = ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node) || ts.isPropertyDeclaration(node);
  return hasValue ? node.initializer : undefined;
}

/** The runs of fixed text in a template. */
export function literalsOf(template: TS.TemplateLiteral): TS.TemplateLiteralLikeNode[] {
  return ts.isTemplateExpression(template)
    ? [template.head, ...template.templateSpans.map(({ literal }) => literal)]
    : [template];
}

export function keyOfNode(node: TS.Node): string {
  return `${node.getSourceFile().fileName}:${node.pos}:${node.end};`;
}

/** Whether it is only tested against, as in `a === 'b'`, `case 'b'` and `a['b']`. */
export function isCompared({ parent }: TS.Node): boolean {
  const sign = ts.isBinaryExpression(parent) ? ts.tokenToString(parent.operatorToken.kind) : '';
  return ts.isCaseClause(parent) || ts.isElementAccessExpression(parent) || /^(?:[=!]==?|in)$/.test(sign ?? '');
}
