import type TS from 'typescript';
import { SqlweaveError, compile, isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { statementOf } from '../../db/internal.js';
import { itemsOf } from '../evaluate/collections.js';
import { isNullish } from '../evaluate/decide.js';
import type { Interpreter, Route } from '../evaluate/interpreter.js';
import type { Machine } from '../evaluate/machine.js';
import { readMember } from '../evaluate/members.js';
import { Run } from '../evaluate/run.js';
import { isPrimitive } from '../evaluate/samples.js';
import { isSearch, queriesOf } from '../evaluate/searches.js';
import { NotFollowed, Refused, Thrown, isSignal } from '../evaluate/signals.js';
import type { Abandoned } from '../evaluate/signals.js';
import { Unknown } from '../evaluate/unknown.js';
import { callersOf } from '../source/callers.js';
import type { Callers } from '../source/callers.js';
import { ts } from '../source/compiler.js';
import { startsStatement } from '../source/exports.js';
import type { Site } from '../source/sites.js';
import { isFunction, isWithin, keyOfNode } from '../source/syntax.js';
import type { FunctionNode } from '../source/syntax.js';
import { explore } from './explore.js';
import { madeUpIn } from './made-up.js';
import type { Exploration, Tried } from './plans.js';

/** One text that a statement can have, with its values. */
export interface Variant {
  readonly fragment: Fragment;
  readonly text: string;
  readonly values: readonly unknown[];
  /** The source that made a part of it. */
  originOf(part: object): TS.Node | undefined;
  /** The strings that its code evaluated, and then those that modules keep. */
  readonly strings: readonly ReadonlySet<TS.Node>[];
  readonly hasMadeUpLiteral: boolean;
  /** A value with no type is in it, which might have been a fragment. */
  readonly hasVague: boolean;
  /** A name in it may be anything, and a NULL stands in its place. So only its other names can be judged. */
  readonly doubt: NotFollowed | undefined;
}

/** What one input leads to. */
export interface Outcome extends Tried {
  readonly variants: readonly Variant[];

  readonly end: Refused | NotFollowed | Abandoned | undefined;
}

export interface Followed extends Exploration<Outcome> {
  readonly site: Site;
  /** The site's, or that of the call from which it gets its SQL. */
  readonly place: TS.Node;
  readonly calls: Route['calls'];
  /** The runs that lack what only a caller knows, and are checked at each of those. */
  readonly leftToCallers?: ReadonlySet<Outcome>;
}

const MAX_STEPS = 3_000_000;
const MAX_CALLS = 4;

/** The statements of a site: one, or one for each call of a function that is given its SQL. */
export function* follow(
  interpreter: Interpreter,
  site: Site,
  calls: Route['calls'] = [],
  constructs = false,
): Generator<Followed> {
  const route = { calls, expression: site.expression };
  const place = calls[0]?.call ?? site.place;
  let steps = 0;
  let callers: Callers | undefined;
  let needsInstances = false;
  const leftToCallers = new Set<Outcome>();
  const exploration = explore((plan) => {
    if (steps > MAX_STEPS || needsInstances) return undefined;
    const run = new Run(interpreter.project.checker, plan, constructs);
    const outcome = withoutStacks(() => attempt(interpreter, site, route, run));
    steps += run.steps;
    if (!(outcome.end instanceof NotFollowed)) return outcome;
    const { caller } = outcome.end;
    const isOfCaller = caller !== undefined && isWithin(place, caller);
    needsInstances = !constructs && !isOfCaller && run.hasConstructedField;
    // A builder's state is known where its method is called.
    const owner = isOfCaller ? caller : run.has('this') ? ts.findAncestor(place, isMethod) : undefined;
    const known = owner && calls.length < MAX_CALLS ? callersOf(interpreter.project, owner) : undefined;
    callers ??= known;
    if (known) leftToCallers.add(outcome);
    return outcome;
  });
  if (needsInstances) return yield* follow(interpreter, site, calls, true);
  const followed = { ...exploration, site, place, calls };
  if (callers === undefined) return yield* isStatement(followed) ? [followed] : [];

  // The variants that need no caller are judged all the same, as today's callers may not reach them.
  const { callee, direct, isPassedOn } = callers;

  if (isPassedOn && site.isCertain && site.kind === 'run') yield followed;
  else if (followed.outcomes.some(({ isReached }) => isReached)) yield { ...followed, leftToCallers };
  // What a function returns is checked where its callers run it or return it.
  if (site.kind === 'exported') return;
  for (const call of direct) yield* follow(interpreter, site, [{ call, callee }, ...calls], constructs);
}

function isMethod(node: TS.Node): node is FunctionNode {
  return isFunction(node) && (ts.isClassLike(node.parent) || ts.isPropertyDeclaration(node.parent));
}

function isStatement({ site, outcomes }: Followed): boolean {
  return (
    site.isCertain ||
    outcomes.some(
      ({ variants, end }) =>
        variants.length > 0 || end instanceof Refused || (end instanceof NotFollowed && end.isOfSql),
    )
  );
}

function attempt(interpreter: Interpreter, site: Site, route: Route, run: Run): Outcome {
  const variants: Variant[] = [];
  let end: Outcome['end'];
  const note = (error: unknown): void => {
    if (error instanceof Thrown) return;
    // The stack may overflow on deep source, and no one statement is to stop the others from being checked.
    end ??= isSignal(error) ? (error as Outcome['end']) : new NotFollowed(`following it failed: ${String(error)}`);
  };
  try {
    interpreter.follow(route, run);
  } catch (error) {
    note(error);
  }
  try {
    for (const value of run.reached)
      for (const fragment of fragmentsIn(interpreter, site, value))
        variants.push(...variantOf(interpreter, site, fragment));
  } catch (error) {
    note(error);
  }
  end ??= variants.find(({ doubt }) => doubt)?.doubt;
  if (end instanceof NotFollowed) end.isOfSql ||= run.hasTemplate;
  const ending = end instanceof Refused ? end.message : `${run.place && keyOfNode(run.place)}`;
  return {
    ending,
    decisions: run.decisions,
    isReached: variants.length > 0 || end instanceof Refused,
    variants,
    end,
    steps: run.steps,
  };
}

function fragmentsIn(machine: Machine, site: Site, value: unknown): Fragment[] {
  if (isFragment(value)) return [value];
  if (isSearch(value)) return queriesOf(machine, value, site.place);
  if (site.method === 'pipeline' && (Array.isArray(value) || (value instanceof Unknown && !value.isVague)))
    return itemsOf(machine, value).flatMap((item) => fragmentsIn(machine, { ...site, method: 'all' }, item));
  if (value instanceof Unknown) {
    if (site.kind === 'exported' && isNullish(machine.run, value)) return [];
    throw new NotFollowed(
      `it comes from ${value.label || 'an argument'}, which can't be followed`,
      value.provenance.owner,
    );
  }
  // What `compile()` gave, also inside a larger config.
  const text = isPrimitive(value) ? value : readMember(machine, value, 'text', site.expression);
  return [machine.run.compiled.get(text as string) ?? []].flat();
}

function variantOf(interpreter: Interpreter, site: Site, fragment: Fragment): Variant[] {
  const { run, sharedOrigins } = interpreter;
  const originOf = finderIn(run.origins, sharedOrigins);
  try {
    const { text, values } = compile(fragment);
    if (!site.isCertain && site.method !== 'query' && !startsStatement(text)) return [];
    if (site.kind === 'exported' && text.trim() === '') return [];
    const { hasLiteral, hasVague, doubt, rest } = madeUpIn(run, text, values);
    if (rest === undefined) throw doubt;
    if (site.isCertain && site.kind === 'run' && site.method !== 'query') statementOf(fragment, `${site.method}()`);
    return [
      {
        fragment,
        text: rest,
        values,
        originOf,
        strings: [run.strings, interpreter.sharedStrings],
        doubt,
        hasVague,
        hasMadeUpLiteral: hasLiteral || run.hasMadeUpLiteral,
      },
    ];
  } catch (error) {
    throw error instanceof SqlweaveError
      ? new Refused(error.code, error.message, originOf(fragment) ?? site.expression)
      : error;
  }
}

/** Apart from its caller, so that a variant doesn't keep its whole run alive. */
function finderIn(own: ReadonlyMap<object, TS.Node>, shared: WeakMap<object, TS.Node>): Variant['originOf'] {
  return (part) => own.get(part) ?? shared.get(part);
}

/** The library refuses many of the runs, and nobody reads those errors' stacks. */
function withoutStacks<Result>(run: () => Result): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return run();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
