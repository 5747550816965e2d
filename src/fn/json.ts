import type { Json } from '../codecs/internal.js';
import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { holdsType, isRecord, kindOf, refusal } from '../core/internal.js';
import type { Expr } from '../typed/index.js';
import {
  BOOLEAN,
  INTEGER,
  JSONB,
  TEXT,
  arrayType,
  derived,
  forJson,
  isOpaque,
  isType,
  jsonOf,
  keyword,
  listType,
  objectOf,
  operand,
  sqlTypeNamed,
  sqlTypeOf,
  typed,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { isInteger, typeOfArgument } from './common-type.js';
import { define, infix } from './define.js';
import type { Syntax } from './define.js';
import { LITERAL, OWN, argumentsOf, mayBeNull, only } from './parameters.js';
import type { Typing } from './parameters.js';
import type { Arg, Base, Fn, FromOf, NullIfOf, NullOf, Total } from './types.js';

// A JSON column may be narrowed to any type with .as(), so a document is `unknown` here.
type Step = string | number;
type Path = readonly Step[];

const TEXTS = /* @__PURE__ */ arrayType(TEXT);

/** `json` has the operators that read a document too, so only a value is cast. */
const DOCUMENT = /* @__PURE__ */ only(['json'], ([document]) => (isFragment(document) ? undefined : JSONB));

/** A template as a document is taken for stored JSON, unless it holds JSON that was built from exact numbers. */
function typeOfDocument(document: unknown): SqlType {
  if (!isFragment(document)) return JSONB;
  const type = sqlTypeOf(document);
  if (type) return isOpaque(type) ? JSONB : type;
  return holdsType(document, ({ hasExactNumbers }) => hasExactNumbers === true) ? jsonOf([undefined]) : JSONB;
}

/** JSON that holds parts of the documents at these places. */
function madeOf(...places: readonly number[]): Typing {
  return (args) => jsonOf(places.map((at) => typeOfDocument(args[at])));
}

/** The last step takes `lastOperator`. A negative index is quoted as a literal, so it is cast back. */
function access(lastOperator: string): (document: unknown, ...path: Path) => Fragment {
  return (document, ...path) => {
    if (path.length === 0 || path.some((step) => typeof step === 'number' && !isInteger(step))) {
      throw refusal(
        'INVALID_VALUE',
        'fn.jsonGet()',
        'got no key, or a number that is no integer. Pass keys or indexes after the document.',
      );
    }
    const [root, ...steps] = argumentsOf([document, ...path], [DOCUMENT, LITERAL], 'fn.jsonGet()') as [
      Fragment,
      ...Fragment[],
    ];
    const written = steps.map((step, index) => {
      const isNegative = typeof path[index] === 'number' && path[index] < 0;
      return sql`${keyword(index === steps.length - 1 ? lastOperator : '->')} ${isNegative ? sql`${step}::integer` : operand(step)}`;
    });
    const whole = sqlTypeOf(root);
    const type =
      lastOperator === '->>'
        ? TEXT
        : { ...jsonOf([typeOfDocument(root)]), sqlType: isType(whole, 'json') ? 'json' : 'jsonb' };
    return typed(sql`(${operand(root)} ${join(written, sql` `)})`, derived(type, true));
  };
}

/** `document -> key -> …`. A number is an index, and counts from the end if negative. */
export const jsonGet = /* @__PURE__ */ access('->') as <A>(
  document: A,
  ...path: readonly [Step, ...Path]
) => Total<Json, A>;
/** As `jsonGet`, but gives text. */
export const jsonGetText = /* @__PURE__ */ access('->>') as <A>(
  document: A,
  ...path: readonly [Step, ...Path]
) => Total<string | null, A>;

type Test<Params extends readonly unknown[]> = Fn<[document: unknown, ...Params], boolean>;
type Edit<Params extends readonly unknown[]> = Fn<[document: unknown, ...Params], Json>;

export const jsonContains: Test<[part: unknown]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonContains', '@>'),
  [JSONB],
  BOOLEAN,
);
export const jsonHasKey: Test<[key: string]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonHasKey', '?'),
  [JSONB, TEXT],
  BOOLEAN,
);
export const jsonHasAnyKey: Test<[keys: readonly string[]]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonHasAnyKey', '?|'),
  [JSONB, TEXTS],
  BOOLEAN,
);
export const jsonHasAllKeys: Test<[keys: readonly string[]]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonHasAllKeys', '?&'),
  [JSONB, TEXTS],
  BOOLEAN,
);
/** `document @? jsonpath` */
export const jsonPathExists: Fn<[document: unknown, path: string], boolean, 'always'> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonPathExists', '@?'),
  [
    JSONB,
    /* @__PURE__ */ only(['jsonpath', 'text'], ([, path]) => (isFragment(path) ? sqlTypeNamed('jsonpath') : undefined)),
  ],
  BOOLEAN,
  'always',
);
export const jsonTypeof: Fn<[document: unknown], string> = /* @__PURE__ */ define('jsonb_typeof', [JSONB], TEXT);
export const jsonArrayLength: Fn<[document: unknown], number> = /* @__PURE__ */ define(
  'jsonb_array_length',
  [JSONB],
  INTEGER,
);
export const toJson: Fn<[value: unknown], Json> = /* @__PURE__ */ define('to_jsonb', [OWN], ([value]) =>
  jsonOf([typeOfArgument(value)]),
);

