import type TS from 'typescript';
import type { Project } from '../source/project.js';
import type { FunctionNode } from '../source/syntax.js';
import type { Run } from './run.js';

/** What a call of a function shares among its blocks. */
export interface Frame {
  self: unknown;
  /** The statements that can't bear on what is being followed. */
  readonly skipped: ReadonlySet<TS.Node>;
  /** What is being followed lies inside, so what it returns elsewhere is of no interest. */
  readonly holdsGoal: boolean;
  /** In a class that extends another, that one. */
  readonly base?: unknown;
  /** In a constructor, what `super()` does. */
  readonly callBase?: ((args: readonly unknown[]) => void) | undefined;
}

/** The variables of one block, by their declarations. */
export class Scope {
  readonly variables = new Map<TS.Node, unknown>();

  constructor(
    readonly frame: Frame,
    readonly parent?: Scope,
  ) {}

  holderOf(declaration: TS.Node): Scope | undefined {
    return this.variables.has(declaration) ? this : this.parent?.holderOf(declaration);
  }
}

export function emptyScope(self?: unknown): Scope {
  return new Scope({ self, skipped: new Set(), holdsGoal: false });
}

/** A function of the user's. It is a value of its own kind, which only the machine can call. */
export class Closure {
  /** It has been given to something that calls it as often as the program would. */
  isHandedOver = false;

  constructor(
    readonly node: FunctionNode,
    readonly scope: Scope,
  ) {}
}

/** `optional(x)`, before the helper that gets it has said what `x` is for. */
export class Maybe {
  constructor(readonly value: unknown) {}
}

/** How a statement ends, if not by going on to the next. */
export interface Jump {
  readonly kind: 'return' | 'break' | 'continue';
  readonly value?: unknown;
  readonly label?: string | undefined;
}

/** A call as the source has it. `args` are their values, and `nodes` their sources, as far as no spread shifts them. */
export interface Call {
  readonly site: TS.Node;
  readonly self?: unknown;
  /** The name of the method, if it is one. */
  readonly name?: string | undefined;
  readonly args: readonly unknown[];
  readonly nodes?: readonly TS.Node[] | undefined;
}

/** The parts of the evaluator call each other in circles, so they meet through this. */
export interface Machine {
  readonly project: Project;
  readonly run: Run;
  evaluate(node: TS.Expression, scope: Scope): unknown;
  execute(node: TS.Statement, scope: Scope): Jump | undefined;
  call(callee: unknown, call: Call): unknown;
  /** Runs a function's body, whatever it costs. With no `args`, each parameter is unknown. */
  invoke(closure: Closure, self: unknown, args?: readonly unknown[], callBase?: Frame['callBase']): unknown;
  closure(node: FunctionNode, scope: Scope): Closure;
  /** The value of a declaration that the running code has not passed. */
  declared(declaration: TS.Node, scope: Scope): unknown;
  /** Whether the statement that is being followed lies in this node. */
  leadsToGoal(node: TS.Node): boolean;
  /** Notes the source that made a fragment. */
  madeAt(value: unknown, node: TS.Node): void;
}

/** What the user's code makes, and so may change. Anything else is the library's or the language's. */
const owned = new WeakSet<object>();

export function own<Value extends object>(value: Value): Value {
  owned.add(value);
  return value;
}

export function isOwned(value: unknown): value is Record<string, unknown> {
  return owned.has(value as object);
}

/** A class of the user's. */
export class ClassValue {
  /** The prototype of its instances. */
  readonly members: Record<string, unknown>;
  readonly statics: Record<string, unknown>;

  constructor(
    readonly node: TS.ClassLikeDeclaration,
    readonly scope: Scope,
    readonly base: unknown,
  ) {
    const parent = base instanceof ClassValue ? base : undefined;
    this.members = Object.create(parent?.members ?? Object.prototype) as Record<string, unknown>;
    this.statics = own(Object.create(parent?.statics ?? Object.prototype) as Record<string, unknown>);
  }
}

/** A property whose value is worked out when it is read. */
export class Getter {
  constructor(readonly read: (holder: unknown) => unknown) {}
}
