import type { Value } from '../core/index.js';
import { refusal, stringifyJson } from '../core/internal.js';
import { unreadable } from './codec.js';
import type { Codec, Json } from './codec.js';

/** What is not of the expected type is passed on, for the core or the server to refuse. */
const asItIs = (value: unknown): Value => value as Value;

export const text: Codec<string> = { encode: asItIs, decode: (text) => text };
export const bigint: Codec<bigint> = { encode: asItIs, decode: readBigInt };
export const boolean: Codec<boolean> = { encode: asItIs, decode: (text) => text === 't' || text === 'true' };
export const box: Codec<string> = { ...text, delimiter: ';' };

export const integer: Codec<number> = {
  encode(value) {
    if (typeof value !== 'number' || Number.isInteger(value)) return value;
    throw refusal('INVALID_VALUE', 'An integer column', 'the number is not whole. Round it, or cast the column.');
  },
  decode: readNumber,
};

export const float: Codec<number> = {
  // The core refuses NaN and a large whole number, which a float can hold, so they go as text. `pg` would drop -0's sign.
  encode: (value) =>
    Object.is(value, -0) ? '-0' : typeof value !== 'number' || Math.abs(value) < 2 ** 53 ? value : String(value),
  decode: readNumber,
};

/** A template, or a wrong declaration, can put any type where a number is claimed. */
const OTHER_TYPE = 'the server gave another type. Declare the type that it has, or convert it with fn.cast().';

export function readNumber(text: string): number {
  const number = Number(text);
  if (Number.isNaN(number) && text !== 'NaN') throw unreadable('number', OTHER_TYPE);
  return number;
}

function readBigInt(text: string): bigint {
  try {
    return BigInt(text);
  } catch {
    throw unreadable('bigint', OTHER_TYPE);
  }
}

export const json: Codec<Json> = {
  encode: (value) => stringifyJson(value, 'A JSON column'),
  decode: (text) => JSON.parse(text) as Json,
  holdsArrays: true,
};

export const bytes: Codec<Uint8Array> = {
  encode: asItIs,
  decode(text) {
    if (!text.startsWith('\\x')) return unescapeBytes(text);
    const result = new Uint8Array(text.length / 2 - 1);
    const digit = (at: number): number => (text.charCodeAt(at) & 15) + (text.charCodeAt(at) > 64 ? 9 : 0);
    for (let index = 0; index < result.length; index++)
      result[index] = digit(2 * index + 2) * 16 + digit(2 * index + 3);
    return result;
  },
};

/** The form that `bytea_output = escape` gives. */
function unescapeBytes(text: string): Uint8Array {
  const plain = text.replace(/\\(\\|[0-7]{3})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(parseInt(code, 8)),
  );
  return Uint8Array.from(plain, (character) => character.charCodeAt(0));
}
