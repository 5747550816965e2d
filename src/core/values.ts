import { kindOf, refusal, tagOf } from './errors.js';
import type { Place, SqlweaveError } from './errors.js';
import { BRAND } from './fragment/brand.js';
import { isMarker } from './fragment/marker.js';
import { UNSTORABLE, isStorable } from './limits.js';
import type { Value } from './types.js';

/** PostgreSQL's limit. It also ends an array that holds itself. */
const MAX_DIMENSIONS = 6;

/** What to advise where `optional()` or `sql.json()` is not the way: for `undefined`, and for an object. */
export type Remedies = { readonly missing?: string; readonly json?: string };

/** Refuses what `pg` would send as something else. Gives a copy of the value, which its owner can no longer change. */
export function checkValue(value: unknown, place: Place, remedies?: Remedies): Value {
  if (isPrimitiveValue(value)) return value;
  if (Array.isArray(value)) return checkArray(value, place, '', 1, remedies);
  if (isObjectValue(value)) return copyOfValue(value);
  throw badValue(value, place, `the value ${problemWith(value, remedies)}`);
}

/** An object of a user's own class stays shared: only that class knows how to copy it. */
export function copyOfValue<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return copyOfValues(value) as T;
  if (isPlainDate(value)) return new Date(value.getTime()) as T;
  // A Buffer's own `slice` would share its bytes.
  return isBytes(value) && !isCustomValue(value) ? (Uint8Array.prototype.slice.call(value) as T) : value;
}

export function copyOfValues(values: readonly unknown[]): unknown[] {
  const copy = values.slice();
  for (let index = 0; index < copy.length; index++)
    if (typeof copy[index] === 'object') copy[index] = copyOfValue(copy[index]);
  return copy;
}

export function badValue(value: unknown, place: Place, problem: string): SqlweaveError {
  return refusal(value === undefined ? 'UNDEFINED_VALUE' : 'INVALID_VALUE', place, problem);
}

/** The refusal of an argument of the wrong kind. */
export function unexpected(value: unknown, place: Place, expected: string): SqlweaveError {
  return badValue(value, place, `got ${kindOf(value)}. Pass ${expected}.`);
}

/** As `unexpected`, for an argument that `optional` can leave out. */
export function unexpectedOptional(value: unknown, place: Place, expected: string): SqlweaveError {
  return unexpected(
    value,
    place,
    value === undefined ? `${expected}. If it may be missing, wrap it in optional()` : expected,
  );
}

export function isCustomValue(value: unknown): value is { toPostgres(prepare: (value: Value) => unknown): unknown } {
  return typeof value === 'object' && typeof (value as { toPostgres?: unknown } | null)?.toPostgres === 'function';
}

export function checkDimension(dimension: number, place: Place): number {
  if (dimension <= MAX_DIMENSIONS) return dimension;
  throw refusal('INVALID_VALUE', place, 'the array has more than 6 dimensions. Flatten it, or use sql.json().');
}

function checkArray(
  array: readonly unknown[],
  place: Place,
  path: string,
  dimension: number,
  remedies?: Remedies,
): Value[] {
  const copy = [...array];
  for (let index = 0; index < copy.length; index++) {
    const item = copy[index];
    if (isPrimitiveValue(item)) continue;
    if (Array.isArray(item))
      copy[index] = checkArray(item, place, `${path}[${index}]`, checkDimension(dimension + 1, place), remedies);
    else if (isObjectValue(item)) copy[index] = copyOfValue(item);
    else throw badValue(item, place, `element ${path}[${index}] ${problemWith(item, remedies)}`);
  }
  return copy as Value[];
}

function isPrimitiveValue(value: unknown): value is Value {
  if (typeof value === 'string') return isStorable(value);
  // Between these bounds a number is likely a 64-bit id that JavaScript has rounded.
  if (typeof value === 'number') return Math.abs(value) < 2 ** 53 || Math.abs(value) > 2 ** 64;
  return typeof value === 'boolean' || typeof value === 'bigint' || value === null;
}

function isObjectValue(value: unknown): value is Value {
  if (value instanceof Date || tagOf(value) === 'Date') return !Number.isNaN((value as Date).getTime());
  return isBytes(value) || isCustomValue(value);
}

/** A `Date` of any realm, but not of a subclass, whose own getters `pg` would read. */
function isPlainDate(value: object): value is Date {
  return value.constructor === Date || (tagOf(value) === 'Date' && value.constructor.name === 'Date');
}

function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && tagOf(value) === 'Uint8Array';
}

function problemWith(
  value: unknown,
  { missing = 'use optional() to leave a filter out', json = 'use sql.json()' }: Remedies = {},
): string {
  if (value === undefined) return `is undefined. Pass null for NULL, or ${missing}.`;
  if (Number.isNaN(value)) return 'is NaN. Check the parsing or arithmetic that made it.';
  if (isMarker(value))
    return 'is marked optional(), which only a helper can leave out. Use optional(x, (x) => sql`…`).';
  if (BRAND in Object(value)) return 'is a fragment, which an array parameter cannot hold. Use join().';
  const problems: Record<string, string> = {
    String: `${UNSTORABLE}, or send bytes.`,
    Number: 'is a whole number from 2^53 up, so it may have been rounded. Pass a bigint or a string.',
    Date: 'is an invalid Date. Check what it was made from.',
    Promise: 'is a promise. Await it first.',
    Set: 'is a Set. Spread it into an array.',
    Map: 'is a Map. For JSON, use sql.json(Object.fromEntries(map)).',
    Function: 'is a function. Call it, and pass its result.',
  };
  return problems[tagOf(value)] ?? `is ${kindOf(value)}. For JSON, ${json}; else pass a plain value.`;
}
