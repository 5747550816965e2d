import { join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import {
  DOUBLE,
  INTEGER,
  NUMERIC,
  REAL,
  castExpression,
  familyOf,
  isType,
  keyword,
  operand,
  sqlType,
  sqlTypeOf,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { typeOfArgument } from './common-type.js';
import { define, infix } from './define.js';
import type { Syntax } from './define.js';
import { WHOLE, operandOf, resultOf, scriptTypeOf } from './operands.js';
import { NUMBERS, converted, only } from './parameters.js';
import type { Param, Typing } from './parameters.js';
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
type Fraction<T> = unknown extends T ? string : [T] extends [number] ? number : string;
type Arithmetic = <A extends Arg<Numeric>, B extends Arg<Numeric>>(
  left: A,
  right: B,
) => Strict<Exact<Base<A> | Base<B>>, A | B>;

type Difference = <A extends Date | Fragment<Date | null>, B extends Arg<Date>>(
  later: A,
  earlier: B,
) => Strict<string, A | B>;

const arithmetic = (name: string, sign: string): never =>
  define(infix(name, sign), [operandOf(sign)], (args) => resultOf(name, sign, args));

export const add: Arithmetic = /* @__PURE__ */ arithmetic('add', '+');
/** Of two timestamps, it is an interval. */
export const subtract: Difference & Arithmetic = /* @__PURE__ */ arithmetic('subtract', '-');
export const multiply: Arithmetic = /* @__PURE__ */ arithmetic('multiply', '*');
/** As in SQL, whole numbers give a whole number: 7 by 2 is 3, but by 2.5 it is 2.8. See `divideExactly`. */
export const divide: Arithmetic = /* @__PURE__ */ define(
  {
    name: 'divide',
    // A sum of bigints is a `numeric` to the server, which would keep the fraction.
    write: (args, place) => (isWhole(args) ? sql`div(${join(args)})` : infix('divide', '/').write(args, place)),
  },
  [/* @__PURE__ */ operandOf('/')],
  (args) => resultOf('divide', '/', args),
);

function isWhole(args: readonly Fragment[]): boolean {
  const numerics = args.filter((arg) => isType(sqlTypeOf(arg), 'numeric'));
  const areIntegers = args.every(
    (arg) => numerics.includes(arg) || isType(sqlTypeOf(arg), 'smallint', 'integer', 'bigint'),
  );
  return areIntegers && numerics.length > 0 && numerics.every((arg) => scriptTypeOf(arg) === 'bigint');
}

const NUMBER: Param = /* @__PURE__ */ only(NUMBERS, /* @__PURE__ */ operandOf('*'));

/** An operator that works in `numeric`. `isTaken` says of an operand's type whether it can stay as it is. */
function inNumeric(name: string, sign: string, isTaken: (type: SqlType | undefined) => boolean): Syntax {
  const { write } = infix(name, sign);
  return {
    name,
    write: (args, place) =>
      write(
        args.map((arg) => (isTaken(sqlTypeOf(arg)) ? arg : converted(arg, NUMERIC, place))),
        place,
      ),
  };
}

/** A division that keeps the fraction, whatever its operands: 7 by 2 is 3.5. A number for numbers, else a `numeric`. */
export const divideExactly: <A extends Arg<Numeric>, B extends Arg<Numeric>>(
  left: A,
  right: B,
) => Strict<Fraction<Base<A> | Base<B>>, A | B> = /* @__PURE__ */ define(
  /* @__PURE__ */ inNumeric('divideExactly', '/', (type) => isType(type, 'numeric')),
  [NUMBER],
  (args) => {
    const kinds = args.filter((arg) => arg !== null).map(scriptTypeOf);
    return kinds.every((kind) => kind === 'number') ? FRACTION : NUMERIC;
  },
);

const isFloat = (type: SqlType | undefined): type is SqlType => type !== undefined && familyOf(type) === 'float';

/** The server has no remainder of floats, so they go as `numeric`. */
export const mod: Arithmetic = /* @__PURE__ */ define(
  /* @__PURE__ */ inNumeric('mod', '%', (type) => !isFloat(type)),
  [NUMBER],
  (args) => {
    const type = resultOf('mod', '%', args);
    return isFloat(type) ? { ...type, sqlType: 'numeric' } : type;
  },
);

export const negate: Same<Numeric> = /* @__PURE__ */ define(
  { name: 'negate', write: ([number]) => sql`(- ${operand(number as Fragment)})` },
  [/* @__PURE__ */ only([NUMBERS, 'interval', 'time'], /* @__PURE__ */ operandOf('-'))],
  (args) => resultOf('negate', '-', args),
);
export const abs: Same<Numeric> = /* @__PURE__ */ define('abs', [NUMBER], (args) => resultOf('abs', 'abs', args));

/** Only `numeric` rounds to a number of places, and keeps a large whole number exact. */
function rounding(name: string): never {
  const write: Syntax['write'] = ([number, places], place) =>
    sql`${keyword(name)}(${castExpression(number as Fragment, NUMERIC, place)}${places ? sql`, ${places}` : sql.empty})`;
  const result: Typing = ([number]) => {
    if (typeOfArgument(number) === undefined) return undefined;
    const kind = scriptTypeOf(number);
    return kind === 'string' ? NUMERIC : kind === 'bigint' ? WHOLE : FRACTION;
  };
  return define({ name, write }, [only([NUMBERS, 'money', 'text'], operandOf('*')), INTEGER], result);
}

const FRACTION = /* @__PURE__ */ sqlType<number>('numeric', {
  encode: (value) => DOUBLE.encode(value),
  decode(text) {
    const number = DOUBLE.decode(text);
    if (Number.isFinite(number) || !/\d/.test(text)) return number;
    throw refusal(
      'UNREADABLE_VALUE',
      'Reading a numeric',
      'it is too large for a number. Cast its argument to numeric.',
    );
  },
});

/** To a whole number, or to a number of places. A half goes away from zero. */
export const round: Same<Numeric, [places?: number]> = /* @__PURE__ */ rounding('round');
export const trunc: Same<Numeric, [places?: number]> = /* @__PURE__ */ rounding('trunc');
export const floor: Same<Numeric> = /* @__PURE__ */ rounding('floor');
export const ceil: Same<Numeric> = /* @__PURE__ */ rounding('ceil');

/** The server widens a `real` by itself. */
const FLOAT: Param = /* @__PURE__ */ only(NUMBERS, (args, index) =>
  isType(typeOfArgument(args[index]), 'real') ? REAL : DOUBLE,
);

export const power: Fn<[base: number, exponent: number], number> = /* @__PURE__ */ define('power', [FLOAT], DOUBLE);
export const sqrt: Fn<[number], number> = /* @__PURE__ */ define('sqrt', [FLOAT], DOUBLE);
export const exp: Fn<[number], number> = /* @__PURE__ */ define('exp', [FLOAT], DOUBLE);
export const ln: Fn<[number], number> = /* @__PURE__ */ define('ln', [FLOAT], DOUBLE);
export const random: Fn<[], number> = /* @__PURE__ */ define('random', [], DOUBLE);
