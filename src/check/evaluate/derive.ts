import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import type { Project } from '../source/project.js';
import { isAccess, isAssigned, isWrapper, shown, walk } from '../source/syntax.js';
import { awaited, isVague } from '../source/types.js';
import { isOwned } from './machine.js';
import type { Closure, Machine } from './machine.js';
import { isNothing, isPrimitive, samplesOf } from './samples.js';
import { Thrown, isSignal } from './signals.js';
import { Unknown } from './unknown.js';
import type { Formula, Provenance } from './unknown.js';

// Unknowns that come from other values.

export function unknownsIn(values: readonly unknown[], depth = 2): Unknown[] {
  return values.flatMap((value) => {
    if (value instanceof Unknown) return value;
    return depth > 0 && (Array.isArray(value) || isOwned(value)) ? unknownsIn(Object.values(value), depth - 1) : [];
  });
}

export function holdsUnknown(values: readonly unknown[]): boolean {
  return unknownsIn(values, 6).length > 0;
}

function provenanceOf(inputs: readonly unknown[], key: string, isGuess: boolean): Provenance {
  const unknowns = unknownsIn(inputs);
  const sources = [...new Set(unknowns.flatMap(({ provenance }) => provenance.sources))];
  const { owner } = unknowns.find(({ provenance }) => provenance.owner)?.provenance ?? {};
  return { sources: sources.length > 0 ? sources : [key], owner, guess: isGuess ? key : undefined };
}

/** Equal for equal inputs; `undefined` if one of them has no such spelling. */
function keyOf(operation: string, inputs: readonly unknown[]): string | undefined {
  const keys = inputs.map((input) => {
    if (input instanceof Unknown) return input.key;
    return isPrimitive(input) || input instanceof RegExp ? `${typeof input} ${String(input)}` : undefined;
  });
  const key = `${operation}(${keys.join()})`;
  return keys.includes(undefined) || key.length > 2000 ? undefined : key;
}

/** The result of a pure operation: really computed if its inputs are known, and else an unknown that can be, later. */
export function derive(
  machine: Machine,
  node: TS.Node,
  operation: string,
  inputs: readonly unknown[],
  compute: Formula['compute'],
): unknown {
  const { run, project } = machine;
  if (!holdsUnknown(inputs)) return natively(() => compute(...(inputs as never[])));
  // The sample of an object is only a shell, from which nothing can be computed.
  const isComputable = inputs.every((input) =>
    input instanceof Unknown
      ? input.isVague || input.samples.every(({ value }) => isPrimitive(value))
      : !holdsUnknown([input]),
  );
  const key = keyOf(operation, inputs) ?? run.freshKey(node);
  const result = run.unknown(
    key,
    shownOnce(node),
    resultTypeAt(project, node),
    provenanceOf(inputs, key, !isComputable),
  );
  if (result.provenance.guess === undefined) result.formula ??= { inputs, compute };
  return result;
}

/** The result of something that is not followed. With `operation`, equal inputs are taken to give an equal result. */
export function opaque(machine: Machine, node: TS.Node, inputs: readonly unknown[] = [], operation?: string): Unknown {
  const { run, project } = machine;
  const declared = resultTypeAt(project, node);
  const type = awaited(project.checker, declared);
  // What is waited for comes from outside, and is free of the arguments.
  const isOutside = type !== declared;
  const key = (operation !== undefined && !isOutside && keyOf(operation, inputs)) || run.freshKey(node);
  return run.unknown(key, shownOnce(node), type, provenanceOf(isOutside ? [] : inputs, key, !isOutside));
}

/** Where the node is a function that is passed as a callback, the type of what it gives. */
function resultTypeAt(project: Project, node: TS.Node): TS.Type {
  const type = project.typeAt(node);
  const isPassed =
    ts.isCallExpression(node.parent) && node.parent.arguments[0] === node && (ts.isIdentifier(node) || isAccess(node));
  return (isPassed && type.getCallSignatures()[0]?.getReturnType()) || type;
}

const labels = new WeakMap<TS.Node, string>();

/** The variable that a result is stored in names it better than its source does. */
function shownOnce(node: TS.Node): string {
  let label = labels.get(node);
  if (label === undefined) {
    let { parent } = node;
    while (isWrapper(parent)) parent = parent.parent;
    labels.set(
      node,
      (label = ts.isVariableDeclaration(parent) && ts.isIdentifier(parent.name) ? parent.name.text : shown(node)),
    );
  }
  return label;
}

/** Runs a built-in. Its error is one that the user's code would meet too. */
export function natively<Result>(compute: () => Result): Result {
  try {
    return compute();
  } catch (error) {
    throw isSignal(error) ? error : new Thrown();
  }
}

/** Narrows an unknown by the type that the compiler gives it here, which knows of casts and of guards that were not followed. */
export function narrowed(machine: Machine, value: unknown, node: TS.Node): unknown {
  if (!(value instanceof Unknown)) return value;
  const { checker } = machine.project;
  const type = machine.project.typeAt(node);
  if (type === value.type || isVague(type) || type.flags & ts.TypeFlags.Never) return value;
  const claimed = samplesOf(checker, type);
  if (claimed.some((sample) => isVague(sample.type))) return value;
  if (value.isVague || (!value.isFinite && claimed.every(({ isExact }) => isExact))) value.retype(type, claimed);
  else if (value.samples.some((sample) => isNothing(sample.value)))
    value.assume((each) => !isNothing(each) || claimed.some((sample) => sample.value === each));
  return value;
}

/** Nothing says how often this function has run, so nothing is known of the variables round it that it assigns. */
export function forgetAssigned(machine: Machine, { node, scope }: Closure): void {
  walk(node.body, (part) => {
    const variable = ts.isIdentifier(part) && isAssigned(part) ? machine.project.declarationOf(part) : undefined;
    const name = (variable as TS.VariableDeclaration | undefined)?.name;
    if (variable && name) scope.holderOf(variable)?.variables.set(variable, opaque(machine, name));
  });
}
