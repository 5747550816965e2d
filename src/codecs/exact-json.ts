import { unreadable } from './codec.js';
import type { Codec, Json } from './codec.js';
import { json } from './scalars.js';

// `JSON.parse` rounds a number to a double. JSON that was built from a `bigint` or a `numeric` must not be read so.

/** The key under which a number is kept as text. `jsonb` can't hold it, so no stored object has it. */
const DIGITS = '\0';

/** Parses JSON. Each number that JavaScript would round, or spell another way, is kept for `digitsOf`. */
export function parseExactly(text: string): unknown {
  // Strings are skipped by hand: a pattern for a whole one overflows the stack on millions of escapes.
  const starts = /"|-?\d[\d.eE+-]*/g;
  let result = '';
  let copied = 0;
  for (let found = starts.exec(text); found; found = starts.exec(text)) {
    const [token] = found;
    if (token === '"') starts.lastIndex = endOfString(text, starts.lastIndex);
    else if (String(Number(token)) !== token) {
      result += `${text.slice(copied, found.index)}{"\\u0000":"${token}"}`;
      copied = starts.lastIndex;
    }
  }
  return JSON.parse(result + text.slice(copied));
}

function endOfString(text: string, from: number): number {
  let at = from;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** The text of a number that `parseExactly` kept. */
export function digitsOf(value: unknown): string | undefined {
  return typeof value === 'object' && value !== null ? (value as Record<string, string>)[DIGITS] : undefined;
}

/** Turns what `parseExactly` gave into plain JSON, in place. JSON may nest deeper than calls can. */
export function withNumbers(parsed: unknown, read: (digits: string) => number): Json {
  const root = { parsed };
  const holders: Record<string, unknown>[] = [root];
  for (let holder = holders.pop(); holder; holder = holders.pop()) {
    for (const [key, value] of Object.entries(holder)) {
      const digits = digitsOf(value);
      if (digits !== undefined) holder[key] = read(digits);
      else if (typeof value === 'object' && value !== null) holders.push(value as Record<string, unknown>);
    }
  }
  return root.parsed as Json;
}

/** Whether a number has all these digits. */
export function isExactNumber(digits: string): boolean {
  return significant(digits) === significant(String(Number(digits)));
}

/** The number, unless it would be another. */
export function unrounded(digits: string): number {
  if (isExactNumber(digits)) return Number(digits);
  throw unreadable(
    'number inside JSON',
    'it would be rounded. Select it with its own type, or make it text or a float with fn.cast() before it goes into the JSON.',
  );
}

function significant(number: string): string {
  const digits = number.replace(/e.*|[-.]/gi, '').replace(/^0+/, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** Plain JSON, in which a number that would be rounded is refused. */
export const exactJson: Codec<Json> = {
  encode: (value) => json.encode(value),
  decode: (text) => withNumbers(parseExactly(text), unrounded),
  holdsArrays: true,
};
