import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { isUse } from '../source/project.js';
import type { Project } from '../source/project.js';
import { runningSite } from '../source/sites.js';
import {
  bare,
  chainFrom,
  enclosingFunction,
  isAccess,
  isCallee,
  isChanged,
  isFunction,
  isWithin,
  walk,
} from '../source/syntax.js';
import { holdsSql, isLibraryType } from '../source/types.js';
import { isPrimitive, samplesOf } from './samples.js';

/** What a statement does itself, apart from those inside it. A variable is its declaration. */
export interface Facts {
  readonly reads: ReadonlySet<TS.Node>;
  readonly declares: ReadonlySet<TS.Node>;
  /** Those that it may change, or whose check it may be. */
  readonly touches: ReadonlySet<TS.Node>;
}

export function factsOf(project: Project, root: TS.Node): Facts {
  const [reads, declares, touches] = [new Set<TS.Node>(), new Set<TS.Node>(), new Set<TS.Node>()];
  const home = enclosingFunction(root);
  const isCheck = ts.isExpressionStatement(root) && mayBeCheck(project, bare(root.expression));
  walk(root, (node) => {
    const isOwnStatement =
      node !== root && isExecuted(node) && enclosingFunction(node) === home && !isWithinClass(node, root);
    if (isOwnStatement || (ts.isCallExpression(node) && runningSite(project, node)?.isCertain)) return false;
    const variable = variableAt(project, node);
    if (variable === undefined) return true;
    if (ts.isIdentifier(node) && !isUse(node)) declares.add(variable);
    else {
      reads.add(variable);
      if (isCheck || isChanged(node) || mayEscape(project, node, variable)) touches.add(variable);
    }
    return true;
  });
  return { reads, declares, touches };
}

function isWithinClass(node: TS.Node, root: TS.Node): boolean {
  return ts.isClassDeclaration(root) && isWithin(node, root);
}

export function isExecuted(node: TS.Node): node is TS.Statement {
  return ts.isBlock(node) || ts.isStatement(node);
}

/** `this.name` counts as a variable, which is its property. */
export function variableAt(project: Project, node: TS.Node): TS.Node | undefined {
  if (ts.isPropertyAccessExpression(node) && node.expression.kind === ts.SyntaxKind.ThisKeyword)
    return project.declarationOf(node.name);
  if (!ts.isIdentifier(node) || (ts.isPropertyAccessExpression(node.parent) && node.parent.name === node))
    return undefined;
  if (ts.isPropertyAssignment(node.parent) && node.parent.name === node) return undefined;
  const declaration = project.declarationOf(node);
  return declaration && project.isOwn(declaration) ? declaration : undefined;
}

/** A call that is there to throw on bad input: an assertion, or one of the user's own functions that waits for nothing. */
function mayBeCheck(project: Project, expression: TS.Expression): boolean {
  if (!ts.isCallExpression(expression) || runningSite(project, expression)) return false;
  const callee = ts.isPropertyAccessExpression(expression.expression)
    ? expression.expression.name
    : expression.expression;
  const declaration = project.declarationOf(callee);
  const isOwn = declaration !== undefined && project.isOwn(declaration) && !ts.isAwaitExpression(expression.parent);
  return isOwn || isAssertion(project, expression);
}

export function isAssertion({ checker }: Project, call: TS.CallExpression): boolean {
  const signature = ts.isExpressionStatement(call.parent) ? checker.getResolvedSignature(call) : undefined;
  const predicate = signature && checker.getTypePredicateOfSignature(signature);
  return predicate?.kind === ts.TypePredicateKind.AssertsIdentifier && predicate.type === undefined;
}

/** Whether something that is being built is handed on, so that other code may change it. */
function mayEscape(project: Project, reference: TS.Node, variable: TS.Node): boolean {
  const { checker } = project;
  if (isFunction(variable)) return enclosingFunction(variable) !== undefined;
  const chain = chainFrom(reference);
  const handed = isAccess(chain) && isCallee(chain) && chain !== reference ? chain.expression : chain;
  if (ts.isVariableDeclaration(variable)) {
    const value = variable.initializer;
    if (value && ts.isAwaitExpression(value) && !holdsSql(checker, project.typeAt(variable.name))) return false;
    if (enclosingFunction(variable) !== enclosingFunction(reference) && enclosingFunction(variable) === undefined)
      return false;
  } else if (!holdsSql(checker, project.typeAt(handed))) return false;
  return samplesOf(checker, project.typeAt(handed)).some(
    ({ value, type }) => !isPrimitive(value) && !isLibraryType(type) && !(value instanceof Date),
  );
}

export function isExit(project: Project, node: TS.Statement): boolean {
  if (ts.isReturnStatement(node) || ts.isThrowStatement(node) || ts.isBreakOrContinueStatement(node)) return true;
  const call =
    ts.isExpressionStatement(node) && ts.isCallExpression(node.expression) && !runningSite(project, node.expression);
  return call && (project.typeAt(node.expression).flags & ts.TypeFlags.Never) !== 0;
}
