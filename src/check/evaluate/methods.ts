import type TS from 'typescript';
import { isFragment } from '../../core/index.js';
import { MUTATORS, shown } from '../source/syntax.js';
import { awaited, isVague } from '../source/types.js';
import { hasKey, itemsOf } from './collections.js';
import { FAILS, concrete, holds, indexAmong, isTruthy, settled } from './decide.js';
import { derive, forgetAssigned, holdsUnknown, natively, opaque } from './derive.js';
import { Closure } from './machine.js';
import type { Call, Machine } from './machine.js';
import { MAX_ITEMS, requireChangeable, requirePresent, requireUnspoilt } from './members.js';
import { areEqual, stringified } from './operators.js';
import { textsMatching } from './patterns.js';
import { isNative, isNothing, isPrimitive } from './samples.js';
import { NotFollowed } from './signals.js';
import { Unknown } from './unknown.js';

// The methods of arrays, strings, maps and the like. They really run, with unknowns as items where that does no harm.

/** Stands for the method that a call names. */
export const BUILT_IN_METHOD = Symbol('built-in method');

const PROMISE = /^(?:then|catch|finally)$/;
const TESTING = /^(?:filter|some|every|find(?:Last)?(?:Index)?)$/;
const CALLING = /^(?:map|flatMap|forEach|reduce(?:Right)?)$/;

export function hasBuiltInMethod(
  machine: Machine,
  holder: unknown,
  name: string,
  access: TS.AccessExpression,
): boolean {
  const { project } = machine;
  if (PROMISE.test(name)) {
    const type = project.typeAt(access.expression);
    return isVague(type) || awaited(project.checker, type) !== type;
  }
  if (name === 'hasOwnProperty') return true;
  if (holder instanceof Closure || typeof holder === 'function') return /^(?:call|apply)$/.test(name);
  const has = (value: unknown): boolean =>
    !isNothing(value) &&
    (isPrimitive(value) || [Array, Map, Set, RegExp, Date].some((kind) => value instanceof kind)) &&
    name !== 'constructor' &&
    typeof (value as Record<string, unknown>)[name] === 'function';
  return holder instanceof Unknown ? holder.samples.some(({ value }) => has(value)) : has(holder);
}

export function callMethod(machine: Machine, call: Call): unknown {
  const { self, args, site } = call;
  const name = call.name as string;
  if (name === 'then') return args[0] === undefined ? self : machine.call(args[0], { site, args: [self] });
  if (name === 'catch' && args[0] instanceof Closure) forgetAssigned(machine, args[0]);
  if (PROMISE.test(name)) return self;
  if (name === 'hasOwnProperty') return hasKey(machine, self, args[0], site);
  if (name === 'call' || name === 'apply')
    return machine.call(self, {
      site,
      self: args[0],
      args: name === 'call' ? args.slice(1) : itemsOf(machine, args[1] ?? []),
    });
  if (self instanceof Map || self instanceof Set) return onKeyed(machine, self, name, call);
  if (Array.isArray(self)) return onArray(machine, self, name, call);
  if (!(self instanceof Unknown)) return onPrimitive(machine, name, call);

  requirePresent(self);
  const hasIt = (test: (value: unknown) => boolean): boolean =>
    self.samples.some(({ value }) => test(value) && name in Object(value));
  // Nothing says that it is an array, and `find(id)` is no array's.
  const isOthers = self.isVague && (TESTING.test(name) || CALLING.test(name)) && !isCallable(args[0]);
  if (isOthers) return opaque(machine, site, [self, ...args], name);
  const isArray =
    hasIt(Array.isArray) &&
    (!hasIt(isPrimitive) || (!self.isVague && holds(machine.run, self, 'is an array', Array.isArray)));
  return isArray ? onArray(machine, itemsOf(machine, self), name, call) : onPrimitive(machine, name, call);
}

function isCallable(value: unknown): boolean {
  return value instanceof Closure || typeof value === 'function';
}

/** A function that a built-in can call. */
export function callback(machine: Machine, callee: unknown, site: TS.Node): (...args: unknown[]) => unknown {
  if (callee instanceof Closure) callee.isHandedOver = true;
  return (...args) =>
    callee instanceof Closure ? machine.invoke(callee, undefined, args) : machine.call(callee, { site, args });
}

