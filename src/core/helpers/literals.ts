import { form, withMeaning } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import { MAX_TEXT_BYTES, tooLarge } from '../limits.js';
import { nextToken } from '../text/lexer.js';
import { serverText } from '../text/value-text.js';
import type { CompiledQuery, Fragment, Value } from '../types.js';
import { checkValue } from '../values.js';

const PLACE = 'sql.literal()';
const SLICE = 65_536;

export function literal(value: Value): Fragment<unknown, never> {
  const checked = checkValue(value, PLACE);
  return branch(withMeaning(['literal', checked], form('atom', literalText(checked))));
}

function literalText(checked: Value): string {
  if (typeof checked === 'boolean') return checked ? 'TRUE' : 'FALSE';
  // A minus sign is an operator that binds less tightly than `::`, so a negative number is quoted.
  const isNumeral =
    (typeof checked === 'number' || typeof checked === 'bigint') && checked >= 0 && checked !== Infinity;
  return isNumeral ? String(checked) : quoted(checked);
}

/** Puts each value in place of its `$n`. All are quoted, since the server types a quoted literal as it does a `$n`. */
export function inlineValues({ text, values }: CompiledQuery): string {
  if (values.length === 0) return text;
  // A value is quoted only when it is reached, so that a query past the size limit fails early.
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
  const text = serverText(value, PLACE);
  if (text === null) return 'NULL';
  const body = doubling("'", text);
  if (body.length > MAX_TEXT_BYTES) throw tooLarge(PLACE);
  // E'…' reads the same whatever `standard_conforming_strings` is.
  return body.includes('\\') ? `E'${doubling('\\', body)}'` : `'${body}'`;
}

/** Doubles each `sign` in a text. It works on slices, since replacing in a huge text at once would fill the heap. */
function doubling(sign: string, text: string): string {
  let result = '';
  for (let at = 0; at < text.length; at += SLICE)
    result += text
      .slice(at, at + SLICE)
      .split(sign)
      .join(sign + sign);
  return result;
}

/** A lower bound of the length of a value's text, found without writing that text. */
function leastLength(value: Value): number {
  if (Array.isArray(value)) return (value as Value[]).reduce<number>((sum, item) => sum + leastLength(item), 0);
  return typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? 2 * value.byteLength : 0;
}
