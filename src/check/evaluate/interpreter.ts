import type TS from 'typescript';
import { isFragment } from '../../core/index.js';
import { rankOf, typeOf } from '../../core/internal.js';
import { defineSearch } from '../../search/index.js';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { enclosingFunction, hasModifier, isCompared, isFunction, nameOfFunction } from '../source/syntax.js';
import type { FunctionNode } from '../source/syntax.js';
import { awaited, holdsSql, isVague } from '../source/types.js';
import { bindParameters } from './bindings.js';
import { defineClass } from './classes.js';
import { Declarations } from './declarations.js';
import { narrowed, opaque } from './derive.js';
import { calleeOf, evaluate, listOfValues } from './expressions.js';
import { callNative, isNative } from './globals.js';
import { callLibrary } from './library.js';
import { Closure, Scope, emptyScope, isOwned } from './machine.js';
import type { Call, Frame, Jump, Machine } from './machine.js';
import { requirePresent } from './members.js';
import { BUILT_IN_METHOD, callMethod } from './methods.js';
import type { Run } from './run.js';
import { callSearch, defineOne, isSearch } from './searches.js';
import { NotFollowed } from './signals.js';
import { Slicer } from './slice.js';
import { shownCallee } from './stand-ins.js';
import { execute, executeAll } from './statements.js';
import { callUnfollowed, isContainer } from './unfollowed.js';
import { Unknown } from './unknown.js';

/**
 * The way to a statement: the calls that lead to the function which holds it, if any, and then its own expression.
 * Each call comes with the function that it reaches.
 */
export interface Route {
  readonly calls: readonly { readonly call: TS.CallExpression; readonly callee: FunctionNode }[];
  readonly expression: TS.Expression;
}

const MAX_CALL_DEPTH = 100;
/** A function that calls itself on unknown input is followed this deep. */
const MAX_OPEN_RECURSION = 2;

/** Evaluates the user's source. It never runs it: only the library and pure built-ins are really called. */
export class Interpreter implements Machine {
  run!: Run;
  /** The source of the fragments that modules keep. */
  readonly sharedOrigins = new WeakMap<object, TS.Node>();

  readonly sharedStrings = new Set<TS.Node>();

  private readonly slicer: Slicer;
  private readonly declarations = new Declarations(this);
  private route!: Route;
  /** How many of the route's calls have been made. */
  private stage = 0;
  private readonly paths = new Map<TS.Node, ReadonlyMap<TS.Node, TS.Node>>();
  /** Functions that hold the goal. One that the code doesn't call itself is called at the end. */
  private waiting: { readonly closure: Closure; readonly stage: number }[] = [];
  private entered = new Set<TS.Node>();
  private stack: { readonly node: TS.Node; readonly decisions: number }[] = [];

  constructor(readonly project: Project) {
    this.slicer = new Slicer(project);
  }

  /** Runs the code round a statement, which leaves what reaches it in `run.reached`. It ends with a signal, or returns. */
  follow(route: Route, run: Run): void {
    [this.route, this.run, this.stage, this.waiting, this.entered, this.stack] = [route, run, 0, [], new Set(), []];
    const { goal } = this;
    const outermost = [...this.path.keys()].findLast(isFunction);
    const statement = ts.findAncestor(goal, ({ parent }) => ts.isSourceFile(parent)) as TS.Statement;
    if (outermost === undefined) {
      const file = goal.getSourceFile();
      const isConstant =
        ts.isVariableStatement(statement) || ts.isExportAssignment(statement) || ts.isClassDeclaration(statement);
      if (isConstant && !ts.findAncestor(goal, ts.isConditionalExpression)) this.evaluate(goal, emptyScope());
      else
        executeAll(
          this,
          file.statements,
          new Scope({ self: undefined, skipped: this.slicer.skipped(file, goal), holdsGoal: true }),
        );
    } else if (ts.isCallExpression(outermost.parent) || ts.isIterationStatement(statement, false)) {
      // What it is called with may be known.
      this.execute(statement, emptyScope());
      this.closure(outermost, emptyScope());
    } else {
      this.closure(outermost, emptyScope());
    }
    for (const { closure, stage } of this.waiting) {
      this.stage = stage;
      if (
        !this.entered.has(closure.node) &&
        !this.waiting.some((each) => each.closure.node === closure.node && each.closure.isHandedOver)
      )
        this.invoke(closure, this.selfOf(closure.node));
    }
  }

