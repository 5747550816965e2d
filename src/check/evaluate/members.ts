import type TS from 'typescript';
import { SqlweaveError, isFragment } from '../../core/index.js';
import { ts } from '../source/compiler.js';
import { shown } from '../source/syntax.js';
import { hasFlags, propertyOf, typeOfProperty } from '../source/types.js';
import { FAILS, concrete, indexAmong, lengthOf, memberOfUnion, settled } from './decide.js';
import { opaque } from './derive.js';
import { isSetByConstructor, writtenMember } from './fields.js';
import { classOf, constructed } from './instances.js';
import { ClassValue, Closure, Getter, Maybe, isOwned } from './machine.js';
import type { Machine } from './machine.js';
import { isFreshKey } from './run.js';
import type { Run } from './run.js';
import { isNothing, isPrimitive, samplesOf } from './samples.js';
import type { Sample } from './samples.js';
import { NotFollowed, Refused, Thrown } from './signals.js';
import { Unknown } from './unknown.js';
import { schemaOfMember, validate } from './validators.js';

// Reading and writing properties, of known values and of unknown ones.

/** They lead to the language's own objects, which are shared with this process. */
const FORBIDDEN = /^(?:constructor|prototype|__proto__)$/;

export function readMember(machine: Machine, holder: unknown, key: unknown, node: TS.Node): unknown {
  if (key instanceof Unknown) return readUnknownKey(machine, holder, key, node);
  const name = String(key);
  if (holder instanceof Unknown) return memberOfUnknown(machine, holder, name, node);
  if (isNothing(holder)) throw new Thrown();
  if (holder instanceof ClassValue) return readMember(machine, holder.statics, name, node);
  if (holder === Object && name === 'prototype') return { hasOwnProperty: Object.prototype.hasOwnProperty };
  if (FORBIDDEN.test(name) || holder instanceof Closure || holder instanceof Maybe) return opaque(machine, node);
  requireUnspoilt(machine.run, holder);
  try {
    const value = (holder as Record<string, unknown>)[name];
    if (name === 'text' && isFragment(holder)) machine.run.compiled.set(value as string, holder);
    return value instanceof Getter ? value.read(holder) : value;
  } catch (error) {
    // A table refuses a column that it lacks, and a fragment a slip in its text.
    throw error instanceof SqlweaveError ? new Refused(error.code, error.message, node) : error;
  }
}

export function requireUnspoilt(run: Run, value: unknown): void {
  const reason = run.spoilt.get(value as object);
  if (reason !== undefined) throw new NotFollowed(reason);
}

/** A record that is indexed by an unknown gives each of its values in turn. */
function readUnknownKey(machine: Machine, holder: unknown, key: Unknown, node: TS.Node): unknown {
  const { run } = machine;
  const exact = settled(run, key);
  if (!(exact instanceof Unknown)) return readMember(machine, holder, exact, node);
  if (holder instanceof Unknown || isPrimitive(holder) || isFragment(holder))
    return opaque(machine, node, [holder, key], '[]');
  const keys = Object.keys(holder as object);
  const isNumber = key.samples.every(({ value }) => typeof value === 'number');
  const name = keys[indexAmong(run, key, isNumber ? keys.map(Number) : keys)];
  if (name !== undefined) return readMember(machine, holder, name, node);
  // The types say that every key is there, so a miss counts only where the code looks out for one.
  const missing = run.unknown(run.freshKey(node), shown(node), machine.project.checker.getUndefinedType());
  missing.isLoose = !hasFlags(machine.project.checker, machine.project.typeAt(node), ts.TypeFlags.Undefined);
  return missing;
}

/** Goes on only with the states in which reading from it doesn't throw. */
export function requirePresent(unknown: Unknown): void {
  unknown.assume((value) => !isNothing(value));
  if (unknown.samples.every(({ value }) => isNothing(value))) throw new Thrown();
}

function memberOfUnknown(machine: Machine, holder: Unknown, name: string, node: TS.Node): unknown {
  const { run, project } = machine;
  if (holder.items) return readMember(machine, holder.items, name, node);
  if (holder.members.has(name)) return holder.members.get(name);
  const exact =
    holder.formula && holder.samples.some(({ value }) => !isPrimitive(value)) ? settled(run, holder) : holder;
  if (exact !== holder) return readMember(machine, exact, name, node);
  requirePresent(holder);

  if (
    (name === '0' || name === '1') &&
    !holder.isVague &&
    isInputArray(holder) &&
    lengthOf(run, holder) <= Number(name)
  )
    return undefined;

  if (name === 'length' && holder.samples.some(({ value }) => isSized(value))) return lengthOfUnknown(run, holder);

  const declaredType = typeThatHas(run, holder, name);
  const type = classOf(machine, holder, declaredType, name);
  const property = holder.isVague ? undefined : propertyOf(project.checker, type, name);
  if (property && isSetByConstructor(project, property)) {
    run.hasConstructedField = true;
    const instance = run.constructs && constructed(machine, holder, declaredType);
    if (instance) return readMember(machine, instance, name, node);
  }
  const written = property && writtenMember(machine, property, holder);
  if (written) return written.value;
  const member = property
    ? childOf(run, holder, name, project.checker.getTypeOfSymbol(property))
    : undeclaredMember(run, holder, type, name);
  if (member === undefined) return undefined;
  if (property && property.flags & ts.SymbolFlags.Optional) loosen(project.checker, member);
  if (holder.formula || (!property && holder.samples.every(({ value }) => typeof value === 'string'))) {
    const compute = (whole: Record<string, unknown> | undefined): unknown => (isNothing(whole) ? FAILS : whole[name]);
    member.formula = { inputs: [holder], compute, isCovered: holder.formula?.isCovered === true };
    member.provenance = holder.provenance;
  }
  if (holder.schema) validate(project, member, schemaOfMember(project, holder.schema, name));
  holder.members.set(name, member);
  return member;
}

