import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { Expr } from '../typed/index.js';
import { INTEGER, TEXT, arrayType, operand, sqlTypeOf } from '../typed/internal.js';
import { commonType, typeOfArgument, widenedFor, wider } from './common-type.js';
import { IF_ALL_NULL, define } from './define.js';
import type { Part } from './json.js';
import { COMMON, compared, only, resolve } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import type { Arg, Base, ElementOf, Fn, FromOf, NullIfOf, NullOf, Strict, Total } from './types.js';

type AnyArray = readonly unknown[];
type WithElement<Result extends 'array' | 'rest' | 'position'> = <A extends Arg<AnyArray>, E extends Arg<ElementOf<A>>>(
  array: A,
  element: E,
) => Result extends 'array'
  ? Total<(ElementOf<A> | Part<E>)[], A | E>
  : Result extends 'rest'
    ? Strict<Base<A>, A | E>
    : Total<number | null, A | E>;

const FIRST_ARRAY: Typing = ([array]) => typeOfArgument(array ?? []);
const ARRAY: Param = /* @__PURE__ */ only(['array'], FIRST_ARRAY);

/** The type of the array that is the first argument, widened to hold the second.  */
const HOLDING: Typing = ([array, element]) => {
  if (!isFragment(array)) return typeOfArgument([...((array ?? []) as unknown[]), element]);
  const [type, added] = [sqlTypeOf(array), isFragment(element) ? sqlTypeOf(element) : undefined];
  return type?.element ? (added ? wider(type, arrayType(added)) : widenedFor(type, [element])) : type;
};

/** The type of an array's elements. */
function elementOf(array: Typing): Typing {
  return (args) => {
    const element = resolve(array, args, 0)?.element;
    if (element?.element === undefined) return element;
    throw refusal(
      'INVALID_VALUE',
      'An array function of fn',
      `got a ${element.sqlType}[], whose elements to the server are single values, not arrays. Use a template, or fn.toJson() and fn.jsonGet().`,
    );
  };
}

const ELEMENT = /* @__PURE__ */ elementOf(FIRST_ARRAY);
const HOLDER = /* @__PURE__ */ only(['array'], HOLDING);
const HELD = /* @__PURE__ */ elementOf(HOLDING);
const SOUGHT = /* @__PURE__ */ compared(HELD);

const OF_COMMON: Typing = (args) => {
  const element = commonType(args);
  return element && arrayType(element);
};

/** `ARRAY[a, b]` */
export const array: <A, const Rest extends readonly Arg<Base<A>>[]>(
  first: A,
  ...rest: Rest
) => Total<Part<A | Rest[number]>[], A | Rest[number]> = /* @__PURE__ */ define(
  { name: 'array', write: (items) => sql`ARRAY[${join(items)}]` },
  [COMMON],
  OF_COMMON,
  'never',
);
/** The number of elements, which for an empty array is 0. */
export const cardinality: Fn<[array: AnyArray], number> = /* @__PURE__ */ define('cardinality', [ARRAY], INTEGER);
/** `array[position]`, which counts from 1. */
export const arrayGet: <A extends Arg<AnyArray>, P extends Arg<number>>(
  array: A,
  position: P,
) => Total<ElementOf<A> | null, A | P> = /* @__PURE__ */ define(
  { name: 'arrayGet', write: ([items, position]) => sql`(${items as Fragment})[${operand(position as Fragment)}]` },
  [ARRAY, INTEGER],
  ELEMENT,
  'always',
);
/** A NULL array counts as empty. */
export const arrayAppend: WithElement<'array'> = /* @__PURE__ */ define(
  'array_append',
  [HOLDER, HELD],
  HOLDING,
  'never',
);
export const arrayRemove: WithElement<'rest'> = /* @__PURE__ */ define('array_remove', [HOLDER, SOUGHT], HOLDING);
export const arrayPosition: WithElement<'position'> = /* @__PURE__ */ define(
  'array_position',
  [HOLDER, SOUGHT],
  INTEGER,
  'always',
);
/** A NULL array counts as empty, unless both are NULL. */
export const arrayCat: <A extends Arg<AnyArray>, B extends Arg<readonly ElementOf<A>[]>>(
  first: A,
  second: B,
) => Expr<Base<A> | NullOf<B>, FromOf<A | B>, NullIfOf<B>> = /* @__PURE__ */ define(
  'array_cat',
  [/* @__PURE__ */ only(['array'], COMMON)],
  COMMON,
  IF_ALL_NULL,
);
export const arrayToString: Fn<[array: AnyArray, delimiter: string], string> = /* @__PURE__ */ define(
  'array_to_string',
  [ARRAY, TEXT],
  TEXT,
);

/** One row for each element, which may be NULL even if the array can't be. */
export const unnest: <A extends Arg<AnyArray>>(array: A) => Total<ElementOf<A>, A> = /* @__PURE__ */ define(
  'unnest',
  [ARRAY],
  ELEMENT,
  'always',
);
