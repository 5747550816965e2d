import * as codecs from '../codecs/internal.js';
import { isFragment, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import {
  BIGINT,
  DOUBLE,
  INTEGER,
  NUMERIC,
  asNumber,
  castName,
  isType,
  keyword,
  operand,
  sqlType,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { commonType, converted, define, infix, typeOfArgument, widthOf } from './define.js';
import type { Typing } from './define.js';
import type { Arg, Base, Fn, Same, Strict } from './types.js';

/** A `numeric` is a string. */
type Numeric = number | bigint | string;
/** The more exact of two JavaScript types. */
type Exact<T> = unknown extends T
  ? unknown
  : [Extract<T, string>] extends [never]
    ? [Extract<T, bigint>] extends [never]
      ? number
      : bigint
    : string;
type Arithmetic = <A extends Arg<Numeric>, B extends Arg<Numeric>>(
  left: A,
  right: B,
) => Strict<Exact<Base<A> | Base<B>>, A | B>;

/** What JavaScript type an argument has. */
function kindOf(arg: unknown): string {
  const type = isFragment(arg) ? typeOfArgument(arg) : undefined;
  return type === undefined ? typeof arg : widthOf(type) < 0 ? 'string' : typeof type.decode('1');
}

/** A value gets its type from what it is, not from the other operand, or `1.5` would be read as a whole number. */
const OPERAND: Typing = (args, index) => {
  const arg = args[index];
  const other = commonType(args.filter(isFragment));
  if (typeof arg === 'string') return other && widthOf(other) < 0 ? other : NUMERIC;
  if (typeof arg !== 'number') return typeOfArgument(arg) ?? other;
  if (Number.isInteger(arg) && Math.abs(arg) < 2 ** 31) return INTEGER;
  const width = other ? widthOf(other) : -1;
  return width === 2 && Number.isSafeInteger(arg) ? BIGINT : width === 3 ? NUMERIC : DOUBLE;
};

/** The server's widest type, read as the most exact JavaScript type among the arguments. */
const RESULT = (args: readonly unknown[]): SqlType | undefined => {
  const types = args.map((arg, index) =>
    isFragment(arg) ? typeOfArgument(arg) : (OPERAND as Exclude<Typing, SqlType>)(args, index),
  );
  if (!types.every((type) => type !== undefined)) return undefined;
  const other = types.find((type) => widthOf(type) < 0);
  if (other && isType(other, 'money', 'interval')) return other;
  if (other)
    throw refusal(
      'INVALID_VALUE',
      'Arithmetic',
      `got a ${other.sqlType}. Cast it to a number, or use fn.addInterval() for a time.`,
    );
  const widest = types.reduce((wider, type) => (widthOf(type) > widthOf(wider) ? type : wider));
  const name =
    isType(widest, 'real') && !types.every((type) => isType(type, 'real')) ? DOUBLE.sqlType : castName(widest);
  const kinds = args.map(kindOf);
  if (kinds.includes('string')) return sqlType(name, codecs.text);
  if (!kinds.includes('bigint')) return widthOf(widest) > 3 ? sqlType(name, codecs.float) : asNumber(name);
  if (widthOf(widest) > 3)
    throw refusal(
      'INVALID_VALUE',
      'Arithmetic',
      'the result of a bigint and a float fits neither a bigint nor a number. Cast the bigint to numeric.',
    );
  return { ...BIGINT, sqlType: name };
};

const arithmetic = (operator: string): Arithmetic => define(infix(operator), [OPERAND], RESULT);

export const add: Arithmetic = /* @__PURE__ */ arithmetic('+');
export const subtract: Arithmetic = /* @__PURE__ */ arithmetic('-');
export const multiply: Arithmetic = /* @__PURE__ */ arithmetic('*');
/** As in SQL, whole numbers give a whole number. */
export const divide: Arithmetic = /* @__PURE__ */ define(/* @__PURE__ */ infix('/'), [OPERAND], (args) =>
  isType(typeOfArgument(args[1]), 'money') ? sqlType(DOUBLE.sqlType, codecs.text) : RESULT(args),
);

const isFloat = (type: SqlType | undefined): type is SqlType => type !== undefined && widthOf(type) > 3;

/** The server has no remainder of floats, so they go as `numeric`. */
export const mod: Arithmetic = /* @__PURE__ */ define(
  (args) => infix('%')(args.map((arg) => (isFloat(typeOfArgument(arg)) ? converted(arg, NUMERIC) : arg))),
  [OPERAND],
  (args) => {
    const type = RESULT(args);
    return isFloat(type) ? { ...type, sqlType: 'numeric' } : type;
  },
);

export const negate: Same<Numeric> = /* @__PURE__ */ define(
  ([number]) => sql`(- ${operand(number as Fragment)})`,
  [OPERAND],
  RESULT,
);
export const abs: Same<Numeric> = /* @__PURE__ */ define('abs', [OPERAND], RESULT);

/** Only `numeric` rounds to a number of places, and keeps a large whole number exact. */
function rounding(name: string): never {
  const result: Typing = ([number]) => {
    if (typeOfArgument(number) === undefined) return undefined;
    return {
      ...(kindOf(number) === 'string' ? NUMERIC : kindOf(number) === 'bigint' ? WHOLE : FRACTION),
      sqlType: 'numeric',
    };
  };
  return define(
    ([number, places]) =>
      sql`${keyword(name)}(${operand(number as Fragment)}::numeric${places ? sql`, ${places}` : sql.empty})`,
    [OPERAND, INTEGER],
    result,
  );
}

const WHOLE = /* @__PURE__ */ sqlType<bigint>('numeric', {
  encode: (value) => value,
  decode: (text) => BigInt(text.replace(/\..*/, '')),
});
const FRACTION = /* @__PURE__ */ sqlType('numeric', codecs.float);

/** To a whole number, or to a number of places. A half goes away from zero. */
export const round: Same<Numeric, [places?: number]> = /* @__PURE__ */ rounding('round');
export const trunc: Same<Numeric, [places?: number]> = /* @__PURE__ */ rounding('trunc');
export const floor: Same<Numeric> = /* @__PURE__ */ rounding('floor');
export const ceil: Same<Numeric> = /* @__PURE__ */ rounding('ceil');

export const power: Fn<[base: number, exponent: number], number> = /* @__PURE__ */ define('power', [DOUBLE], DOUBLE);
export const sqrt: Fn<[number], number> = /* @__PURE__ */ define('sqrt', [DOUBLE], DOUBLE);
export const exp: Fn<[number], number> = /* @__PURE__ */ define('exp', [DOUBLE], DOUBLE);
export const ln: Fn<[number], number> = /* @__PURE__ */ define('ln', [DOUBLE], DOUBLE);
export const random: Fn<[], number> = /* @__PURE__ */ define('random', [], DOUBLE);
