import type TS from 'typescript';
import { isFragment } from '../../core/index.js';
import { construct } from './classes.js';
import { entriesOf, hasKey, itemsOf, spreadInto } from './collections.js';
import { holds, indexAmong, isTruthy } from './decide.js';
import { derive, natively, opaque } from './derive.js';
import { ClassValue, isOwned, own } from './machine.js';
import type { Call, Machine } from './machine.js';
import { MAX_ITEMS, writeMember } from './members.js';
import { callback, keyIn } from './methods.js';
import { stringified } from './operators.js';
import { regExpOf } from './patterns.js';
import { isNothing } from './samples.js';
import { Abandoned, NotFollowed } from './signals.js';
import { Unknown } from './unknown.js';

// The language's own functions and constructors. Only the pure ones are ever called.

type Handler = (machine: Machine, args: readonly unknown[], site: TS.Node, self: unknown) => unknown;

const listed = (machine: Machine, value: unknown, site: TS.Node): [unknown, unknown][] =>
  entriesOf(machine, value, site, true);

const HANDLERS = new Map<unknown, Handler>([
  [Boolean, ({ run }, [value]) => isTruthy(run, value)],
  [Array.isArray, ({ run }, [value]) => holds(run, value, 'is an array', Array.isArray)],
  [Array.from, arrayFrom],
  [Array.of, (_, args) => [...args]],
  [Array, (machine, args, site) => create(machine, Array, { site, args })],
  [Object.keys, (machine, [value], site) => listed(machine, value, site).map(([key]) => key)],
  [Object.values, (machine, [value], site) => listed(machine, value, site).map(([, each]) => each)],
  [Object.entries, (machine, [value], site) => listed(machine, value, site)],
  [Object.fromEntries, fromEntries],
  [Object.assign, assignAll],
  [Object.freeze, (_, [value]) => value],
  [Object.create, () => own({})],
  [Object.hasOwn, (machine, [holder, key], site) => hasKey(machine, holder, key, site)],
  [Object.prototype.hasOwnProperty, (machine, [key], site, self) => hasKey(machine, self, key, site)],
  [Promise.resolve, (_, [value]) => value],
  [Promise.all, (_, [values]) => values],
]);

const functionsOf = (holder: object): unknown[] =>
  Object.getOwnPropertyNames(holder).map((name) => Reflect.get(holder, name) as unknown);

const PURE: ReadonlySet<unknown> = new Set([
  ...[String, Number, BigInt, parseInt, parseFloat, isNaN, isFinite, encodeURIComponent, decodeURIComponent],
  ...[JSON.stringify, Number.isInteger, Number.isSafeInteger, Number.isFinite, Number.isNaN, String.fromCharCode],
  ...functionsOf(Math).filter((each) => each !== Math.random),
]);

export function callNative(
  machine: Machine,
  callee: (...args: unknown[]) => unknown,
  { site, args, self }: Call,
): unknown {
  const handler = HANDLERS.get(callee);
  if (handler) return handler(machine, args, site, self);
  if (callee === String && isFragment(args[0])) stringified(args[0], site);
  // As a callback, it would get the index and the array too.
  const given = callee === String || callee === Number ? args.slice(0, 1) : args;
  return PURE.has(callee) ? derive(machine, site, callee.name, given, callee) : opaque(machine, site, args);
}

function arrayFrom(machine: Machine, [source, map]: readonly unknown[], site: TS.Node): unknown[] {
  const items = isOwned(source)
    ? (create(machine, Array, { site, args: [source.length] }) as unknown[])
    : itemsOf(machine, source);
  return map === undefined ? Array.from(items) : Array.from(items, callback(machine, map, site));
}

function fromEntries(machine: Machine, [entries]: readonly unknown[]): object {
  const object = own({});
  for (const [key, value] of itemsOf(machine, entries).map((entry) => itemsOf(machine, entry)))
    writeMember(machine, object, key, value);
  return object;
}

function assignAll(machine: Machine, [target, ...sources]: readonly unknown[], site: TS.Node): unknown {
  if (!isOwned(target)) return opaque(machine, site, [target, ...sources]);
  for (const source of sources) spreadInto(machine, target, source, site);
  return target;
}

/** `new` */
export function create(machine: Machine, type: unknown, { site, args }: Call): unknown {
  const [first] = args;
  if (type instanceof ClassValue) return construct(machine, type, args);
  if (type === RegExp) return derive(machine, site, 'RegExp', args, regExpOf);
  if (type === Array && args.length === 1) {
    if (first instanceof Unknown) first.offer([1, 2].map((value) => ({ value, isExact: true })));
    const length = first instanceof Unknown ? indexAmong(machine.run, first, [0, 1, 2]) : Number(first);
    if (length < 0) throw new Abandoned();
    if (!(length <= MAX_ITEMS)) throw new NotFollowed('it builds a huge array');
    return natively(() => new Array<unknown>(length));
  }
  if (type === Array) return [...args];
  if (type !== Map && type !== Set) return machine.call(opaque(machine, site), { site, args });
  const holder = type === Map ? new Map<unknown, unknown>() : new Set<unknown>();
  for (const item of isNothing(first) ? [] : itemsOf(machine, first)) {
    const [key, value] = holder instanceof Map ? itemsOf(machine, item) : [item];
    if (holder instanceof Map) holder.set(keyIn(machine, holder, key, site), value);
    else holder.add(keyIn(machine, holder, key, site));
  }
  return holder;
}
