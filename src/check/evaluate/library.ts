import type TS from 'typescript';

import * as core from '../../core/index.js';
import { SqlweaveError } from '../../core/index.js';
import { isNullish, isTruthy, unfollowed } from './decide.js';
import { narrowed, opaque, unknownsIn } from './derive.js';
import { Closure, Maybe, isOwned, own } from './machine.js';
import type { Call, Machine } from './machine.js';
import { readMember } from './members.js';
import { callback } from './methods.js';
import { NotFollowed, Refused, isSignal } from './signals.js';
import { ANY_TEXT, StandIns, VAGUE_KINDS, shownCallee } from './stand-ins.js';
import type { Role } from './stand-ins.js';
import { Unknown } from './unknown.js';

// Calls the real library, so that the text that is checked is the text that would be sent.

const { sql } = core;

type RoleAt = (index: number) => Role;

const OPERANDS: RoleAt = (index) => (index === 0 ? 'any' : 'operand');
const ONE_OPERAND: RoleAt = (index) => (index === 1 ? 'operand' : 'any');
const ROWS_FIRST: RoleAt = (index) => (index === 0 ? 'rows' : 'any');

const each = (functions: readonly unknown[], role: RoleAt): [unknown, RoleAt][] => functions.map((one) => [one, role]);

const ROLES = new Map<unknown, RoleAt>([
  ...each([sql, sql.json, sql.literal], () => 'slot'),

  ...each([sql.raw], (index) => (index === 0 ? 'text' : 'rows')),
  ...each([sql.set, sql.values, core.eqAll, core.join, core.tableOf], ROWS_FIRST),
  ...each([core.limit, core.offset], () => 'operand'),
  ...each([core.eq, core.ne, core.lt, core.lte, core.gt, core.gte, core.between, core.isIn, core.notIn], OPERANDS),
  ...each([core.like, core.ilike, core.has, core.hasAll, core.hasAny, core.containedBy], OPERANDS),
  ...each([core.contains, core.startsWith, core.endsWith], ONE_OPERAND),
  ...each([core.isDistinctFrom, core.isNotDistinctFrom], (index) => (index === 0 ? 'any' : 'slot')),
]);

/** Those of a typed statement's methods. */
const METHOD_ROLES: Readonly<Record<string, RoleAt>> = {
  values: ROWS_FIRST,
  set: ROWS_FIRST,
  doUpdate: ROWS_FIRST,
  limit: () => 'operand',
  offset: () => 'operand',
};

export function callLibrary(machine: Machine, callee: (...args: never[]) => unknown, call: Call): unknown {
  const { run } = machine;
  const { site, nodes = [] } = call;
  const args = call.args.map((arg, index) => (nodes[index] ? narrowed(machine, arg, nodes[index]) : arg));
  const [first, second] = args;
  args.forEach((arg, index) => nodes[index] && machine.madeAt(arg, nodes[index]));

  // These two test their first argument, and so are forks.
  if (callee === core.optional && !(first instanceof Maybe && second === undefined)) {
    const value = first instanceof Maybe ? first.value : first;
    if (second instanceof Closure) second.isHandedOver = true;
    if (isNullish(run, value))
      return second === undefined ? core.optional(undefined) : core.optional(undefined, () => false);
    if (second === undefined) return new Maybe(value);
    const built = callback(machine, second, site)(value);
    return callReally(machine, (result: core.Fragment) => core.optional(true, () => result), { site, args: [built] });
  }
  if (callee === core.when && first instanceof Unknown)
    return callLibrary(machine, callee, { site, args: [isTruthy(run, first), ...args.slice(1)] });
  if (callee === core.when && !first) return sql.empty;
  if (callee === core.isFragment)
    return first instanceof Unknown ? opaque(machine, site, args, 'isFragment') : core.isFragment(first);
  if (callee === core.debugText) return opaque(machine, site, args);

  // Of a body with no type, only the keys that are named matter.
  const only = callee === sql.set && isOwned(second) ? second.only : undefined;
  if (first instanceof Unknown && first.isVague && Array.isArray(only))
    args[0] = own(Object.fromEntries(only.map((key) => [key, readMember(machine, first, key, site)])) as object);

  const result = callReally(machine, callee, { ...call, args });
  if (callee === core.compile) run.compiled.set((result as core.CompiledQuery).text, first as core.Fragment);
  if (callee === sql.literal && first instanceof Unknown && !first.isFinite) run.hasMadeUpLiteral = true;
  return result;
}

export function callReally(
  machine: Machine,
  callee: (...args: never[]) => unknown,
  { site, self, name, args, nodes }: Call,
): unknown {
  const roleAt =
    ROLES.get(callee) ?? (name !== undefined && Object.hasOwn(METHOD_ROLES, name) ? METHOD_ROLES[name] : undefined);
  const refusals: SqlweaveError[] = [];
  for (const kind of VAGUE_KINDS) {
    const standIns = new StandIns(machine, site, kind);
    // A template's strings must stay the same array.
    const given = args.map((arg, index) =>
      callee === sql && index === 0 ? arg : standIns.of(arg, roleAt?.(index) ?? 'any'),
    );
    try {
      const result: unknown = Reflect.apply(callee, self, given);
      machine.madeAt(result, site);
      return result;
    } catch (error) {
      if (isSignal(error)) throw error;
      if (!(error instanceof SqlweaveError))
        throw new NotFollowed(`${shownCallee(site)} fails on made-up values: ${String(error)}`);
      refusals.push(error);
      if (standIns.hasVague) continue;
      if (
        standIns.hasText &&
        !standIns.hasNothing &&
        (/^Enum /.test(error.message) || error.message.includes(ANY_TEXT))
      )
        throw blameOn(args, site);
      break;
    }
  }
  const [{ code, message }] = refusals as [SqlweaveError];
  // What is refused whatever its type is at fault itself.
  if (refusals.some((other) => other.message !== message)) throw blameOn(args, site);
  if (machine.run.emptied) throw unfollowed(machine.run.emptied, shownCallee(site));
  const [, slot] = /^Interpolation (\d+) /.exec(message) ?? [];
  const named = [...machine.run.standIns].reduce(
    (text, [standIn, { unknown }]) => text.replaceAll(standIn, () => unknown.label),
    message,
  );
  throw new Refused(code, named, (callee === sql && nodes?.[Number(slot)]) || site);
}

function blameOn(args: readonly unknown[], site: TS.Node): NotFollowed {
  const unknown = unknownsIn(args.map((arg) => (arg instanceof Maybe ? arg.value : arg))).find(
    ({ isFinite }) => !isFinite,
  );
  return unknown
    ? unfollowed(unknown, shownCallee(site))
    : new NotFollowed(`${shownCallee(site)} fails on made-up values`);
}
