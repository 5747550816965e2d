import type TS from 'typescript';
import { SqlweaveError, compile, isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { nestedCode } from '../../core/internal.js';
import { statementOf } from '../../db/internal.js';
import { itemsOf } from '../evaluate/collections.js';
import { isNullish, unfollowed } from '../evaluate/decide.js';
import type { Interpreter, Route } from '../evaluate/interpreter.js';
import type { Machine } from '../evaluate/machine.js';
import { readMember } from '../evaluate/members.js';
import { Run } from '../evaluate/run.js';
import type { Decision } from '../evaluate/run.js';
import { isPrimitive } from '../evaluate/samples.js';
import { isSearch, queriesOf } from '../evaluate/searches.js';
import { NotFollowed, Refused, Thrown, isSignal } from '../evaluate/signals.js';
import type { Abandoned } from '../evaluate/signals.js';
import { ANY_TEXT } from '../evaluate/stand-ins.js';
import { Unknown } from '../evaluate/unknown.js';
import { ts } from '../source/compiler.js';
import { startsStatement } from '../source/exports.js';
import type { Project } from '../source/project.js';
import type { Site } from '../source/sites.js';
import { isCallee, isWithin, nameOfFunction } from '../source/syntax.js';
import type { FunctionNode } from '../source/syntax.js';
import { explore } from './explore.js';
import type { Exploration } from './explore.js';

/** One text that a statement can have, with its values. */
export interface Variant {
  readonly fragment: Fragment;
  readonly text: string;
  readonly values: readonly unknown[];
  /** The source that made a part of it. */
  originOf(part: object): TS.Node | undefined;
  readonly hasMadeUpLiteral: boolean;
  /** A value with no type is in it, which might have been a fragment. */
  readonly hasVague: boolean;
}

/** What one input leads to. */
export interface Outcome {
  readonly decisions: readonly Decision[];
  readonly isReached: boolean;
  readonly variants: readonly Variant[];
  readonly end: Refused | NotFollowed | Abandoned | undefined;
}

export interface Followed extends Exploration<Outcome> {
  readonly site: Site;
  /** The site's, or that of the call from which it gets its SQL. */
  readonly place: TS.Node;
}

const MAX_STEPS = 10_000_000;
const MAX_CALLS = 4;

/** The statements of a site: one, or one for each call of a function that is given its SQL. */
export function follow(
  interpreter: Interpreter,
  site: Site,
  calls: Route['calls'] = [],
  constructs = false,
): Followed[] {
  const route = { calls, expression: site.expression };
  const place = calls[0]?.call ?? site.place;
  let steps = 0;
  let callers: Callers | undefined;
  let needsInstances = false;
  const exploration = explore((plan) => {
    if (steps > MAX_STEPS || callers || needsInstances) return undefined;
    const run = new Run(interpreter.project.checker, plan, constructs);
    const outcome = attempt(interpreter, site, route, run);
    steps += run.steps;
    const owner = outcome.end instanceof NotFollowed ? outcome.end.caller : undefined;
    if (owner && calls.length < MAX_CALLS && isWithin(place, owner)) callers = callersOf(interpreter.project, owner);
    needsInstances = !constructs && !callers && outcome.end instanceof NotFollowed && run.hasConstructedField;
    return outcome;
  });
  if (needsInstances) return follow(interpreter, site, calls, true);
  const followed = { ...exploration, site, place };
  if (callers === undefined) return isStatement(followed) ? [followed] : [];

  // What a function returns is checked where its callers run it or return it.
  if (site.kind === 'exported') return [];
  const { callee, direct, isPassedOn } = callers;
  const rest = isPassedOn && site.isCertain ? [{ ...followed, extent: 'all' as const }] : [];
  return [...direct.flatMap((call) => follow(interpreter, site, [{ call, callee }, ...calls])), ...rest];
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

interface Callers {
  readonly callee: FunctionNode;
  readonly direct: readonly TS.CallExpression[];
  /** It is also handed to other code, which calls it with who knows what. */
  readonly isPassedOn: boolean;
}

function callersOf(project: Project, callee: FunctionNode): Callers | undefined {
  const name = nameOfFunction(callee);
  const uses = (name ? project.referencesTo(name) : [])
    .filter((reference) => !isWithin(reference, callee) && reference !== name)
    .map((reference) =>
      ts.isPropertyAccessExpression(reference.parent) && reference.parent.name === reference
        ? reference.parent
        : reference,
    );
  const direct = uses.filter(isCallee).map(({ parent }) => parent as TS.CallExpression);
  return direct.length > 0
    ? {
        callee,
        direct,
        isPassedOn: uses.some(({ parent }, index) => ts.isCallExpression(parent) && !isCallee(uses[index] as TS.Node)),
      }
    : undefined;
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
  if (end instanceof NotFollowed) end.isOfSql ||= run.hasTemplate;
  return { decisions: run.decisions, isReached: variants.length > 0 || end instanceof Refused, variants, end };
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
  const originOf = (part: object): TS.Node | undefined => run.origins.get(part) ?? sharedOrigins.get(part);
  try {
    const { text, values } = compile(fragment);
    if (!site.isCertain && site.method !== 'query' && !startsStatement(text)) return [];
    if (site.kind === 'exported' && text.trim() === '') return [];
    const { hasLiteral, hasVague } = judgeStandIns(run, text, values);
    if (site.isCertain && site.kind === 'run' && site.method !== 'query') statementOf(fragment, `${site.method}()`);
    return [{ fragment, text, values, originOf, hasVague, hasMadeUpLiteral: hasLiteral || run.hasMadeUpLiteral }];
  } catch (error) {
    throw error instanceof SqlweaveError
      ? new Refused(error.code, error.message, originOf(fragment) ?? site.expression)
      : error;
  }
}

/** What may stand before a value. After anything else, something with no type is likelier a fragment. */
const BEFORE_VALUE = /^(?:[^a-z,)\d"']+|i?like|limit|offset|between|then|else|when|zone|to|escape|in)$/;

/** Refuses SQL whose very text depends on a made-up value. */
function judgeStandIns(run: Run, text: string, values: readonly unknown[]): { hasLiteral: boolean; hasVague: boolean } {
  const found = { hasLiteral: false, hasVague: false };
  if (run.standIns.size === 0) return found;
  const tokens = [...nestedCode(text)];
  tokens.forEach(({ item, depth }, index) => {
    const isParameter = item.kind === 'parameter';
    const spelt = isParameter ? String([values[Number(item.text.slice(1)) - 1]].flat()[0]) : item.text;
    const unknown = spelt.includes(ANY_TEXT)
      ? [...run.standIns].find(([standIn]) => spelt.includes(standIn))?.[1]
      : undefined;
    if (unknown === undefined) return;
    if (item.kind === 'string') return void (found.hasLiteral = true);
    if (!isParameter) throw unfollowed(unknown, 'a name in its SQL');
    if (!unknown.isVague) return;
    found.hasVague = true;
    const before = tokens[index - 1]?.word ?? 'start';
    const isValue =
      BEFORE_VALUE.test(before) ||
      (before === ',' && depth > 0) ||
      tokens[index + 1]?.word === '::' ||
      (before === 'and' && tokens[index - 3]?.word === 'between');
    if (!isValue)
      throw new NotFollowed(`${unknown.label} has no type, and may be a fragment`, unknown.provenance.owner);
  });
  return found;
}