  private get goal(): TS.Expression {
    return this.route.calls[this.stage]?.call ?? this.route.expression;
  }

  /** Each node that holds the goal, with its child on the way there. */
  private get path(): ReadonlyMap<TS.Node, TS.Node> {
    const { goal } = this;
    let path = this.paths.get(goal);
    if (path === undefined) {
      const steps = new Map<TS.Node, TS.Node>([[goal, goal]]);
      for (let node: TS.Node = goal; node.parent; node = node.parent) steps.set(node.parent, node);
      this.paths.set(goal, (path = steps));
    }
    return path;
  }

  leadsToGoal(node: TS.Node): boolean {
    return this.path.has(node);
  }

  evaluate(node: TS.Expression, scope: Scope): unknown {
    this.run.step(node);
    if (ts.isStringLiteralLike(node) && !isCompared(node))
      (this.declarations.isSharing ? this.sharedStrings : this.run.strings).add(node);
    if (!this.path.has(node) || this.declarations.isSharing) return evaluate(this, node, scope);
    if (node === this.goal) return this.reach(node, scope);
    const isTested = ts.isConditionalExpression(node) || ts.isBinaryExpression(node);
    if (isTested || enclosingFunction(node) !== enclosingFunction(this.goal)) return evaluate(this, node, scope);
    // The rest of this expression, such as the other statements of a Promise.all(), has no bearing on the goal.
    let inner = this.path.get(node) as TS.Node;
    while (!ts.isExpression(inner) || ts.isSpreadElement(inner)) inner = this.path.get(inner) as TS.Node;
    this.evaluate(inner, scope);
    return opaque(this, node);
  }

  private reach(node: TS.Expression, scope: Scope): unknown {
    const step = this.route.calls[this.stage];
    if (step === undefined) {
      const value = evaluate(this, node, scope);
      this.run.reached.push(value);
      return value;
    }
    const { callee, self } = calleeOf(this, step.call, scope);
    const args = listOfValues(this, step.call.arguments, scope).map((arg, index) =>
      step.call.arguments.some(ts.isSpreadElement) ? arg : narrowed(this, arg, step.call.arguments[index] as TS.Node),
    );
    // It may be reached through an interface.
    const isIt = callee instanceof Closure && callee.node === step.callee;
    this.stage++;
    try {
      this.invoke(isIt ? callee : new Closure(step.callee, emptyScope()), isIt ? self : this.selfOf(step.callee), args);
    } finally {
      this.stage--;
    }
    return opaque(this, node);
  }

  /** The object that a method is called on, where nothing is known of that. */
  private selfOf(node: TS.Node): unknown {
    const member = ts.isPropertyDeclaration(node.parent) || ts.isPropertyAssignment(node.parent) ? node.parent : node;
    const holder = member.parent;
    this.run.method = member;
    if (ts.isClassLike(holder) && hasModifier(member, ts.ModifierFlags.Static))
      return this.declared(holder, emptyScope());
    return ts.isClassLike(holder) || ts.isObjectLiteralExpression(holder)
      ? this.run.unknown('this', 'this', this.project.typeAt(holder))
      : undefined;
  }

  execute(node: TS.Statement, scope: Scope): Jump | undefined {
    this.run.step();
    if (ts.isClassDeclaration(node) && this.leadsToGoal(node)) defineClass(this, node, scope);
    return execute(this, node, scope);
  }

  closure(node: FunctionNode, scope: Scope): Closure {
    const closure = new Closure(node, scope);
    if (this.leadsToGoal(node)) this.waiting.push({ closure, stage: this.stage });
    return closure;
  }

  declared(declaration: TS.Node, scope: Scope): unknown {
    return this.declarations.valueOf(declaration, scope);
  }

