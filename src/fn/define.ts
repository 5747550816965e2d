import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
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
  castValue,
  derived,
  keyword,
  operand,
  sqlTypeOf,
  typed,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import type { Nulls } from './types.js';

/** The type of a result or of a parameter: fixed, or found from the arguments. A value with none is left uncast. */
export type Typing = SqlType | ((args: readonly unknown[], index: number) => SqlType | undefined);

/** A value here is written as a literal, so that an index on the expression, or a `GROUP BY` of it, matches. */
export const LITERAL = 'literal';

export type Param = Typing | typeof LITERAL;
/** Whether these arguments can give NULL. */
export type NullTest = (args: readonly unknown[]) => boolean;
export type Syntax = string | ((args: readonly Fragment[]) => Fragment);

/**
 * Makes a function from its description. `syntax` is its SQL name, or builds its text. The last of `params` repeats.
 * The declaration that it is assigned to gives its TypeScript type.
 */
export function define(
  syntax: Syntax,
  params: readonly Param[],
  result: Typing,
  nulls: Nulls | NullTest = 'strict',
): never {
  const call = (...args: readonly unknown[]): Fragment => {
    const fragments = argumentsOf(args, params, typeof syntax === 'string' ? `fn: ${syntax}()` : 'An operator of fn');
    const type = resolve(result, args, 0);
    const nullable =
      typeof nulls === 'function' ? nulls(args) : nulls === 'always' || (nulls === 'strict' && args.some(mayBeNull));
    return typed(
      typeof syntax === 'string' ? sql`${keyword(syntax)}(${join(fragments)})` : syntax(fragments),
      type && derived(type, nullable),
    );
  };
  return call as never;
}

export function argumentsOf(args: readonly unknown[], params: readonly Param[], place: string): Fragment[] {
  return args.map((arg, index) => {
    const param = params[Math.min(index, params.length - 1)] ?? OWN;
    if (isFragment(arg)) return typeof param === 'object' ? fitted(arg, param) : arg;
    if (arg === undefined)
      throw refusal(
        'UNDEFINED_VALUE',
        place,
        `argument ${index + 1} is undefined. Pass a value, or a column that its table has.`,
      );
    if (param === LITERAL) return sql.literal(arg as string);
    const type = resolve(param, args, index);
    return type ? typed(castValue(arg, type), type) : typed(sql`${arg as string}`, undefined);
  });
}

/**
 * From an argument's type to the type of a parameter for which it is cast. Without the cast, the server would find no
 * function, or one with another result.
 */
const CASTS: Readonly<Record<string, string>> = { json: 'jsonb', bigint: 'integer', numeric: 'double precision' };

function fitted(arg: Fragment, param: SqlType): Fragment {
  const type = sqlTypeOf(arg);
  return type && CASTS[castName(type)] === param.sqlType ? converted(arg, param) : arg;
}

/** `expression::type` */
export function converted(expression: Fragment, type: SqlType): Fragment {
  return typed(sql`${operand(expression)}::${keyword(castName(type))}`, derived(type, mayBeNull(expression)));
}

export function resolve(typing: Typing, args: readonly unknown[], index: number): SqlType | undefined {
  return typeof typing === 'function' ? typing(args, index) : typing;
}

/** An operator between all its arguments. */
export function infix(operator: string): (args: readonly Fragment[]) => Fragment {
  return (args) => sql`(${join(args.map(operand), keyword(` ${operator} `))})`;
}

export function mayBeNull(arg: unknown): boolean {
  return isFragment(arg) ? (sqlTypeOf(arg)?.nullable ?? true) : arg === null;
}

export const IF_ALL_NULL: NullTest = (args) => args.every(mayBeNull);

/** The type of an expression, or the one that fits a value. */
export function typeOfArgument(arg: unknown): SqlType | undefined {
  if (isFragment(arg)) return sqlTypeOf(arg);
  if (arg === null || arg === undefined) return undefined;
  if (typeof arg === 'number') return Number.isInteger(arg) && Math.abs(arg) < 2 ** 31 ? INTEGER : DOUBLE;
  if (Array.isArray(arg)) return arrayType(commonType(arg) ?? TEXT);
  const types: Record<string, SqlType> = {
    String: TEXT,
    BigInt: BIGINT,
    Boolean: BOOLEAN,
    Date: TIMESTAMPTZ,
    Uint8Array: BYTEA,
  };
  return types[tagOf(arg)] ?? JSONB;
}

const NUMBER_TYPES = ['smallint', 'integer', 'bigint', 'numeric', 'real', 'double precision'];

/** Where a type stands among the numbers, each of which the server widens to the later ones; else -1. */
export function widthOf(type: SqlType): number {
  return NUMBER_TYPES.indexOf(castName(type));
}

/** The type that arguments share. Expressions decide it, but a number that doesn't fit theirs widens it. */
export function commonType(args: readonly unknown[]): SqlType | undefined {
  const expressions = args.filter(isFragment);
  let common: SqlType | undefined;
  for (const arg of expressions.length > 0 ? expressions : args) {
    const type = typeOfArgument(arg);
    if (type && (common === undefined || (widthOf(common) >= 0 && widthOf(type) > widthOf(common)))) common = type;
  }
  const width = common ? widthOf(common) : -1;
  const numbers = args.filter((arg) => typeof arg === 'number');
  if (
    width >= 0 &&
    width <= 2 &&
    !numbers.every((number) => Number.isInteger(number) && (width === 2 || Math.abs(number) < 2 ** 31))
  )
    return DOUBLE;
  return width === 0 && numbers.length > 0 ? INTEGER : common;
}

/** Each argument's own type. */
export const OWN: Typing = (args, index) => (args[index] === null ? TEXT : typeOfArgument(args[index]));
export const FIRST: Typing = (args) => typeOfArgument(args[0]);
export const COMMON: Typing = (args) => commonType(args);
/** The element type of the array that is the first argument. */
export const ELEMENT: Typing = (args) => typeOfArgument(args[0])?.element;
