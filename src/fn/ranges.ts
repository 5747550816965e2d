import type { Fragment } from '../core/index.js';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  INTEGER,
  NUMERIC,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
  castName,
  sqlTypeNamed,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { COMMON, FIRST, LITERAL, converted, define, infix, typeOfArgument, widthOf } from './define.js';
import type { Typing } from './define.js';
import type { Fn } from './types.js';

// Ranges are strings, such as `[1,5)`. So are their bounds, since TypeScript can't tell an int4range from a daterange.

type Bounds = '[)' | '[]' | '(]' | '()';
/** A NULL bound is no bound. */
type Constructor<T> = Fn<[lower: T, upper: T, bounds?: Bounds], string, 'never'>;
type Relation = Fn<[range: string, other: string], boolean>;

function elementOf(range: SqlType | undefined): SqlType | undefined {
  const elements: Record<string, SqlType> = {
    int4range: INTEGER,
    int8range: BIGINT,
    numrange: NUMERIC,
    daterange: DATE,
    tsrange: TIMESTAMP,
    tstzrange: TIMESTAMPTZ,
  };
  return range && elements[castName(range)];
}

function constructorOf(name: string): never {
  const range = sqlTypeNamed(name);
  const element = elementOf(range) as SqlType;
  return define(name, [element, element, LITERAL], range, 'never');
}

const ELEMENT: Typing = ([range]) => elementOf(typeOfArgument(range));
const BOUND: Typing = ([range]) => ({ ...TEXT, sqlType: elementOf(typeOfArgument(range))?.sqlType ?? 'text' });

export const int4range: Constructor<number> = /* @__PURE__ */ constructorOf('int4range');
export const int8range: Constructor<bigint | number> = /* @__PURE__ */ constructorOf('int8range');
export const numrange: Constructor<string> = /* @__PURE__ */ constructorOf('numrange');
export const daterange: Constructor<string> = /* @__PURE__ */ constructorOf('daterange');
export const tsrange: Constructor<string> = /* @__PURE__ */ constructorOf('tsrange');
export const tstzrange: Constructor<Date> = /* @__PURE__ */ constructorOf('tstzrange');

/** `range @> element` */
export const rangeHas: Fn<[range: string, element: number | bigint | string | Date], boolean> = /* @__PURE__ */ define(
  // The server widens no element to fit a range.
  (args) => {
    const [range, element] = args as [Fragment, Fragment];
    const [wanted, given] = [elementOf(typeOfArgument(range)), typeOfArgument(element)];
    const isNarrower = wanted && given && widthOf(given) >= 0 && widthOf(given) < widthOf(wanted);
    return infix('@>')([range, isNarrower ? converted(element, wanted) : element]);
  },
  [FIRST, ELEMENT],
  BOOLEAN,
);
/** `range @> other` */
export const rangeContains: Relation = /* @__PURE__ */ define(/* @__PURE__ */ infix('@>'), [COMMON], BOOLEAN);
export const rangeOverlaps: Relation = /* @__PURE__ */ define(/* @__PURE__ */ infix('&&'), [COMMON], BOOLEAN);
export const rangeAdjacent: Relation = /* @__PURE__ */ define(/* @__PURE__ */ infix('-|-'), [COMMON], BOOLEAN);
export const rangeIntersection: Fn<[range: string, other: string], string> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('*'),
  [COMMON],
  COMMON,
);
/** The smallest range that holds both. */
export const rangeMerge: Fn<[range: string, other: string], string> = /* @__PURE__ */ define(
  'range_merge',
  [COMMON],
  COMMON,
);
export const rangeIsEmpty: Fn<[range: string], boolean> = /* @__PURE__ */ define('isempty', [FIRST], BOOLEAN);
/** As text; NULL for an empty range or no bound. Use `cast` for another type. */
export const rangeLower: Fn<[range: string], string, 'always'> = /* @__PURE__ */ define(
  'lower',
  [FIRST],
  BOUND,
  'always',
);
export const rangeUpper: Fn<[range: string], string, 'always'> = /* @__PURE__ */ define(
  'upper',
  [FIRST],
  BOUND,
  'always',
);
