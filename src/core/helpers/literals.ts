import { tagOf } from '../errors.js';
import { form } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import { MAX_TEXT_BYTES, tooLarge } from '../limits.js';
import { nextToken } from '../text/lexer.js';
import type { CompiledQuery, Fragment, Value } from '../types.js';
import { checkValue, isCustomValue } from '../values.js';

const PLACE = 'sql.literal()';
const SLICE = 65_536;
const HEX_DIGITS = '0123456789abcdef';

export function literal(value: Value): Fragment<unknown, never> {
  const checked = checkValue(value, PLACE);
  if (typeof checked === 'boolean') return branch(form('atom', checked ? 'TRUE' : 'FALSE'));
  // A minus sign is an operator that binds less tightly than `::`, so a negative number is quoted.
  const isNumeral =
    (typeof checked === 'number' || typeof checked === 'bigint') && checked >= 0 && checked !== Infinity;
  return branch(form('atom', isNumeral ? String(checked) : quoted(checked)));
}

/** Puts each value in place of its `$n`. All are quoted, since the server types a quoted literal as it does a `$n`. */
export function inlineValues({ text, values }: CompiledQuery): string {
  if (values.length === 0) return text;
  // Each is quoted at its first use, so that the limit is met before all of them are.
  const literals: string[] = [];
  let result = '';
  let copied = 0;
  for (let token = nextToken(text, 0); token; token = nextToken(text, token.end)) {
    if (token.kind !== 'parameter') continue;
    const index = Number(token.text.slice(1)) - 1;
    if (values[index] === undefined) continue;
    const replacement = (literals[index] ??= quoted(values[index] as Value));
    // `u&` before a quote would open a Unicode string.
    result += text.slice(copied, token.start) + (text[token.start - 1] === '&' ? ' ' : '') + replacement;
    copied = token.end;
    if (result.length > MAX_TEXT_BYTES) throw tooLarge('Inlining the values');
  }
  return result + text.slice(copied);
}

function quoted(value: Value): string {
  if (leastLength(value) > MAX_TEXT_BYTES) throw tooLarge(PLACE);
  const text = serverText(value);
  if (text === null) return 'NULL';
  const body = doubling("'", text);
  if (body.length > MAX_TEXT_BYTES) throw tooLarge(PLACE);
  // E'…' reads the same whatever `standard_conforming_strings` is.
  return body.includes('\\') ? `E'${doubling('\\', body)}'` : `'${body}'`;
}

/** A slice at a time, since replacing holds a string for each match until it is done. */
function doubling(sign: string, text: string): string {
  let result = '';
  for (let at = 0; at < text.length; at += SLICE)
    result += text
      .slice(at, at + SLICE)
      .split(sign)
      .join(sign + sign);
  return result;
}

/** A value's text is at least this long, which is known without making it. */
function leastLength(value: Value): number {
  if (Array.isArray(value)) return (value as Value[]).reduce<number>((sum, item) => sum + leastLength(item), 0);
  return typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? 2 * value.byteLength : 0;
}

/** The text that the server gets when `pg` sends this value. */
export function serverText(value: Value): string | null {
  if (value === null) return null;
  if (typeof value !== 'object') return String(value);
  if (ArrayBuffer.isView(value)) return `\\x${hexOf(value)}`;
  if (tagOf(value) === 'Date') return localTimestamp(value as Date);
  if (!isCustomValue(value)) return `{${(value as readonly Value[]).map(elementOf).join(',')}}`;
  const converted = value.toPostgres(serverText) ?? null;
  return serverText(
    tagOf(converted) === 'Object' && !isCustomValue(converted)
      ? JSON.stringify(converted)
      : checkValue(converted, PLACE),
  );
}

function elementOf(value: Value): string {
  const text = serverText(value);
  if (text === null) return 'NULL';
  return Array.isArray(value) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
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

/** `pg` writes a `Date` in the process's zone, which matters against a `date` or `timestamp` column. */
function localTimestamp(date: Date): string {
  const year = date.getFullYear();
  const west = date.getTimezoneOffset();
  const day = `${pad(year < 1 ? 1 - year : year, 4)}-${pad(date.getMonth() + 1)}-${pad(date.getDate())}`;
  const time = `${pad(date.getHours())}:${pad(date.getMinutes())}:${pad(date.getSeconds())}.${pad(date.getMilliseconds(), 3)}`;
  const zone = `${west > 0 ? '-' : '+'}${pad(Math.abs(west) / 60)}:${pad(Math.abs(west) % 60)}`;
  return `${day}T${time}${zone}${year < 1 ? ' BC' : ''}`;
}

export function pad(number: number, width = 2): string {
  return String(Math.trunc(number)).padStart(width, '0');
}
