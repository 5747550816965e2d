import { isFragment } from '../core/index.js';
import { refusal, tagOf } from '../core/internal.js';
import {
  BIGINT,
  BOOLEAN,
  BYTEA,
  DOUBLE,
  INTEGER,
  JSONB,
  TEXT,
  TIMESTAMPTZ,
  arrayType,
  castName,
  derived,
  familyOf,
  isType,
  jsonOf,
  reconcile,
  sqlType,
  sqlTypeOf,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';

/** The type of an expression, or the one that fits a value. */
export function typeOfArgument(arg: unknown): SqlType | undefined {
  if (isFragment(arg)) return sqlTypeOf(arg);
  if (arg === null || arg === undefined) return undefined;
  if (typeof arg === 'number') return isInteger(arg) && !Object.is(arg, -0) ? INTEGER : DOUBLE;
  if (Array.isArray(arg)) return isMixed(arg) ? JSONB : arrayType(commonType(arg) ?? TEXT);
  const types: Record<string, SqlType> = {
    String: TEXT,
    BigInt: BIGINT,
    Boolean: BOOLEAN,
    Date: TIMESTAMPTZ,
    Uint8Array: BYTEA,
  };
  return types[tagOf(arg)] ?? JSONB;
}

/** Beside a `timestamp` that is read as a `Date`, a `Date` is of that type. As an instant it would depend on the session's zone. */
export function typeOfDate(args: readonly unknown[], index: number): SqlType | undefined {
  if (tagOf(args[index]) !== 'Date') return undefined;
  const types = args.filter(isFragment).map(sqlTypeOf);
  const type = types.find((each) => each?.reconcile);
  return type && derived(type, false);
}

/** Beside an instant, such a `timestamp` is one too. */
export function onOneClock(args: readonly unknown[]): readonly unknown[] {
  const types = args.map((arg) => (isFragment(arg) ? sqlTypeOf(arg) : undefined));
  const instant = types.some((type) => type?.reconcile) && types.find((type) => isType(type, 'timestamptz'));
  return instant ? args.map((arg) => (isFragment(arg) ? reconcile(arg, instant) : arg)) : args;
}

/** Whether a number fits an `integer`. */
export function isInteger(number: number): boolean {
  return Number.isInteger(number) && Math.abs(number) < 2 ** 31;
}

/** Only JSON holds values of several kinds. */
function isMixed(items: readonly unknown[]): boolean {
  const values = items.filter((item) => item !== null && item !== undefined && !isFragment(item));
  return new Set(values.map((value) => (typeof value === 'bigint' ? 'Number' : tagOf(value)))).size > 1;
}

const NUMBER_TYPES = ['smallint', 'integer', 'bigint', 'numeric', 'real', 'double precision'];
/** The server widens each of these to the later ones in its list. */
const WIDENINGS = [
  NUMBER_TYPES,
  ['date', 'timestamp', 'timestamptz'],
  ['time', 'timetz'],
  ['cidr', 'inet'],
  ['json', 'jsonb'],
];

/** Where a type stands among the numbers; else -1. */
export function widthOf(type: SqlType): number {
  return NUMBER_TYPES.indexOf(castName(type));
}

/** The type that arguments share. Expressions decide it, but a number that doesn't fit theirs widens it. */
export function commonType(args: readonly unknown[]): SqlType | undefined {
  const expressions = args.filter(isFragment);
  // An empty array fits any other.
  const deciding =
    expressions.length > 0
      ? expressions
      : args.filter((arg) => !Array.isArray(arg) || arg.some((item) => item !== null));
  const types = (deciding.length > 0 ? deciding : args).flatMap((arg) => typeOfArgument(arg) ?? []);
  return types.length > 0 ? widenedFor(types.reduce(wider), args) : undefined;
}

/** The type, or a wider one if a number among the values doesn't fit it. */
export function widenedFor(type: SqlType, values: readonly unknown[]): SqlType {
  if (type.element) {
    const element = widenedFor(type.element, values.flat());
    return element === type.element ? type : arrayType(element);
  }
  const numbers = values.filter((value) => typeof value === 'number');
  const fits = FITS[castName(type)];
  if (fits && !numbers.every(fits)) return isType(type, 'real') ? REAL_OR_WHOLE : DOUBLE;
  return isType(type, 'smallint') && numbers.length > 0 ? INTEGER : type;
}

const FITS: Readonly<Record<string, (number: number) => boolean>> = {
  smallint: isInteger,
  integer: isInteger,
  bigint: Number.isInteger,
  real: (number) => !Number.isInteger(number) || printedAsReal(number) === number,
};

/** What a `real` that is given this number reads as: the fewest digits that are nearer to it than to any other. */
function printedAsReal(number: number): number {
  const real = Math.fround(number);
  const isHalfway = (each: number): boolean => each !== real && Math.fround(2 * each - real) === 2 * each - real;
  const spellings = [6, 7, 8, 9].map((digits) => Number(real.toPrecision(digits)));
  return spellings.find((each) => Math.fround(each) === real && !isHalfway(each)) ?? real;
}

/** Holds a `real` or a whole number. As a double the `real` 0.1 is 0.10000000149, but it is still sent and read as 0.1. */
const REAL_OR_WHOLE = /* @__PURE__ */ sqlType<number>('double precision', {
  encode: (value) => DOUBLE.encode(typeof value !== 'number' || Number.isInteger(value) ? value : Math.fround(value)),
  decode(text) {
    const number = DOUBLE.decode(text);
    return Number.isSafeInteger(number) || Math.fround(number) !== number ? number : printedAsReal(number);
  },
});

/** The type that holds every value of both. */
export function wider(one: SqlType, other: SqlType): SqlType {
  if (one.element && other.element) {
    const element = wider(one.element, other.element);
    return element === one.element ? one : arrayType(element);
  }
  if (other.hasExactNumbers && !one.hasExactNumbers && !one.fromJson && isType(one, 'jsonb')) return jsonOf([other]);
  const names = [castName(one), castName(other)] as const;
  const families = [familyOf(one), familyOf(other)];
  if (names[0] === names[1] || families.includes(undefined)) return one;
  const isText =
    families.every((family) => family === 'text') && !(names.includes('citext') && names.includes('bpchar'));
  if (isText || families.every((family) => family === 'array')) return one;
  const widening = WIDENINGS.find((list) => names.every((name) => list.includes(name)));
  if (widening === undefined) {
    throw refusal(
      'INVALID_VALUE',
      'A function of fn',
      `its arguments must share a type, but one is ${one.sqlType} and another ${other.sqlType}. Convert one with fn.cast().`,
    );
  }
  const widest = widening.indexOf(names[1]) > widening.indexOf(names[0]) ? other : one;
  // The server would round a whole number to fit a `real`.
  return isType(widest, 'real') ? REAL_OR_WHOLE : widest;
}
