import type TS from 'typescript';
import { ts } from './compiler.js';
import type { Project } from './project.js';
import { runningSite } from './sites.js';
import { MUTATORS, enclosingFunction, isAccess, isAssignment, isCallee, isWrapper, nameOfFunction } from './syntax.js';
import { isLibraryType, membersOf } from './types.js';

/** Whether the fragment that this name holds or gives goes into another, with which it is then judged. */
export function isSpliced(project: Project, name: TS.Node, seen = new Set<TS.Node>()): boolean {
  if (seen.size === seen.add(name).size) return false;
  return project.referencesTo(name).some((reference) => {
    let node: TS.Node =
      ts.isPropertyAccessExpression(reference.parent) && reference.parent.name === reference
        ? reference.parent
        : reference;
    if (isCallee(node)) node = node.parent;
    while (
      isWrapper(node.parent) ||
      (ts.isConditionalExpression(node.parent) && node.parent.condition !== node) ||
      (ts.isBinaryExpression(node.parent) && !isAssignment(node.parent))
    )
      node = node.parent;
    const { parent } = node;
    const isReturned = ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
    const holder = isReturned ? enclosingFunction(node) : node;
    if (isReturned || ts.isVariableDeclaration(parent) || ts.isPropertyAssignment(parent) || isAssignment(parent)) {
      const held = isAssignment(parent) ? parent.left : holder && nameOfFunction(holder);
      const isOption = ts.isPropertyAssignment(parent) && ts.isCallExpression(parent.parent.parent);
      return isOption || (held ? isSpliced(project, held, seen) : holder !== undefined && takesIn(project, holder));
    }
    return ts.isTemplateSpan(parent) || (isAccess(parent) && isCallee(parent)) || takesIn(project, node);
  });
}

/** Whether it is handed to code that builds SQL. What runs it, compiles it or only looks at it does not. */
function takesIn(project: Project, node: TS.Node): boolean {
  const argument = ts.isArrayLiteralExpression(node.parent) ? node.parent : node;
  const call = argument.parent;
  if (!ts.isCallExpression(call)) return argument !== node;
  if (runningSite(project, call) || /\b(?:compile|debugText)$/.test(call.expression.getText())) return false;
  const callee = ts.isPropertyAccessExpression(call.expression) ? call.expression.name : call.expression;
  const declaration = project.declarationOf(callee);
  const isOwn = declaration !== undefined && project.isOwn(declaration);
  return (
    isOwn || MUTATORS.has(callee.getText()) || membersOf(project.checker, project.typeAt(call)).some(isLibraryType)
  );
}

/** Another project has another program, so only the look of its source can tell. */
export function isSplicedByNeighbour({ neighbours }: Project, name: TS.Node): boolean {
  const use = new RegExp(`(?:\\$\\{|\\bexists\\()\\s*(?:\\w+\\.)?${name.getText().replace(/\W/g, '.')}\\b`);
  return neighbours.some((text) => use.test(text));
}