/** A SQL NULL would make the whole document NULL, so it is written as JSON's null. */
const setting: Syntax['write'] = ([document, path, value]) => {
  const json = isType(sqlTypeOf(value as Fragment), 'json', 'jsonb')
    ? sql`${operand(value as Fragment)}::jsonb`
    : sql`to_jsonb(${value as Fragment})`;
  return sql`jsonb_set(${document as Fragment}, ${path as Fragment}, coalesce(${json}, 'null'))`;
};

/** Sets the value at a path. Only the last key may be new. */
export const jsonSet: <A, P extends Arg<Path>, V>(
  document: A,
  path: P,
  value: V,
) => Expr<Json, FromOf<A | P | V>, NullIfOf<A | P>> = /* @__PURE__ */ define(
  { name: 'jsonSet', write: setting },
  [JSONB, TEXTS, ([, , value]) => (isFragment(value) ? undefined : JSONB)],
  ([document, , value]) => jsonOf([typeOfDocument(document), isFragment(value) ? sqlTypeOf(value) : JSONB]),
  (args) => args.slice(0, 2).some(mayBeNull),
);
/** `document #- path` */
export const jsonRemove: Edit<[path: Path]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonRemove', '#-'),
  [JSONB, TEXTS],
  /* @__PURE__ */ madeOf(0),
);
/** `document || other`: a shallow merge. */
export const jsonMerge: Edit<[other: unknown]> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('jsonMerge', '||'),
  [JSONB],
  /* @__PURE__ */ madeOf(0, 1),
);
export const jsonStripNulls: Edit<[]> = /* @__PURE__ */ define('jsonb_strip_nulls', [JSONB], /* @__PURE__ */ madeOf(0));
/** One row for each element. */
export const jsonArrayElements: Fn<[document: unknown], Json, 'never'> = /* @__PURE__ */ define(
  'jsonb_array_elements',
  [JSONB],
  /* @__PURE__ */ madeOf(0),
  'never',
);

/** The type of a member of built JSON. It allows `null` if it reads a table, as a later outer join can't add that. */
export type Part<A> = Base<A> | NullOf<A> | ([NullIfOf<A>] extends [never] ? never : null);

/** `jsonb_build_object`. Its values are decoded by their types, so a `bigint` stays exact and a time is a `Date`. */
export function jsonBuildObject<Parts extends Record<string, unknown>>(
  parts: Parts,
): Expr<{ [Key in keyof Parts]: Part<Parts[Key]> }, FromOf<Parts[keyof Parts]>, never> {
  if (!isRecord(parts))
    throw refusal('INVALID_VALUE', 'fn.jsonBuildObject()', `got ${kindOf(parts)}. Pass an object of expressions.`);
  const values = argumentsOf(Object.values(parts), [OWN], 'fn.jsonBuildObject()');
  return objectOf(Object.keys(parts).map((key, index) => [key, values[index] as Fragment])) as never;
}

/** `jsonb_build_array`, decoded as `jsonBuildObject` is. */
export const jsonBuildArray: <Parts extends readonly unknown[]>(
  ...parts: Parts
) => Total<{ [Index in keyof Parts]: Part<Parts[Index]> }, Parts[number]> = /* @__PURE__ */ define(
  { name: 'jsonBuildArray', write: (parts) => sql`jsonb_build_array(${join(parts.map(forJson))})` },
  [OWN],
  (parts) => listType(...parts.map(typeOfArgument)),
  'never',
);
