import { digitsOf, exactJson, parseExactly, unrounded, withNumbers } from '../codecs/internal.js';
import { join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { isOpaque } from './casts.js';
import { keyword, operand, sqlTypeOf, typed } from './expression.js';
import type { SqlType } from './schema/model.js';
import { JSONB, familyOf, innermost, isType, sqlType } from './schema/sql-type.js';

// Builds JSON from typed values with plain jsonb functions, and decodes each part by its own type.

/** A function takes at most 100 arguments. */
const KEYS_PER_CALL = 50;

/** `jsonb_build_object`, whose values are decoded by their own types. */
export function objectOf(entries: readonly (readonly [string, Fragment])[]): Fragment {
  const pairs = entries.map(([key, value]) => sql`${sql.literal(key)}, ${forJson(value)}`);
  const calls: Fragment[] = [];
  do calls.push(sql`jsonb_build_object(${join(pairs.splice(0, KEYS_PER_CALL))})`);
  while (pairs.length > 0);
  const types = entries.map(([key, value]) => [key, sqlTypeOf(value)] as const);
  const type = nestedType(
    types.map(([, each]) => each),
    (object) =>
      Object.fromEntries(
        types.map(([key, each]) => [key, decodeNested((object as Record<string, unknown>)[key], each)]),
      ),
  );
  return typed(calls.length === 1 ? (calls[0] as Fragment) : sql`(${join(calls, sql` || `)})`, type);
}

/** The type of a JSON array whose items have the given types, the last of which repeats. */
export function listType(...items: readonly (SqlType | undefined)[]): SqlType {
  return nestedType(items, (list) =>
    (list as unknown[]).map((item, index) => decodeNested(item, items[Math.min(index, items.length - 1)])),
  );
}

/** The type of plain JSON that is made of these, or taken from them. Nothing says what its numbers were. */
export function jsonOf(parts: readonly (SqlType | undefined)[]): SqlType {
  return parts.some(isExact) ? { ...sqlType('jsonb', exactJson), hasExactNumbers: true } : JSONB;
}

/** Whether it may hold a number that JavaScript would round. */
function isExact(type: SqlType | undefined): boolean {
  if (type?.element) return isExact(type.element);
  if (type === undefined || type.hasExactNumbers === true || isOpaque(type)) return true;
  // A count or an average of integers is read as a number anyway.
  return isType(type, 'bigint', 'numeric') && (type.isCustom === true || typeof type.decode('1') !== 'number');
}

/** A value to put into JSON, in a form from which its type's decoder gets the same as at the top level. */
export function forJson(value: Fragment): Fragment {
  const type = sqlTypeOf(value);
  if (type === undefined) return value;
  const item = innermost(type);
  // The JSON form of a custom type may differ from its text.
  if (type.isCustom && !type.element)
    return familyOf(type) === 'array' ? sql`${operand(value)}::text` : sentText(value);
  if (type.isCustom) return sql`${operand(value)}${item.delimiter ? sql.empty : sql`::text`}::text[]`;
  if (familyOf(item) !== 'float') return value;
  return sql`regexp_replace(to_json(${value})::text, '-0(?=[],]|$)', ${sql.literal(NEGATIVE_ZERO)}, 'g')::jsonb`;
}

/**
 * The text that the server would send, which a cast doesn't give for `boolean`, `char(n)` or `inet`. It
 * names the value once, as that may be a subquery, a set of rows or a call of `nextval`.
 */
function sentText(value: Fragment): Fragment {
  const standInForNull = keyword(String.raw`E'\001sqlweave: NULL\001'`);
  return sql`nullif(array_to_string(ARRAY[${value}], '', ${standInForNull}), ${standInForNull})`;
}

/** `jsonb` has no -0, but it keeps a number's places, which no other float's zero has. To JSON it is still 0. */
const NEGATIVE_ZERO = '0.0';

function nestedType(parts: readonly (SqlType | undefined)[], fromJson: (json: unknown) => unknown): SqlType {
  const decode = (text: string): unknown => decodeNested(parseExactly(text), type);
  const type: SqlType = { ...JSONB, decode, fromJson, hasExactNumbers: parts.some(isExact) };
  return type;
}

function decodeNested(value: unknown, type: SqlType | undefined): unknown {
  if (value === null || value === undefined) return null;
  if (type?.fromJson) return type.fromJson(value);
  if (type === undefined || (!type.isCustom && familyOf(type) === 'json'))
    return withNumbers(value, isExact(type) ? unrounded : Number);
  if (Array.isArray(value)) return value.map((item) => decodeNested(item, type.element ?? type));
  if (typeof value === 'boolean') return type.decode(value ? 't' : 'f');
  const digits = digitsOf(value);
  if (digits === NEGATIVE_ZERO && familyOf(type) === 'float') return type.decode('-0');
  const text = digits ?? String(value as string | number);
  // JSON writes a T between day and time, and an offset's minutes even when they are zero.
  const isTime = !type.isCustom && isType(type, 'timestamp', 'timestamptz');
  return type.decode(isTime ? text.replace('T', ' ').replace(/([+-]\d\d):00(?!:)/, '$1') : text);
}
