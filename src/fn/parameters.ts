import { isFragment, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import {
  TEXT,
  castExpression,
  castName,
  castValue,
  derived,
  familyOf,
  innermost,
  isType,
  sqlTypeOf,
  typed,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { commonType, typeOfArgument, widthOf } from './common-type.js';

/** The type of a result or of a parameter: fixed, or found from the arguments. A value with none is left uncast. */
export type Typing = SqlType | ((args: readonly unknown[], index: number) => SqlType | undefined);

/** A value here is written as a literal, so that an index on the expression, or a `GROUP BY` of it, matches. */
export const LITERAL = 'literal';

/** A parameter that takes only these families of types. To TypeScript, most of them are just `string`. */
interface Restricted {
  readonly families: readonly string[];
  readonly typing: Typing | typeof LITERAL;
}

/** A fixed type takes its own family, and those that `ALSO_TAKEN` lists. */
export type Param = Typing | typeof LITERAL | Restricted;

/** A list among the families stands for its items: a spread in a declaration would keep it in every bundle. */
export function only(families: readonly (string | readonly string[])[], typing: Restricted['typing']): Param {
  return { families: families.flat(), typing };
}

export const NUMBERS: readonly string[] = ['integer', 'numeric', 'float'];

const ALSO_TAKEN: Readonly<Record<string, readonly string[]>> = {
  integer: NUMBERS,
  numeric: NUMBERS,
  float: NUMBERS,
  timestamp: ['timestamp', 'date'],
  interval: ['interval', 'time'],
};

/** Each argument as an expression of its parameter's type. The last of `params` repeats. */
export function argumentsOf(args: readonly unknown[], params: readonly Param[], place: string): Fragment[] {
  return args.map((arg, index) => {
    if (arg === undefined)
      throw refusal(
        'UNDEFINED_VALUE',
        place,
        `argument ${index + 1} is undefined. Pass a value, or a column that its table has.`,
      );
    const { families, typing } = restrictionOf(params[Math.min(index, params.length - 1)] ?? OWN);
    if (isFragment(arg)) requireFamily(sqlTypeOf(arg), families, index, place);
    if (typing === LITERAL) return isFragment(arg) ? arg : sql.literal(arg as string);
    const type = resolve(typing, args, index);
    if (isFragment(arg)) return type ? fitted(arg, type, place) : arg;
    if (arg !== null) requireFamily(type, families, index, place);
    return type ? typed(castValue(arg, type), type, ['value']) : typed(sql`${arg as string}`, undefined, ['value']);
  });
}

function restrictionOf(param: Param): { readonly families?: readonly string[]; readonly typing: Restricted['typing'] } {
  if (typeof param !== 'object') return { typing: param };
  return 'families' in param ? param : { families: familiesTakenAs(param), typing: param };
}

export function familiesTakenAs(type: SqlType): readonly string[] {
  const family = familyOf(type) as string;
  return ALSO_TAKEN[family] ?? [family];
}

/** A template has no type, and nothing is known of a custom one, so the server judges those. */
export function requireFamily(
  type: SqlType | undefined,
  families: readonly string[] | undefined,
  index: number,
  place: string,
): void {
  const family = type && familyOf(type);
  if (type === undefined || family === undefined || families === undefined || families.includes(family)) return;
  throw refusal(
    'INVALID_VALUE',
    place,
    `argument ${index + 1} is of type ${type.sqlType}, where it takes ${families.join(', ')}. ${remedyFor(family, families)}`,
  );
}

function remedyFor(given: string, wanted: readonly string[]): string {
  if (wanted.includes('json')) return 'Wrap it with fn.toJson(), or parse text with fn.cast().';
  if (given === 'timestamptz') return 'Read it in a zone with fn.toLocalTime(), or convert it with fn.cast().';
  if (given === 'range') return 'Take a bound with fn.rangeLower() or fn.rangeUpper(), or convert it with fn.cast().';
  return 'Convert it with fn.cast(), or call the function that you mean with fn.call().';
}

/** The expression as a type, where the server would otherwise find no function, or one with another result. */
function fitted(arg: Fragment, to: SqlType, place: string): Fragment {
  const from = sqlTypeOf(arg);
  if (from === undefined || from === to || castName(from) === castName(to)) return arg;
  const [source, target] = [familyOf(from), familyOf(to)];
  const isWidened = source === 'integer' && widthOf(from) < widthOf(to);
  if (isWidened || !source || !target || (source === 'text' && target === 'text')) return arg;
  return converted(arg, to, place);
}

/** An expression as another type, with the same value. */
export function converted(expression: Fragment, type: SqlType, place: string): Fragment {
  return typed(castExpression(expression, type, place), derived(type, mayBeNull(expression)));
}

export function resolve(typing: Typing, args: readonly unknown[], index: number): SqlType | undefined {
  return typeof typing === 'function' ? typing(args, index) : typing;
}

export function mayBeNull(arg: unknown): boolean {
  return isFragment(arg) ? (sqlTypeOf(arg)?.nullable ?? true) : arg === null;
}

/** Each argument's own type. */
export const OWN: Typing = (args, index) => (args[index] === null ? TEXT : typeOfArgument(args[index]));
export const FIRST: Typing = (args) => typeOfArgument(args[0]);

const commonTypes = /* @__PURE__ */ new WeakMap<object, SqlType | undefined>();

/** The type that all the arguments share. It is found once, however many they are. */
export const COMMON: Typing = (args) => {
  if (!commonTypes.has(args)) commonTypes.set(args, commonType(args));
  return commonTypes.get(args);
};

/** A name, a unit or a format. */
export const TEXT_LITERAL: Param = /* @__PURE__ */ only(['text'], LITERAL);

/** The same type, unless the server can't compare its values. */
export function compared(typing: Typing, ...allowed: readonly string[]): Typing {
  return (args, index) => {
    const type = resolve(typing, args, index);
    if (!type || isType(type, ...allowed) || !isType(innermost(type), 'json', 'xml', 'jsonpath', 'point', 'box'))
      return type;
    throw refusal(
      'INVALID_VALUE',
      'A function of fn',
      `it compares its arguments, and the server can't compare values of ${type.sqlType}. Convert them to text or jsonb with fn.cast().`,
    );
  };
}
