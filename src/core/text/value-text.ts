import { tagOf } from '../errors.js';
import type { Place } from '../errors.js';
import type { Value } from '../types.js';
import { checkValue, isCustomValue } from '../values.js';
import { localText } from './time-text.js';

const HEX_DIGITS = '0123456789abcdef';
const NEEDS_ESCAPE = /["\\]/;

/** The text that the server gets when `pg` sends a checked value. `place` is for a `toPostgres()` that gives no value. */
export function serverText(value: Value, place: Place): string | null {
  if (value === null) return null;
  if (typeof value !== 'object') return String(value);
  if (ArrayBuffer.isView(value)) return `\\x${hexOf(value)}`;
  if (tagOf(value) === 'Date') return localText(value as Date);
  if (!isCustomValue(value)) return arrayLiteral(value as readonly Value[], place);
  const converted = value.toPostgres((inner) => serverText(inner, place)) ?? null;
  if (tagOf(converted) === 'Object' && !isCustomValue(converted)) return JSON.stringify(converted);
  return serverText(checkValue(converted, place), place);
}

/** The server's text for an array of checked values, such as `{"a",NULL}`. */
export function arrayLiteral(items: readonly Value[], place: Place, delimiter = ','): string {
  const elements = items.map((item) => {
    if (Array.isArray(item)) return arrayLiteral(item, place, delimiter);
    const text = serverText(item, place);
    if (text === null) return 'NULL';
    return `"${NEEDS_ESCAPE.test(text) ? text.replace(/["\\]/g, '\\$&') : text}"`;
  });
  return `{${elements.join(delimiter)}}`;
}

export function hexOf(bytes: Uint8Array): string {
  // A string for each byte would take some forty times their size.
  const digits = new Uint8Array(2 * bytes.length);
  bytes.forEach((byte, index) => {
    digits[2 * index] = HEX_DIGITS.charCodeAt(byte >> 4);
    digits[2 * index + 1] = HEX_DIGITS.charCodeAt(byte & 15);
  });
  return new TextDecoder().decode(digits);
}
