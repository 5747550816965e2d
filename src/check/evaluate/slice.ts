import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { enclosingFunction, isFunction, isWithin, walk } from '../source/syntax.js';
import { factsOf, isExecuted, isExit } from './effects.js';
import type { Facts } from './effects.js';

// Finds the statements of a function that can't bear on a fragment. Each test that they make would double its variants.

/** The conditions within one statement that decide whether an expression in it is reached. */
function testsBefore(goal: TS.Node, statement: TS.Node): TS.Node[] {
  const tests: TS.Node[] = [];
  for (let at = goal.parent; at !== statement; at = at.parent) {
    if (ts.isConditionalExpression(at)) tests.push(at.condition);
    else if (ts.isBinaryExpression(at)) tests.push(at.left);
  }
  return tests;
}

/** Slices the bodies of one project's functions, and remembers what each statement does. */
export class Slicer {
  private readonly facts = new Map<TS.Node, Facts>();
  /** By body, then by goal. */
  private readonly slices = new Map<TS.Node, Map<TS.Node | undefined, ReadonlySet<TS.Node>>>();

  constructor(private readonly project: Project) {}

  /** The statements to skip: all that can't bear on `goal`, or with none, on what the function gives or changes. */
  skipped(body: TS.Node, goal: TS.Node | undefined): ReadonlySet<TS.Node> {
    const byGoal = this.slices.get(body) ?? new Map<TS.Node | undefined, ReadonlySet<TS.Node>>();
    if (!byGoal.has(goal)) this.slices.set(body, byGoal.set(goal, this.slice(body, goal)));
    return byGoal.get(goal) as ReadonlySet<TS.Node>;
  }

  private factsOf(node: TS.Node): Facts {
    let facts = this.facts.get(node);
    if (facts === undefined) this.facts.set(node, (facts = factsOf(this.project, node)));
    return facts;
  }

  private slice(body: TS.Node, goal: TS.Node | undefined): Set<TS.Node> {
    const all: TS.Statement[] = [];
    walk(body, (node) => {
      if (node !== body && isExecuted(node)) all.push(node);
      return node === body || !(isFunction(node) || ts.isClassLike(node));
    });
    const home = goal && all.findLast((node) => node.pos <= goal.pos && goal.end <= node.end);
    const isDirect =
      goal !== undefined && enclosingFunction(goal) === (ts.isSourceFile(body) ? undefined : body.parent);
    const loop =
      home &&
      ts.findAncestor(home, (node) =>
        node === body
          ? 'quit'
          : ts.isIterationStatement(node, false) &&
            !ts.findAncestor(node.parent, (outer) => (outer === body ? 'quit' : ts.isIterationStatement(outer, false))),
      );
    // What comes after it, and after the loops round it, is too late.
    const end = isDirect ? ((loop ?? home)?.end ?? Infinity) : Infinity;
    const candidates = all.filter(({ pos }) => pos < end);

    const needed = new Set<TS.Node>();
    const relevant = new Set<TS.Node>();
    const note = (variables: Iterable<TS.Node>): void => {
      for (const variable of variables) relevant.add(variable);
    };
    const need = (node: TS.Node): void => {
      for (let at = node; at !== body && !needed.has(at); at = at.parent) {
        needed.add(at);
        const isDropped = ts.isThrowStatement(at) || (goal && ts.isReturnStatement(at) && at !== home);
        // Of the goal's own statement, only the goal and the tests on the way to it are evaluated.
        const parts = at === home && isDirect ? testsBefore(goal, at) : isExecuted(at) && !isDropped ? [at] : [];
        for (const part of parts) note(this.factsOf(part).reads);
      }
    };
    const isOutside = (variable: TS.Node): boolean => goal === undefined && !isWithin(variable, body);
    const isRelevant = (variables: Iterable<TS.Node>): boolean =>
      [...variables].some((variable) => relevant.has(variable));

    if (goal) note(this.factsOf(goal).reads);
    if (home) need(home);
    // What the sink's function is called by is relevant too.
    if (home && !isDirect) note(this.factsOf(home).declares);
    for (const node of candidates) {
      const changesOutside = [...this.factsOf(node).touches].some(isOutside);
      if (
        goal === undefined &&
        (ts.isReturnStatement(node) || changesOutside || ts.isConstructorDeclaration(body.parent))
      )
        need(node);
    }

    // A variable that is computed from a relevant one is of interest too, where it decides an exit.
    const related = new Set<TS.Node>();
    const guardsMatter = (exit: TS.Node): boolean => {
      const guards: TS.Node[] = [];
      for (let at = exit.parent; at !== body; at = at.parent)
        if (isExecuted(at) && !ts.isBlock(at) && !ts.isTryStatement(at)) guards.push(at);
      const [nearest] = guards;
      const isUnneeded = (guard: TS.Node): boolean => !needed.has(guard);
      const decides = (guard: TS.Node): boolean =>
        [...this.factsOf(guard).reads].some(
          (variable) =>
            !isFunction(variable) && (relevant.has(variable) || related.has(variable) || isOutside(variable)),
        );
      if (ts.findAncestor(exit, (at) => (at === body ? 'quit' : ts.isCatchClause(at) && !needed.has(at)))) return false;
      const isFixed = (guard: TS.Node): boolean => {
        const { reads } = this.factsOf(guard);
        return reads.size > 0 && [...reads].every((each) => ts.isVariableDeclaration(each) && !enclosingFunction(each));
      };
      const left = ts.isBreakOrContinueStatement(exit) && guards.find((guard) => ts.isIterationStatement(guard, false));
      if ((left && needed.has(left)) || guards.every(isFixed)) return true;
      return nearest === undefined || needed.has(nearest) || guards.filter(isUnneeded).some(decides);
    };
    for (let size = -1; size !== needed.size + related.size;) {
      size = needed.size + related.size;
      for (const node of candidates) {
        const { reads, declares, touches } = this.factsOf(node);
        if (needed.has(node)) {
          for (const variable of declares) related.add(variable);
          continue;
        }
        if (isRelevant(touches)) note(declares);
        if (isRelevant(touches) || isRelevant(declares) || (isExit(this.project, node) && guardsMatter(node)))
          need(node);
        else if ([...reads].some((variable) => relevant.has(variable) || related.has(variable)))
          for (const variable of declares) related.add(variable);
      }
    }
    return new Set(all.filter((node) => !needed.has(node)));
  }
}
