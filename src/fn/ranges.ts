import { isFragment, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { BOOLEAN, TIMESTAMP, castName, isType, operand, sqlTypeNamed, sqlTypeOf } from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { BOUND, elementOf } from './bounds.js';
import { commonType, typeOfArgument, widthOf } from './common-type.js';
import { define, infix } from './define.js';
import type { Syntax } from './define.js';
import { COMMON, FIRST, TEXT_LITERAL, converted, familiesTakenAs, only, requireFamily, resolve } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import { clockOf } from './times.js';
import type { Fn } from './types.js';

// Ranges are strings, such as `[1,5)`. So are their bounds, since TypeScript can't tell an int4range from a daterange.

type Bounds = '[)' | '[]' | '(]' | '()';
/** A NULL bound is no bound. */
type Constructor<T> = Fn<[lower: T, upper: T, bounds?: Bounds], string, 'never'>;
type Relation = Fn<[range: string, other: string], boolean>;

const CLOCK_TIME: Typing = (args, index) => (typeof args[index] === 'string' ? clockOf(args[index]) : TIMESTAMP);

function constructorOf(name: string): never {
  const range = sqlTypeNamed(name);
  const element = elementOf(range) as SqlType;
  const bound = element === TIMESTAMP ? only(['timestamp', 'date'], CLOCK_TIME) : element;
  return define(name, [bound, bound, TEXT_LITERAL], range, 'never');
}

const RANGE = /* @__PURE__ */ only(['range'], FIRST);

/** Ranges of one type. A multirange goes with its range as it is. */
function pairOf(...others: readonly string[]): Param {
  return only(['range', ...others], (args, index) => {
    const [one, other] = args.map((arg) => (isFragment(arg) ? elementOf(sqlTypeOf(arg)) : undefined));
    return one && one === other ? undefined : resolve(COMMON, args, index);
  });
}

const SAME_RANGES = /* @__PURE__ */ only(['range'], COMMON);

/** An element of the range, or a range inside it. */
const ELEMENT: Typing = ([range, element], index) => {
  const wanted = elementOf(typeOfArgument(range));
  const given = isFragment(element) ? sqlTypeOf(element) : undefined;
  if (wanted && given && elementOf(given) === wanted) return undefined;
  if (isType(typeOfArgument(range), 'box')) requireFamily(given, ['box', 'point'], index, 'fn.rangeHas()');
  const type = wanted === TIMESTAMP && typeof element === 'string' ? clockOf(element) : given;
  if (wanted && type) requireFamily(type, familiesTakenAs(wanted), index, 'fn.rangeHas()');
  return wanted;
};
export const int4range: Constructor<number> = /* @__PURE__ */ constructorOf('int4range');
export const int8range: Constructor<bigint | number> = /* @__PURE__ */ constructorOf('int8range');
export const numrange: Constructor<string> = /* @__PURE__ */ constructorOf('numrange');
export const daterange: Constructor<string> = /* @__PURE__ */ constructorOf('daterange');
export const tsrange: Constructor<string> = /* @__PURE__ */ constructorOf('tsrange');
export const tstzrange: Constructor<Date> = /* @__PURE__ */ constructorOf('tstzrange');

function containment(name: string, second: Typing): never {
  const write: Syntax['write'] = (args, place) => {
    const [range, element] = args as [Fragment, Fragment];
    const [wanted, given] = [elementOf(sqlTypeOf(range)), sqlTypeOf(element)];
    // The server widens no element to fit a range.
    const isNarrower = wanted && given && widthOf(given) >= 0 && widthOf(given) < widthOf(wanted);
    return sql`(${operand(range)} @> ${operand(isNarrower ? converted(element, wanted, place) : element)})`;
  };
  const first = only(['range', 'box'], (args) => (isFragment(args[0]) ? sqlTypeOf(args[0]) : resolve(COMMON, args, 0)));
  return define({ name, write }, [first, second], BOOLEAN);
}

/** `range @> element` */
export const rangeHas: Fn<[range: string, element: number | bigint | string | Date], boolean> =
  /* @__PURE__ */ containment('rangeHas', ELEMENT);
/** `range @> other` */
export const rangeContains: Relation = /* @__PURE__ */ containment('rangeContains', (args, index) =>
  resolve(isFragment(args[1]) && isFragment(args[0]) ? ELEMENT : COMMON, args, index),
);
export const rangeOverlaps: Relation = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('rangeOverlaps', '&&'),
  [/* @__PURE__ */ pairOf('box', 'inet')],
  BOOLEAN,
);
export const rangeAdjacent: Relation = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('rangeAdjacent', '-|-'),
  [/* @__PURE__ */ pairOf()],
  BOOLEAN,
);
export const rangeIntersection: Fn<[range: string, other: string], string> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('rangeIntersection', '*'),
  [SAME_RANGES],
  COMMON,
);
const MERGED: Typing = (args) => {
  const type = commonType(args);
  if (!type || !castName(type).endsWith('multirange')) return type;
  throw refusal(
    'INVALID_VALUE',
    'fn.rangeMerge()',
    `it takes no ${type.sqlType}. Use fn.call('range_merge', [ranges]).`,
  );
};

/** The smallest range that holds both. */
export const rangeMerge: Fn<[range: string, other: string], string> = /* @__PURE__ */ define(
  'range_merge',
  [/* @__PURE__ */ only(['range'], MERGED)],
  COMMON,
);
export const rangeIsEmpty: Fn<[range: string], boolean> = /* @__PURE__ */ define('isempty', [RANGE], BOOLEAN);
/** As text; NULL for an empty range or no bound. Use `cast` for another type. */
export const rangeLower: Fn<[range: string], string, 'always'> = /* @__PURE__ */ define(
  'lower',
  [RANGE],
  BOUND,
  'always',
);
export const rangeUpper: Fn<[range: string], string, 'always'> = /* @__PURE__ */ define(
  'upper',
  [RANGE],
  BOUND,
  'always',
);
