import { codeTokens } from '../core/internal.js';

/** The type of a cast, as it is spelt. */
const CAST =
  /\s*::\s*(?:"[^"]*"|[\w.]|\s*\[[\d\s]*\]|\s*\([\d\s,]*\)|\s+(?:with|without|time|zone|precision|varying|array)\b)+/iy;
const INTERVAL_FIELDS = /\binterval\s+(?:year|month|day|hour|minute|second)\b/i;

/**
 * Whether literals would have the values that the parameters have. A parameter is read once, as one type, and a literal
 * as the type of each place. And `'1'::interval day` is a day, where the parameter is a second.
 */
export function inlinesAlike(text: string): boolean {
  const casts = new Map<string, string | undefined>();
  for (const token of codeTokens(text)) {
    if (token.kind !== 'parameter') continue;
    CAST.lastIndex = token.end;
    const cast = CAST.exec(text)?.[0];
    if (casts.has(token.text) && (cast === undefined || cast !== casts.get(token.text))) return false;
    casts.set(token.text, cast);
  }
  return casts.size === 0 || !INTERVAL_FIELDS.test(text);
}
