import type TS from 'typescript';
import { SqlweaveError, isFragment } from '../../core/index.js';
import { shown } from '../source/syntax.js';
import { hasKey } from './collections.js';
import { decide, hintsNear, holds, isTruthy, settled } from './decide.js';
import { derive, natively, opaque } from './derive.js';
import { ClassValue, Closure } from './machine.js';
import type { Machine } from './machine.js';
import { isPrimitive, samplesOf } from './samples.js';
import { NotFollowed, Refused } from './signals.js';
import { Unknown } from './unknown.js';

type Operation = (left: number, right: number) => unknown;

const ARITHMETIC: Readonly<Record<string, Operation>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => Number(a) ** Number(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => Number(a) << Number(b),
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
};

const COMPARISONS: Readonly<Record<string, Operation>> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
  '==': (a, b) => a == b,
  '!=': (a, b) => a != b,
};

/** Any binary operator that takes the values of both its sides. */
export function operate(machine: Machine, sign: string, left: unknown, right: unknown, node: TS.Node): unknown {
  if (sign === 'in') return hasKey(machine, right, left, node);
  if (sign === 'instanceof') return isInstance(machine, left, right, node);
  const arithmetic = ARITHMETIC[sign];
  if (arithmetic === undefined) return compare(machine, sign, left, right, node);
  // A fragment refuses to become text.
  if (isFragment(left) || isFragment(right)) return stringified(isFragment(left) ? left : right, node);
  const result = derive(machine, node, sign, [left, right], arithmetic);
  if (typeof result === 'string' && result.length > MAX_TEXT) throw new NotFollowed('it builds a huge text');
  return result;
}

export const MAX_TEXT = 10_000_000;

export function stringified(fragment: unknown, node: TS.Node): never {
  try {
    String(fragment);
  } catch (error) {
    if (error instanceof SqlweaveError) throw new Refused(error.code, error.message, node);
  }
  throw new NotFollowed(`${shown(node)} turns a fragment into text`);
}

/** It is decided at once where one side is known, since that side says which samples to try. */
export function compare(machine: Machine, sign: string, left: unknown, right: unknown, node: TS.Node): unknown {
  const { run } = machine;
  const operation = COMPARISONS[sign] as Operation;
  const isEquality = /^[=!]=/.test(sign);
  const areBothOpen = left instanceof Unknown && right instanceof Unknown && left !== right;
  const [one, other] = areBothOpen ? [settled(run, left), settled(run, right)] : [left, right];
  if (one === other && isEquality && one instanceof Unknown) return sign.startsWith('=');
  if (!(one instanceof Unknown) && !(other instanceof Unknown))
    return natively(() => operation(one as number, other as number));
  const known = one instanceof Unknown ? other : one;
  if (!isPrimitive(known)) {
    // `a !== b` must be the opposite of `a === b`.
    const asked = isEquality ? '===' : sign;
    const same =
      one instanceof Unknown && other instanceof Unknown
        ? (derive(machine, node, asked, [one, other], COMPARISONS[asked] as Operation) as Unknown)
        : opaque(machine, node, [one, other], asked);
    same.label = [one, other].map((each) => (each instanceof Unknown ? each.label : 'an object')).join(` ${asked} `);
    same.retype(machine.project.checker.getBooleanType(), samplesOf(run.checker, run.checker.getBooleanType()));
    return isEquality ? isTruthy(run, same) === sign.startsWith('=') : same;
  }
  const ask = (value: number): boolean =>
    Boolean(one === known ? operation(known as number, value) : operation(value, known as number));
  const name = `${one === known ? 'after' : 'before'} ${sign} ${typeof known} ${String(known)}`;
  return holds(run, one === known ? other : one, name, ask, hintsNear(known, isEquality));
}

export function areEqual(machine: Machine, left: unknown, right: unknown, node: TS.Node): boolean {
  return isTruthy(machine.run, compare(machine, '===', left, right, node));
}

function isInstance(machine: Machine, value: unknown, type: unknown, node: TS.Node): unknown {
  if (type instanceof ClassValue && !(value instanceof Unknown))
    return Object.prototype.isPrototypeOf.call(type.members, value as object);
  if ((type === Date || type === Array) && !(value instanceof Unknown && value.isVague))
    return holds(
      machine.run,
      value,
      `is a ${(type as DateConstructor).name}`,
      (each: unknown) => each instanceof (type as DateConstructor),
    );
  return typeof type === 'function' && !(value instanceof Unknown)
    ? value instanceof type
    : opaque(machine, node, [value, type], 'instanceof');
}

export function typeOfValue(machine: Machine, value: unknown): string {
  const ask = (each: unknown): string =>
    each instanceof Closure || each instanceof ClassValue ? 'function' : typeof each;
  return decide(machine.run, value, { name: 'typeof', ask });
}
