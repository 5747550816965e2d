import { json } from '../codecs/internal.js';
import { join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { operand, sqlTypeOf, typed } from './expression.js';
import type { SqlType } from './schema/model.js';
import { isType, sqlType } from './schema/sql-type.js';

// Builds JSON from typed values with plain jsonb functions. Large numbers stay exact, as `parseExactly` keeps their digits.

/** A function takes at most 100 arguments. */
const KEYS_PER_CALL = 50;

/** `jsonb_build_object`, whose values are decoded by their own types. */
export function objectOf(entries: readonly (readonly [string, Fragment])[]): Fragment {
  const pairs = entries.map(([key, value]) => sql`${sql.literal(key)}, ${forJson(value)}`);
  const calls: Fragment[] = [];
  do calls.push(sql`jsonb_build_object(${join(pairs.splice(0, KEYS_PER_CALL))})`);
  while (pairs.length > 0);
  const types = entries.map(([key, value]) => [key, sqlTypeOf(value)] as const);
  const type = nestedType((object) =>
    Object.fromEntries(types.map(([key, each]) => [key, decodeNested((object as Record<string, unknown>)[key], each)])),
  );
  return typed(calls.length === 1 ? (calls[0] as Fragment) : sql`(${join(calls, sql` || `)})`, type);
}

/** The type of a JSON array whose items have the given types, the last of which repeats. */
export function listType(...items: readonly (SqlType | undefined)[]): SqlType {
  return nestedType((list) =>
    (list as unknown[]).map((item, index) => decodeNested(item, items[Math.min(index, items.length - 1)])),
  );
}

/** A value to put into JSON. A custom type goes as text, which its decoder reads, since its JSON form may differ. */
export function forJson(value: Fragment): Fragment {
  const type = sqlTypeOf(value);
  return type?.isCustom ? sql`${operand(value)}::text${type.element ? sql`[]` : sql.empty}` : value;
}

function nestedType(fromJson: (json: unknown) => unknown): SqlType {
  const decode = (text: string): unknown => decodeNested(parseExactly(text), type);
  const type: SqlType = { ...sqlType('jsonb', { ...json, decode }), fromJson };
  return type;
}

/** The key under which a number is kept as text. `jsonb` can't hold it, so no stored object has it. */
const EXACT = '\0';
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Parses JSON, keeping the digits of each number that JavaScript would round or spell another way. */
function parseExactly(text: string): unknown {
  return JSON.parse(
    text.replace(STRING_OR_NUMBER, (token) =>
      token[0] === '"' || String(Number(token)) === token ? token : `{"\\u0000":"${token}"}`,
    ),
  );
}

function decodeNested(value: unknown, type: SqlType | undefined): unknown {
  if (value === null || value === undefined) return null;
  if (type?.fromJson) return type.fromJson(value);
  const digits = typeof value === 'object' && EXACT in value ? String(value[EXACT]) : '';
  if (type === undefined && digits.replace(/^[-0.]*|\.0*$|(?<=\.\d*)0+$|\./g, '').length > 15) {
    throw refusal(
      'UNREADABLE_VALUE',
      'Reading a template inside JSON',
      'its number would be rounded. Give it a type with fn.cast().',
    );
  }
  if (type === undefined || (!type.isCustom && isType(type, 'json', 'jsonb'))) return plain(value);
  if (Array.isArray(value)) return value.map((item) => decodeNested(item, type.element ?? type));
  if (typeof value === 'boolean') return type.decode(value ? 't' : 'f');
  const text = typeof value === 'object' ? ((value as Record<string, string>)[EXACT] as string) : String(value);
  // JSON writes a T between day and time, and an offset's minutes even when they are zero.
  return type.decode(
    isType(type, 'timestamp', 'timestamptz') ? text.replace('T', ' ').replace(/([+-]\d\d):00(?!:)/, '$1') : text,
  );
}

/** What `JSON.parse` would have given. */
function plain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(plain);
  if (EXACT in value) return Number(value[EXACT]);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]));
}
