import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { awaited, itemTypeOf, membersOf, nameOfType, typeOfProperty } from '../source/types.js';
import { concrete, decide, holds, indexAmong, isNullish, isTruthy, memberOfUnion, settled } from './decide.js';
import { Closure } from './machine.js';
import type { Machine } from './machine.js';
import { childOf, readMember, requirePresent, requireUnspoilt, writeMember } from './members.js';
import type { Run } from './run.js';
import { isNothing, isPrimitive } from './samples.js';
import { Thrown } from './signals.js';
import { Unknown } from './unknown.js';

// The items and the properties of values that may be unknown.

/** An unknown array has none, one or two items, or as many as the code compares its length with. */
export function itemsOf(machine: Machine, value: unknown): unknown[] {
  const { run, project } = machine;
  const exact = value instanceof Unknown && !value.items ? settled(run, value) : value;
  if (!(exact instanceof Unknown)) {
    requireUnspoilt(run, exact);
    if (isNothing(exact) || typeof (exact as Iterable<unknown>)[Symbol.iterator] !== 'function') throw new Thrown();
    return Array.isArray(exact) ? exact : [...(exact as Iterable<unknown>)];
  }
  if (exact.items) return exact.items;
  requirePresent(exact);
  if (exact.formula) [exact.formula, exact.provenance] = [undefined, { ...exact.provenance, guess: exact.key }];
  exact.assume(Array.isArray);
  const { checker } = project;
  const isArray = exact.samples.every((sample) => Array.isArray(sample.value));
  const type = exact.isVague ? exact.type : memberOfUnion(run, exact);
  const length = isArray
    ? decide(run, exact, { name: 'has the length', ask: (each) => (each as unknown[]).length })
    : lengthOfOther(run, exact);
  const itemType = itemTypeOf(checker, type) ?? iteratedType(checker, type) ?? checker.getAnyType();
  exact.items = Array.from({ length }, (_, index) => {
    const item =
      exact.members.get(String(index)) ??
      childOf(run, exact, String(index), typeOfProperty(checker, type, String(index)) ?? itemType);
    if (item instanceof Unknown && item.isLoose) item.assume((each) => each !== undefined);
    return item;
  });
  return exact.items;
}

/** A set, a map or a stream. */
function lengthOfOther(run: Run, unknown: Unknown): number {
  const size = unknown.members.get('size');
  if (size !== undefined) return isTruthy(run, size) ? 1 : 0;
  const counts = ['no item', '1 item', '2 items'].map((count) => `${unknown.label} has ${count}`);
  return counts.indexOf(run.choose(`${unknown.key} has the length`, counts));
}

/** What `for…of` gives, by the type of the iterator's result. */
function iteratedType(checker: TS.TypeChecker, type: TS.Type): TS.Type | undefined {
  const resultOf = (symbol: TS.Symbol | undefined): TS.Type | undefined => {
    const result = symbol && checker.getTypeOfSymbol(symbol).getCallSignatures()[0]?.getReturnType();
    return result && awaited(checker, result);
  };
  const iterator = resultOf(type.getProperties().find(({ name }) => /^__@(?:asyncI|i)terator/.test(name)));
  const results = resultOf(iterator?.getProperty('next'));
  const yielded = results && membersOf(checker, results).find((each) => nameOfType(each) === 'IteratorYieldResult');
  return yielded && typeOfProperty(checker, yielded, 'value');
}

/**
 * The keys and values of an object. An optional property of an unknown one is listed as a value that may be missing,
 * unless `isCounted`: then whether it is there is decided.
 */
export function entriesOf(machine: Machine, value: unknown, node: TS.Node, isCounted: boolean): [unknown, unknown][] {
  const { run, project } = machine;
  if (!(value instanceof Unknown)) {
    requireUnspoilt(run, value);
    if (isNothing(value) || value instanceof Closure) return [];
    const entries = Object.keys(value).map((key): [string, unknown] => [key, readMember(machine, value, key, node)]);
    const spread = spreadKeys.get(value);
    return entries.filter(([key, each]) => !(isCounted && spread?.has(key) && isUndefined(run, each)));
  }
  if (isNullish(run, value)) return [];
  if (value.items || value.samples.every((sample) => Array.isArray(sample.value)))
    return Object.entries(itemsOf(machine, value));

  const type = value.isVague ? value.type : memberOfUnion(run, value);
  const properties = type
    .getProperties()
    .filter(
      ({ name, flags }) => name !== 'constructor' && !(flags & (ts.SymbolFlags.Method | ts.SymbolFlags.Accessor)),
    );
  const optional = new Set(properties.filter(({ flags }) => flags & ts.SymbolFlags.Optional).map(({ name }) => name));
  const names = new Set([...properties.map(({ name }) => name), ...value.members.keys()]);
  const entries = [...names].map((name): [unknown, unknown] => [name, readMember(machine, value, name, node)]);
  const named = entries.filter(
    ([name, each]) => !(isCounted && optional.has(name as string) && isUndefined(run, each)),
  );

  const { checker } = project;
  const rest =
    value.isVague || names.size === 0 ? (type.getStringIndexType() ?? checker.getAnyType()) : type.getStringIndexType();
  const counts = [`${value.label} has no other key`, `${value.label} has a key`];
  if (rest === undefined || run.choose(`${value.key} has keys`, counts) === counts[0]) return named;
  const key = run.unknown(`${value.key} key`, `a key of ${value.label}`, checker.getStringType(), value.provenance);
  return [
    ...named,
    [key, run.unknown(`[](${value.key},${key.key})`, `a value of ${value.label}`, rest, value.provenance)],
  ];
}

export function isUndefined(run: Run, value: unknown): boolean {
  return holds(run, value, 'is undefined', (each) => each === undefined);
}

/** For each object, the keys that it took from an unknown one, and so may not have at all. */
const spreadKeys = new WeakMap<object, Set<string>>();

/** `{ ...target, ...source }`. A property that may be missing leaves the earlier value where it is. */
export function spreadInto(machine: Machine, target: Record<string, unknown>, source: unknown, node: TS.Node): void {
  const { run } = machine;
  for (const [key, value] of entriesOf(machine, source, node, false)) {
    const name = String(concrete(run, key, 'the name of a property'));
    const mayLack = source instanceof Unknown || spreadKeys.get(source as object)?.has(name) === true;
    if (mayLack && Object.hasOwn(target, name) && isUndefined(run, value)) continue;
    if (mayLack) spreadKeys.set(target, (spreadKeys.get(target) ?? new Set<string>()).add(name));
    writeMember(machine, target, name, value);
  }
}

/** `key in holder` */
export function hasKey(machine: Machine, holder: unknown, key: unknown, node: TS.Node): boolean {
  const { run, project } = machine;
  if (!(holder instanceof Unknown)) {
    if (isPrimitive(holder)) throw new Thrown();
    if (key instanceof Unknown) return indexAmong(run, key, Object.keys(holder as object)) >= 0;
    const name = String(key);
    return (
      name in (holder as object) &&
      !(spreadKeys.get(holder as object)?.has(name) && isUndefined(run, readMember(machine, holder, name, node)))
    );
  }
  const name = settled(run, key);
  if (typeof name === 'string' && !holder.isVague) {
    requirePresent(holder);
    const property = project.checker.getPropertyOfType(memberOfUnion(run, holder), name);
    if (property && !(property.flags & ts.SymbolFlags.Optional)) return true;
  }
  return !isUndefined(run, readMember(machine, holder, name, node));
}
