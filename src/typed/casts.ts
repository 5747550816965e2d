import { parseTypeName } from '../codecs/internal.js';
import { isFragment, sql } from '../core/index.js';
import type { Fragment, Value } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { keyword, operand, sqlTypeOf } from './expression.js';
import type { SqlType } from './schema/model.js';
import { castName, familyOf, innermost } from './schema/sql-type.js';

// Every cast that this package adds is written here. An explicit cast cuts or rounds where plain SQL would keep the
// value or refuse it. So none names a size, and none goes straight to a type that may be a domain, which hides one.

/** Whether the type may be a domain. All that is known of it is its name. */
export function isOpaque(type: SqlType): boolean {
  return familyOf(type) === undefined;
}

/** A value as a parameter that has a type, for places where the server can't infer one. It stays whole. */
export function castValue(value: unknown, type: SqlType): Fragment {
  return castEncoded(encoded(value, type), type);
}

/** As `castValue`, for a value that its type has encoded. */
export function castEncoded(value: Value, type: SqlType): Fragment {
  const name = keyword(castName(type));
  // Beside a domain, an untyped value gets the base type with no size, as it does in `column = $1`.
  return isOpaque(type) ? sql`CASE WHEN FALSE THEN NULL::${name} ELSE ${value} END` : sql`${value}::${name}`;
}

/**
 * A value or an expression for a routine's argument, which must have the very type, or another overload may be called.
 * `domain` is the one that the argument is declared as.
 */
export function castArgument(given: unknown, type: SqlType, domain: string | undefined, place: string): Fragment {
  // The server reads a parameter with its type's input function, which refuses what is too long.
  if (!isFragment(given)) return sql`${encoded(given, type)}::${keyword(domain ?? castName(type))}`;
  const cast = castExpression(given, type, place);
  return domain === undefined ? cast : readAs(cast, domain);
}

/** An expression as another type. It keeps its value, or the server refuses it. */
export function castExpression(expression: Fragment, to: SqlType, place: string): Fragment {
  const name = castName(to);
  if (isOpaque(innermost(to)) && !isKnownAs(expression, to)) return readAs(expression, name);
  const from = sqlTypeOf(expression);
  const [source, target] = [from && familyOf(innermost(from)), familyOf(innermost(to))];
  if (from && source !== target && CUTS[source ?? '']?.includes(target ?? '')) {
    throw refusal(
      'INVALID_VALUE',
      place,
      `it takes a ${name}, and a ${from.sqlType} would lose a part of its value. If that is meant, convert it with fn.cast(), or for a zone with fn.toLocalTime().`,
    );
  }
  const isScalar = to.element === undefined;
  return sql`${isScalar ? withoutLoss(operand(expression), source, target) : operand(expression)}::${keyword(name)}`;
}

/** Where a cast would round or cut, the value's text, which the other type keeps whole or refuses. */
function withoutLoss(value: Fragment, source: string | undefined, target: string | undefined): Fragment {
  const mayBeFloat = source === 'float' || source === undefined;
  // A cast keeps 6 digits of a `real`, and 15 of a double.
  if (target === 'numeric' && mayBeFloat) return sql`${value}::text`;
  if (target === 'integer' && source === 'numeric') return sql`trim_scale(${value})::text`;
  if (target === 'integer' && mayBeFloat) return sql`trim_scale(${value}::text::numeric)::text`;
  if (target !== 'date' || source !== 'timestamp') return value;
  // A date's input passes over a time of day, so one that is not midnight is made unreadable.
  return sql`regexp_replace(replace(to_json(${value}) #>> '{}', 'T00:00:00', ''), '[T.]', ' has the time of day ')`;
}

/** From each type of time, those that hold less, or that mean another moment in another zone. */
const CUTS: Readonly<Record<string, readonly string[]>> = {
  timestamptz: ['timestamp', 'date', 'time', 'timetz'],
  timestamp: ['time'],
  timetz: ['time'],
  interval: ['time'],
};

/** A column of the type has been through its checks already. Any other expression may be of a domain's base type. */
function isKnownAs(expression: Fragment, to: SqlType): boolean {
  const from = sqlTypeOf(expression);
  return from?.column !== undefined && castName(from) === castName(to);
}

/** Has a type read an expression's text, as it would a parameter. Only an array's items are read that way. */
function readAs(expression: Fragment, typeName: string): Fragment {
  const text = sql`${operand(expression)}::text`;
  const name = keyword(typeName);
  return parseTypeName(typeName).dimensions > 0 ? sql`${text}::${name}` : sql`(ARRAY[${text}]::text::${name}[])[1]`;
}

function encoded(value: unknown, type: SqlType): Value {
  return value === null || value === undefined ? (value as null) : type.encode(value);
}
