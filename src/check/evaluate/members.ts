import type TS from 'typescript';
import { SqlweaveError, isFragment } from '../../core/index.js';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import {
  enclosingFunction,
  isAccess,
  isAssignment,
  isChanged,
  isFunction,
  shown,
  valueOfDeclaration,
} from '../source/syntax.js';
import { hasFlags, holdsSql, typeOfProperty } from '../source/types.js';
import { itemsOf } from './collections.js';
import { FAILS, concrete, indexAmong, memberOfUnion, settled } from './decide.js';
import { opaque } from './derive.js';
import { classOf, constructed } from './instances.js';
import { ClassValue, Closure, Maybe, emptyScope, isOwned } from './machine.js';
import type { Machine } from './machine.js';
import type { Run } from './run.js';
import { isNothing, isPrimitive, samplesOf } from './samples.js';
import type { Sample } from './samples.js';
import { NotFollowed, Refused, Thrown } from './signals.js';
import { Unknown } from './unknown.js';

// Reading and writing properties, of known values and of unknown ones.

/** They lead to the language's own objects, which are shared with this process. */
const FORBIDDEN = /^(?:constructor|prototype|__proto__)$/;

/** A property whose value is worked out when it is read. */
export class Getter {
  constructor(readonly read: (holder: unknown) => unknown) {}
}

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
  const { checker } = project;
  if (holder.items) return readMember(machine, holder.items, name, node);
  if (holder.members.has(name)) return holder.members.get(name);
  const exact =
    holder.formula && holder.samples.some(({ value }) => !isPrimitive(value)) ? settled(run, holder) : holder;
  if (exact !== holder) return readMember(machine, exact, name, node);
  requirePresent(holder);

  // An input may be an empty array. What a query gave is trusted to have the row that the code reads.
  const isInputArray =
    holder.provenance.owner &&
    !holder.provenance.guess &&
    !holder.formula &&
    !holder.isVague &&
    holder.samples.every(({ value }) => Array.isArray(value));
  if (isInputArray && /^[01]$/.test(name)) return itemsOf(machine, holder)[Number(name)];

  const isSized = (value: unknown): value is { length: number } => typeof value === 'string' || Array.isArray(value);
  if (name === 'length' && holder.samples.some(({ value }) => isSized(value))) {
    const length = run.unknown(
      `${holder.key}.length`,
      `${holder.label}.length`,
      checker.getNumberType(),
      holder.provenance,
    );
    holder.assume(isSized);
    if (length.provenance.guess !== length.key)
      length.formula ??= { inputs: [holder], compute: (value: string) => value.length };
    return length;
  }

  const typeIn = (type: TS.Type): TS.Type | undefined => typeOfProperty(checker, checker.getApparentType(type), name);
  const isShared = holder.isVague || new Set(holder.samples.map(({ type }) => typeIn(type))).size === 1;
  const isOfUnion = new Set(holder.pool.filter(({ value }) => !isNothing(value)).map(({ type }) => type)).size > 1;
  const declaredType = isShared ? (holder.samples.at(-1) as Sample).type : memberOfUnion(run, holder);
  const holderType = classOf(machine, holder, declaredType, name);
  const property = holder.isVague ? undefined : checker.getPropertyOfType(checker.getApparentType(holderType), name);
  if (property && isSetByConstructor(project, property)) {
    run.hasConstructedField = true;
    const instance = run.constructs && constructed(machine, holder, declaredType);
    if (instance) return readMember(machine, instance, name, node);
  }
  const written = property && writtenMember(machine, property, holder);
  if (written) return written.value;

  const indexed =
    property || holder.isVague
      ? undefined
      : checker.getIndexTypeOfType(holderType, /^\d+$/.test(name) ? ts.IndexKind.Number : ts.IndexKind.String);
  const isPlain = holder.samples.every(
    ({ value }) => isPrimitive(value) || Array.isArray(value) || value instanceof Date,
  );
  if (!property && !indexed && (isOfUnion || isPlain) && !holder.isVague) return undefined;
  const member = childOf(run, holder, name, typeIn(holderType) ?? indexed ?? checker.getAnyType());
  const isOptional = property !== undefined && (property.flags & ts.SymbolFlags.Optional) !== 0;
  const lengths = holder.samples.map(({ value }) => (Array.isArray(value) ? value.length : 0));
  if ((indexed || isOptional) && !(Math.min(...lengths) > Number(name))) loosen(checker, member);
  if (holder.formula || (indexed && holder.samples.every(({ value }) => typeof value === 'string'))) {
    member.formula = {
      inputs: [holder],
      compute: (whole: Record<string, unknown> | undefined) => (isNothing(whole) ? FAILS : whole[name]),
    };
    member.provenance = holder.provenance;
  }
  holder.members.set(name, member);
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

/** A member whose value the source gives: a method, or a property that is set once. */
function writtenMember(
  machine: Machine,
  property: TS.Symbol,
  holder: Unknown,
): { readonly value: unknown } | undefined {
  const { project } = machine;
  const declaration = property.declarations?.find(isFunction) ?? property.valueDeclaration;
  if (declaration === undefined || !project.isOwn(declaration)) return undefined;
  const scope = emptyScope(holder);
  if (isFunction(declaration)) {
    const closure = machine.closure(declaration, scope);
    return { value: ts.isGetAccessor(declaration) ? machine.invoke(closure, holder, []) : closure };
  }
  const isField = ts.isClassLike(declaration.parent) || isAssignment(declaration);
  const type = project.checker.getTypeOfSymbol(property);
  // The type of a literal is often used for other objects of its shape, as `typeof defaults` is.
  if (!isField && type.getCallSignatures().length === 0 && !holdsSql(project.checker, type)) return undefined;
  const source = ts.isShorthandPropertyAssignment(declaration) ? declaration.name : onlyValueOf(project, declaration);
  if (source === undefined) return undefined;
  const value = machine.evaluate(source, scope);
  holder.members.set(property.name, value);
  return { value };
}

/** The places where a property is changed. */
function changesOf(project: Project, declaration: TS.Declaration): TS.Node[] {
  const name = ts.getNameOfDeclaration(declaration);
  return (name ? project.referencesTo(name) : [])
    .map(({ parent }) => parent)
    .filter((access) => isAccess(access) && isChanged(access));
}

function isSetByConstructor(project: Project, { valueDeclaration }: TS.Symbol): boolean {
  if (!valueDeclaration || !project.isOwn(valueDeclaration) || !ts.findAncestor(valueDeclaration, ts.isClassLike))
    return false;
  const changers = changesOf(project, valueDeclaration).map(enclosingFunction);
  return (
    (ts.isParameter(valueDeclaration) || changers.length > 0) &&
    changers.every((each) => each && ts.isConstructorDeclaration(each))
  );
}

/** What a property is set to, if that happens once, where it is declared or in the constructor, and it is never changed. */
function onlyValueOf(project: Project, declaration: TS.Declaration): TS.Expression | undefined {
  const assigned = changesOf(project, declaration).map((access) => {
    const statement = access.parent.parent;
    const isPlain =
      isAssignment(access.parent) &&
      ts.isExpressionStatement(statement) &&
      ts.isConstructorDeclaration(statement.parent.parent);
    return isPlain ? (access.parent as TS.BinaryExpression).right : undefined;
  });
  const values = new Set([...assigned, ...[valueOfDeclaration(declaration) ?? []].flat()]);
  return values.size === 1 ? [...values][0] : undefined;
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
