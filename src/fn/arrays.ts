import { join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import type { Expr } from '../typed/index.js';
import { INTEGER, TEXT, arrayType, operand } from '../typed/internal.js';
import type { FromOf, NullIfOf } from '../typed/internal.js';
import { COMMON, ELEMENT, FIRST, IF_ALL_NULL, commonType, define } from './define.js';
import type { Typing } from './define.js';
import type { Part } from './json.js';
import type { Arg, Base, ElementOf, Fn, NullOf, Strict, Total } from './types.js';

type AnyArray = readonly unknown[];
type WithElement<Result extends 'array' | 'rest' | 'position'> = <A extends Arg<AnyArray>, E extends Arg<ElementOf<A>>>(
  array: A,
  element: E,
) => Result extends 'array'
  ? Total<(ElementOf<A> | Part<E>)[], A | E>
  : Result extends 'rest'
    ? Strict<Base<A>, A | E>
    : Total<number | null, A | E>;

const OF_COMMON: Typing = (args) => {
  const element = commonType(args);
  return element && arrayType(element);
};

/** `ARRAY[a, b]` */
export const array: <A, const Rest extends readonly Arg<Base<A>>[]>(
  first: A,
  ...rest: Rest
) => Total<Part<A | Rest[number]>[], A | Rest[number]> = /* @__PURE__ */ define(
  (items) => sql`ARRAY[${join(items)}]`,
  [COMMON],
  OF_COMMON,
  'never',
);
/** The number of elements, which for an empty array is 0. */
export const cardinality: Fn<[array: AnyArray], number> = /* @__PURE__ */ define('cardinality', [FIRST], INTEGER);
/** `array[position]`, which counts from 1. */
export const arrayGet: <A extends Arg<AnyArray>, P extends Arg<number>>(
  array: A,
  position: P,
) => Total<ElementOf<A> | null, A | P> = /* @__PURE__ */ define(
  ([items, position]) => sql`(${items as Fragment})[${operand(position as Fragment)}]`,
  [FIRST, INTEGER],
  ELEMENT,
  'always',
);
/** A NULL array counts as empty. */
export const arrayAppend: WithElement<'array'> = /* @__PURE__ */ define(
  'array_append',
  [FIRST, ELEMENT],
  FIRST,
  'never',
);
export const arrayRemove: WithElement<'rest'> = /* @__PURE__ */ define('array_remove', [FIRST, ELEMENT], FIRST);
export const arrayPosition: WithElement<'position'> = /* @__PURE__ */ define(
  'array_position',
  [FIRST, ELEMENT],
  INTEGER,
  'always',
);
/** A NULL array counts as empty, unless both are NULL. */
export const arrayCat: <A extends Arg<AnyArray>, B extends Arg<readonly ElementOf<A>[]>>(
  first: A,
  second: B,
) => Expr<Base<A> | NullOf<B>, FromOf<A | B>, NullIfOf<B>> = /* @__PURE__ */ define(
  'array_cat',
  [COMMON],
  COMMON,
  IF_ALL_NULL,
);
export const arrayToString: Fn<[array: AnyArray, delimiter: string], string> = /* @__PURE__ */ define(
  'array_to_string',
  [FIRST, TEXT],
  TEXT,
);

/** One row for each element, which may be NULL even if the array can't be. */
export const unnest: <A extends Arg<AnyArray>>(array: A) => Total<ElementOf<A>, A> = /* @__PURE__ */ define(
  'unnest',
  [FIRST],
  ELEMENT,
  'always',
);
/** One row for each whole number from the first to the second. */
export const generateSeries: Fn<[from: number, to: number, step?: number], number, 'never'> = /* @__PURE__ */ define(
  'generate_series',
  [INTEGER],
  INTEGER,
  'never',
);
