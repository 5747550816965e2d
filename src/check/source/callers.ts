import type TS from 'typescript';
import { ts } from './compiler.js';
import { isUse } from './project.js';
import type { Project } from './project.js';
import { isCallee, isWithin, nameOfFunction, nameOfHolder } from './syntax.js';
import type { FunctionNode } from './syntax.js';

export interface Callers {
  readonly callee: FunctionNode;
  readonly direct: readonly TS.CallExpression[];
  /** It is also handed to other code, which calls it with who knows what. */
  readonly isPassedOn: boolean;
}

/** The calls of a function in the project, also through the objects and variables that hold it. */
export function callersOf(project: Project, callee: FunctionNode): Callers | undefined {
  const name = nameOfFunction(callee);
  const uses = (name ? usesOf(project, callee, name) : []).filter((use) => !isWithin(use, callee));
  const direct = uses.filter(isCallee).map(({ parent }) => parent as TS.CallExpression);
  const isPassedOn = uses.some((use) => ts.isCallExpression(use.parent) && !isCallee(use));
  return direct.length > 0 ? { callee, direct, isPassedOn } : undefined;
}

function usesOf(project: Project, callee: FunctionNode, name: TS.Node): TS.Node[] {
  const wholeOf = (each: TS.Node): TS.Node =>
    ts.isPropertyAccessExpression(each.parent) && each.parent.name === each ? each.parent : each;
  const isIt = (each: TS.Node): boolean =>
    project
      .typeAt(each)
      .getCallSignatures()
      .some(({ declaration }) => declaration === callee);
  const uses = new Set(
    project
      .referencesTo(name)
      .filter((each) => each !== name)
      .map(wholeOf),
  );
  const spellings = new Set<string>();
  const addAlias = (alias: TS.Node | undefined): void => {
    if (!alias || !ts.isIdentifier(alias) || spellings.size === spellings.add(alias.text).size) return;
    for (const each of project.namesSpelt(alias.text)) {
      const { parent } = each;
      if (ts.isBindingElement(parent) && parent.propertyName === each) addAlias(parent.name);
      else if (isUse(each) && isIt(wholeOf(each))) uses.add(wholeOf(each));
    }
  };
  // An object that holds it may be taken apart anywhere.
  if (!ts.isFunctionDeclaration(callee)) addAlias(name);
  for (const use of uses) addAlias(ts.isShorthandPropertyAssignment(use.parent) ? use : nameOfHolder(use));
  return [...uses];
}