/** An input may be an empty array. What a query gave is trusted to have the row that the code reads. */
function isInputArray({ key, provenance, formula, samples }: Unknown): boolean {
  return !isFreshKey(key) && !provenance.guess && !formula && samples.every(({ value }) => Array.isArray(value));
}

function isSized(value: unknown): value is { length: number } {
  return typeof value === 'string' || Array.isArray(value);
}

function lengthOfUnknown(run: Run, holder: Unknown): Unknown {
  const length = run.unknown(
    `${holder.key}.length`,
    `${holder.label}.length`,
    run.checker.getNumberType(),
    holder.provenance,
  );
  holder.assume(isSized);
  if (length.provenance.guess !== length.key)
    length.formula ??= { inputs: [holder], compute: (value: string) => value.length };
  return length;
}

/** Which member of its union it is, where those differ in this property. */
function typeThatHas(run: Run, holder: Unknown, name: string): TS.Type {
  const { type } = holder.samples.at(-1) as Sample;
  const isAlike = (other: Sample): boolean =>
    other.type === type || typeOfProperty(run.checker, other.type, name) === typeOfProperty(run.checker, type, name);
  return holder.isVague || holder.samples.every(isAlike) ? type : memberOfUnion(run, holder);
}

/** An item, a record's value, or what a cast claims. Gives `undefined` where the type leaves no room for one. */
function undeclaredMember(run: Run, holder: Unknown, type: TS.Type, name: string): Unknown | undefined {
  const { checker } = run;
  if (holder.isVague) return childOf(run, holder, name, checker.getAnyType());
  const indexed = checker.getIndexTypeOfType(type, /^\d+$/.test(name) ? ts.IndexKind.Number : ts.IndexKind.String);
  const isOfUnion = holder.pool.some(
    (each) => !isNothing(each.value) && each.type !== type && each.type !== holder.samples[0]?.type,
  );
  const isPlain = holder.samples.every(
    ({ value }) => isPrimitive(value) || Array.isArray(value) || value instanceof Date,
  );
  if (!indexed && (isOfUnion || isPlain)) return undefined;
  const member = childOf(run, holder, name, indexed ?? checker.getAnyType());
  const isThere = holder.samples.every(({ value }) => Array.isArray(value) && value.length > Number(name));
  if (indexed && !isThere) loosen(checker, member);
  return member;
}

export function childOf(run: Run, holder: Unknown, name: string, type: TS.Type): Unknown {
  const step = /^\d+$/.test(name)
    ? `[${name}]`
    : /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)
      ? `.${name}`
      : `[${JSON.stringify(name)}]`;
  const { guess = holder.formula && holder.key, sources, owner } = holder.provenance;
  const key = holder.key + step;
  const label = holder.label === '' ? name : holder.label + step;

  return run.unknown(key, label, type, { sources: guess === undefined ? [key] : sources, owner, guess });
}

/** Lets it be `undefined`, which its type may not say. */
export function loosen(checker: TS.TypeChecker, unknown: Unknown): void {
  if (unknown.pool.some(({ value }) => value === undefined)) return;
  unknown.retype(unknown.type, [...samplesOf(checker, checker.getUndefinedType()), ...unknown.pool]);
  unknown.isLoose = true;
}

export function writeMember(machine: Machine, holder: unknown, key: unknown, value: unknown): void {
  const name = String(concrete(machine.run, key, 'the name of a property'));
  if (holder instanceof Unknown) return void holder.members.set(name, value);
  if (isNothing(holder)) throw new Thrown();
  if (FORBIDDEN.test(name) || !(isOwned(holder) || Array.isArray(holder))) return;
  requireChangeable(holder);
  if (Array.isArray(holder) && !(Number(name === 'length' ? concrete(machine.run, value, 'length') : name) < MAX_ITEMS))
    return;
  (holder as Record<string, unknown>)[name] = value;
}

export const MAX_ITEMS = 100_000;

/** A module's constants are worked out once for all runs, and are frozen. */
export function requireChangeable(holder: object): void {
  if (Object.isFrozen(holder)) throw new NotFollowed('it changes a constant that other code shares');
}
