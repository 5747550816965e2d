import type TS from 'typescript';
import { ts } from '../source/compiler.js';
import { isBytes, isVague, itemTypeOf, membersOf, nameOfType, unbranded } from '../source/types.js';

/** A value that an unknown may have. An object is an empty shell, and an array has only its length. */
export interface Sample {
  readonly value: unknown;
  /** It stands for itself alone, and not for all the values that behave like it. */
  readonly isExact: boolean;
  /** The member of the unknown's type that it is of. */
  readonly type: TS.Type;
}

/** Two of each, so that one is left if the code compares with the other. */
export const SOME_TEXT = ['abc', 'xyz'] as const;
export const SOME_NUMBERS = [7, 42] as const;

const LENGTHS = [0, 1, 2];

export function shell(length: number): unknown[] {
  return new Array<unknown>(length).fill(undefined);
}

const known = new WeakMap<TS.Type, readonly Sample[]>();

/** The states of a type, from the least given to the most: missing, then falsy, then the rest. */
export function samplesOf(checker: TS.TypeChecker, type: TS.Type): readonly Sample[] {
  let samples = known.get(type);
  if (samples === undefined) {
    const rank = ({ value }: Sample): number => (value === undefined ? 0 : value === null ? 1 : value ? 3 : 2);
    samples = membersOf(checker, type)
      .flatMap((member) => samplesOfMember(checker, unbranded(member)))
      .sort((a, b) => rank(a) - rank(b));
    known.set(type, samples);
  }
  return samples;
}

function samplesOfMember(checker: TS.TypeChecker, type: TS.Type): Sample[] {
  const exactly = (...values: unknown[]): Sample[] => values.map((value) => ({ value, isExact: true, type }));
  const like = (...values: unknown[]): Sample[] => values.map((value) => ({ value, isExact: false, type }));
  const { flags } = type;
  const { TypeFlags } = ts;
  if (isVague(type) || flags & TypeFlags.Never)
    return [
      ...exactly(undefined, null, 0, '', false, true),
      ...like(...LENGTHS.map(shell), {}, ...SOME_NUMBERS, ...SOME_TEXT),
    ];
  if (flags & TypeFlags.VoidLike) return exactly(undefined);
  if (flags & TypeFlags.Null) return exactly(null);
  if (flags & TypeFlags.BooleanLiteral) return exactly(checker.typeToString(type) === 'true');
  if (type.isStringLiteral() || type.isNumberLiteral()) return exactly(type.value);
  if (flags & TypeFlags.StringLike) return [...exactly(''), ...like(...SOME_TEXT)];
  if (flags & TypeFlags.NumberLike) return [...exactly(0), ...like(...SOME_NUMBERS)];
  if (flags & TypeFlags.BigIntLike) return [...exactly(0n), ...like(...SOME_NUMBERS.map(BigInt))];
  if (checker.isTupleType(type)) {
    const { minLength, fixedLength, hasRestElement } = (type as TS.TupleTypeReference).target;
    return like(...[...new Set([minLength, hasRestElement ? minLength + 1 : fixedLength])].map(shell));
  }
  if (itemTypeOf(checker, type)) return like(...LENGTHS.map(shell));
  if (isBytes(type)) return like(new Uint8Array(1));
  if (nameOfType(type) === 'Date') return like(new Date(0));
  return like(type.getCallSignatures().length > 0 ? () => {} : {});
}

export function isNothing(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

export function isPrimitive(value: unknown): boolean {
  return value !== Object(value);
}

const natives = new WeakMap<object, boolean>();

export function isNative(callee: object): boolean {
  if (!natives.has(callee)) natives.set(callee, Function.prototype.toString.call(callee).endsWith('{ [native code] }'));
  return natives.get(callee) as boolean;
}