function onArray(machine: Machine, items: unknown[], name: string, { args, site, nodes }: Call): unknown {
  const { run } = machine;
  const apply = (...given: readonly unknown[]): unknown =>
    natively(() => Reflect.apply(Reflect.get(items, name) as () => unknown, items, given));
  const opened = (value: unknown): unknown =>
    value instanceof Unknown && !value.isVague && holds(run, value, 'is an array', Array.isArray)
      ? itemsOf(machine, value)
      : value;
  const [first] = args;
  if (name !== 'push') requireUnspoilt(run, items);
  if (MUTATORS.has(name)) requireChangeable(items);
  if (items.length > MAX_ITEMS) throw new NotFollowed('it builds a huge array');

  if (TESTING.test(name) || CALLING.test(name)) {
    // What such a callback gives is known by its type, and not by that of the whole call.
    const isByType = first instanceof Unknown || (typeof first === 'function' && isNative(first));
    const each = callback(machine, first, (isByType && nodes?.[0]) || site);
    const finish = TESTING.test(name)
      ? (result: unknown) => isTruthy(run, result)
      : name === 'flatMap'
        ? opened
        : (result: unknown) => result;
    return apply((...given: unknown[]) => finish(each(...given)), ...args.slice(1));
  }
  if (name === 'includes' || name === 'indexOf') {
    const index = holdsUnknown(items)
      ? items.findIndex((item) => areEqual(machine, item, first, site))
      : indexAmong(run, first, items);
    return name === 'includes' ? index >= 0 : index;
  }
  if (name === 'join' || name === 'toString') {
    const fragment = items.find(isFragment);
    if (fragment) stringified(fragment, site);
    return derive(machine, site, 'join', [first ?? ',', ...items], (separator: string, ...parts: unknown[]) =>
      parts.join(separator),
    );
  }
  // Any order will do where it can't be worked out.
  if (name === 'sort' || name === 'toSorted') {
    if (holdsUnknown(items) || items.some(isFragment)) return name === 'sort' ? items : [...items];
    const order = first === undefined ? undefined : callback(machine, first, site);
    return apply(order && ((a: unknown, b: unknown) => concrete(run, order(a, b), 'sort()')));
  }
  if (name === 'concat') return apply(...args.map(opened));
  if (name === 'flat') return natively(() => items.map(opened).flat(Number(first ?? 1)));
  if (name === 'push' || name === 'unshift') return apply(...args);
  const exact = args.map((arg, index) => (name === 'fill' && index === 0 ? arg : index > 1 ? arg : settled(run, arg)));
  const isOpen = exact.some((arg, index) => arg instanceof Unknown && index < 2 && name !== 'fill');
  if (isOpen && MUTATORS.has(name))
    run.spoilt.set(items, `${shown(site)} changes an array in a way that can't be followed`);
  return isOpen ? opaque(machine, site, [items, ...args]) : apply(...exact);
}

function onKeyed(
  machine: Machine,
  holder: Map<unknown, unknown> | Set<unknown>,
  name: string,
  { args, site }: Call,
): unknown {
  const { run } = machine;
  requireUnspoilt(run, holder);
  if (MUTATORS.has(name)) requireChangeable(holder);
  const apply = (...given: readonly unknown[]): unknown =>
    natively(() => Reflect.apply(Reflect.get(holder, name) as () => unknown, holder, given));
  if (name === 'forEach') return apply(callback(machine, args[0], site));
  if (!/^(?:has|get|set|add|delete)$/.test(name)) return apply(...args);
  return apply(keyIn(machine, holder, args[0], site), args[1]);
}

/** The key of a map or a set that equals this one, or else this one. */
export function keyIn(
  machine: Machine,
  holder: Map<unknown, unknown> | Set<unknown>,
  given: unknown,
  site: TS.Node,
): unknown {
  const key = settled(machine.run, given);
  const keys = [...holder.keys()];
  // Two values that may be anything are taken to differ.
  if (holder.has(key) || (key instanceof Unknown && holdsUnknown(keys))) return key;
  const index = holdsUnknown(keys)
    ? keys.findIndex((each) => areEqual(machine, each, key, site))
    : indexAmong(machine.run, key, keys);
  return index < 0 ? key : keys[index];
}

function onPrimitive(machine: Machine, name: string, { self, args, site }: Call): unknown {
  const { run } = machine;
  const [first] = args;
  if (self instanceof Unknown) {
    self.assume((value) => name in Object(value));
    if (typeof first === 'string' && /^(?:startsWith|endsWith|includes)$/.test(name))
      for (const input of inputsOf(self))
        input.offer([name === 'startsWith' ? { value: first, isPrefix: true } : { value: `abc${first}` }]);
  }
  const [pattern, subject] = self instanceof RegExp ? [self, first] : [first, self];
  const texts = pattern instanceof RegExp && /^(?:test|exec|match)$/.test(name) ? textsMatching(pattern) : [];
  if (subject instanceof Unknown) for (const input of inputsOf(subject)) input.offer(texts.map((value) => ({ value })));
  if (/^(?:repeat|pad)/.test(name) && typeof first === 'number' && first > MAX_ITEMS)
    throw new NotFollowed('it builds a huge text');
  // A date is a value here, whose changes are not followed.
  if (self instanceof Date && name.startsWith('set')) return opaque(machine, site);
  const given = args.map((arg) => {
    const each = isCallable(arg) && callback(machine, arg, site);
    return each ? (...parts: unknown[]): unknown => concrete(run, each(...parts), `${name}()`) : arg;
  });
  const result = derive(
    machine,
    site,
    name,
    [self, ...given],
    (value: Record<string, () => unknown> | undefined, ...rest: unknown[]) =>
      value?.[name] ? Reflect.apply(value[name], value, rest) : FAILS,
  );
  if (texts.length > 0 && result instanceof Unknown && result.formula && !(subject as Unknown).formula)
    result.formula.isCovered = true;
  if (name === 'split' && result instanceof Unknown)
    result.assume((value) => !Array.isArray(value) || value.length > 0);
  return result;
}

/** The inputs that an unknown is computed from, or else itself. */
function inputsOf(unknown: Unknown): Unknown[] {
  return unknown.formula
    ? unknown.formula.inputs.filter((each) => each instanceof Unknown).flatMap(inputsOf)
    : [unknown];
}
