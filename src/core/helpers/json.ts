import { SqlweaveError, kindOf, tagOf } from '../errors.js';
import type { Place } from '../errors.js';
import { form, withMeaning } from '../fragment/form.js';
import { isMarker } from '../fragment/marker.js';
import { leaf } from '../fragment/node.js';
import { isFragment } from '../fragment/splice.js';
import { UNSTORABLE, isStorable } from '../limits.js';
import type { Fragment } from '../types.js';
import { badValue } from '../values.js';

const JSONB = withMeaning(['json'], form('atom', '', '::jsonb'));

export function json(value: unknown): Fragment<unknown, never> {
  return leaf(JSONB, stringifyJson(value, 'sql.json()'));
}

/** `JSON.stringify`, refusing what it would drop or change. An `undefined` property counts as not there. */
export function stringifyJson(root: unknown, place: Place): string {
  if (root === undefined) throw badValue(root, place, 'the value is undefined. Pass null for a JSON null.');
  // The objects from the root down to the one being written, and the key of each.
  const holders: unknown[] = [];
  const keys: string[] = [];
  function check(this: Record<string, unknown>, key: string, value: unknown): unknown {
    while (holders.length > 0 && holders.at(-1) !== this) {
      holders.pop();
      keys.pop();
    }
    const problem = isStorable(key)
      ? lossOf(this[key], value, Array.isArray(this) || holders.length === 0)
      : UNSTORABLE;
    if (problem !== undefined) {
      const path = [...keys, key].slice(1).map(hideData).join('.').slice(0, 100);
      throw badValue(null, place, `the value${path && ` at ${JSON.stringify(path)}`} ${problem}.`);
    }
    if (typeof value === 'object') {
      holders.push(value);
      keys.push(key);
    }
    return value;
  }
  try {
    return JSON.stringify(root, check);
  } catch (cause) {
    if (cause instanceof SqlweaveError) throw cause;
    const { code, message } = badValue(
      null,
      place,
      'the value holds itself, is too deep, or has a toJSON() that throws. Pass plain data.',
    );
    throw new SqlweaveError(code, message, { cause });
  }
}

/**
 * What JSON would lose of a value, or `undefined` if nothing. `written` is `original` after its `toJSON`, if it has one.
 * Only a property may be `undefined`: the root and an array's items are `required`.
 */
function lossOf(original: unknown, written: unknown, required: boolean): string | undefined {
  if (isFragment(original) || isMarker(original)) return 'is a fragment or an optional(). Pass plain data';
  if (tagOf(original) === 'Date' && written === null) return 'is an invalid Date. Check what it was made from';
  if (typeof written === 'string') return isStorable(written) ? undefined : UNSTORABLE;
  if (typeof written === 'number') {
    return Number.isFinite(written) ? undefined : 'is NaN or infinite, which JSON lacks. Pass null or a string';
  }
  if (written === undefined && !required) return undefined;
  // Bytes have a toJSON, but it writes Node's own wrapper.
  const subject = ArrayBuffer.isView(original) ? original : written;
  if (/^(?:Object|Array|Boolean|Null)$/.test(tagOf(subject))) return undefined;
  return `is ${kindOf(subject)}, which JSON would lose. Convert it to a string, an array or a plain object`;
}

/** A key can itself be data, such as an address or a token, so only one that reads as a field's name is shown. */
function hideData(key: string): string {
  return /^(?:[a-z_]{1,24}|\d{1,4})$/i.test(key) ? key : '…';
}