  madeAt(value: unknown, node: TS.Node): void {
    const { origins } = this.run;
    if (!isFragment(value) || origins.has(value)) return;
    // A constant that is only passed on here keeps the place where it was made.
    const isMadeHere = ts.isCallExpression(node) || ts.isTaggedTemplateExpression(node);
    if (this.sharedOrigins.has(value) && !(isMadeHere && typeOf(value) === undefined && rankOf(value) === 'atom'))
      return;
    origins.set(value, node);
    if (this.declarations.isSharing && isMadeHere) this.sharedOrigins.set(value, node);
  }

  call(callee: unknown, call: Call): unknown {
    if (callee === BUILT_IN_METHOD) return callMethod(this, call);
    if (callee instanceof Closure) return this.callOwn(callee, call);
    if (callee instanceof Unknown) requirePresent(callee);
    else if (typeof callee !== 'function') throw new NotFollowed(`${shownCallee(call.site)} calls what is no function`);
    if (typeof callee !== 'function') return callUnfollowed(this, callee, call);
    if (isNative(callee)) return callNative(this, callee as () => unknown, call);
    if (callee === defineSearch) return defineOne(this, call);
    return isSearch(call.self) ? callSearch(this, call.self, call) : callLibrary(this, callee as () => unknown, call);
  }

  /** A function that has nothing to do with SQL is followed only as far as that goes well. */
  private callOwn(closure: Closure, call: Call): unknown {
    const { checker } = this.project;
    const { node } = closure;
    const type = awaited(checker, this.project.typeAt(call.site));
    const changesSome =
      call.args.some(isContainer) ||
      isOwned(call.self) ||
      closure.scope.parent !== undefined ||
      closure.scope.variables.size > 0;
    const matters = this.leadsToGoal(node) || holdsSql(checker, type) || changesSome;
    const isWaitedFor = hasModifier(node, ts.ModifierFlags.Async) && !matters && !isVague(type);
    if (isWaitedFor || (node.asteriskToken && !this.leadsToGoal(node))) return callUnfollowed(this, closure, call);
    try {
      return this.invoke(closure, call.self, call.args);
    } catch (signal) {
      if (matters || !(signal instanceof NotFollowed)) throw signal;
      return callUnfollowed(this, closure, call);
    }
  }

  invoke(closure: Closure, self: unknown, args?: readonly unknown[], callBase?: Frame['callBase']): unknown {
    const { node } = closure;
    const { body } = node;
    this.requireShallow(node);
    const holdsGoal = this.leadsToGoal(node) && !this.stack.some((each) => each.node === node);
    if (holdsGoal) this.entered.add(node);
    const outer = closure.scope.frame;
    const skipped = ts.isBlock(body) ? this.slicer.skipped(body, holdsGoal ? this.goal : undefined) : outer.skipped;
    const isArrow = ts.isArrowFunction(node);
    const scope = new Scope(
      {
        self: isArrow ? (outer.self ?? (ts.isPropertyDeclaration(node.parent) ? self : undefined)) : self,
        skipped,
        holdsGoal,
        base: outer.base,
        callBase,
      },
      closure.scope,
    );
    this.stack.push({ node, decisions: this.run.decisions.length });
    try {
      if (callBase && outer.base === undefined) callBase([]);
      bindParameters(this, node, args, scope);
      return ts.isBlock(body) ? executeAll(this, body.statements, scope)?.value : this.evaluate(body, scope);
    } finally {
      this.stack.pop();
    }
  }

  private requireShallow(node: FunctionNode): void {
    const calls = this.stack.filter((each) => each.node === node);
    const open = calls.filter(
      ({ decisions }, index) => decisions < (calls[index + 1]?.decisions ?? this.run.decisions.length),
    );
    if (open.length <= MAX_OPEN_RECURSION && this.stack.length < MAX_CALL_DEPTH) return;
    const name = nameOfFunction(node)?.getText() ?? 'a function';
    throw new NotFollowed(
      calls.length > 0 ? `${name} calls itself, which is followed only so deep` : 'its calls nest too deeply',
    );
  }
}
