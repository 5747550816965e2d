// What a model can say of a result.
import { inspect, isDeepStrictEqual } from 'node:util';

export const show = (value: unknown): string => inspect(value, { breakLength: Infinity, depth: 5, compact: true });

/** A result that has several right forms, such as a decimal of any scale. */
export class Check {
  constructor(
    readonly describe: () => string,
    readonly accepts: (got: unknown) => boolean,
  ) {}

  [inspect.custom](): string {
    return this.describe();
  }
}

/** A result that is right, where a data error would be right too. */
export class MayFail {
  constructor(readonly expected: unknown) {}
}

export class NoAnswer extends Error {}

/** The values have no answer, or none that the result's type holds: a data error or `UNREADABLE_VALUE` is right. */
export function fail(): never {
  throw new NoAnswer();
}

/** The model says nothing of these values, so they are not sent. */
export const UNMODELLED = Symbol('unmodelled');

export const mayFailIf = (condition: boolean, expected: unknown): unknown =>
  condition ? new MayFail(expected) : expected;

export function anyOf(...choices: readonly unknown[]): unknown {
  if (choices.length === 1) return choices[0];
  return new Check(
    () => [...new Set(choices.map(show))].join(' or '),
    (got) => choices.some((each) => agrees(each, got)),
  );
}

export function agrees(expected: unknown, got: unknown): boolean {
  if (expected instanceof Check) return expected.accepts(got);
  if (Array.isArray(expected))
    return Array.isArray(got) && got.length === expected.length && expected.every((each, at) => agrees(each, got[at]));
  if (isObject(expected) && isObject(got)) {
    const keys = Object.keys(expected);
    return keys.length === Object.keys(got).length && keys.every((key) => agrees(expected[key], got[key]));
  }
  return expected === got || isDeepStrictEqual(expected, got);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}
