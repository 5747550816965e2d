import { excerpt, refusal } from '../errors.js';
import { COMMENT, LOOSE_END, LOOSE_START, STRING } from '../fragment/piece.js';
import type { Piece } from '../fragment/piece.js';
import { nextToken } from '../text/lexer.js';

/** Two characters that belong to one token when they touch. */
const TOUCHING = /^(?:[\w$"\x80-\uffff]{2}|[-+*/<>=~!@#%^&|`?]{2}|&['"])$/;

/**
 * What to write between the text so far and the next piece, so that splicing makes no new token: nothing, a space or a
 * line break. `ends` and `lastToken` describe the end of the text so far.
 *
 * | So far  | Next  | Gives |
 * | ------- | ----- | ----- |
 * | `a -`   | `-1`  | A space, as `--` would start a comment |
 * | `a --x` | `b`   | A line break, which ends the comment |
 * | `books` | `_old` | An error, if a user wrote both: they may be meant as one name or as two |
 * | `'a'`   | `'b'` | An error: the server would read one string |
 */
export function seam(text: string, ends: number, lastToken: string, next: Piece): string {
  const shared = ends & next.starts;
  if (!(shared & STRING)) {
    if (shared & COMMENT) return '\n';
    if (!fuses(lastToken, next.text)) return '';
    if (ends & LOOSE_END || next.starts & LOOSE_START) return ' ';
  }
  throw refusal(
    'INVALID_TEMPLATE',
    `Between ${excerpt(text, text.length)} and ${excerpt(next.text)}`,
    shared & STRING
      ? 'two quoted strings meet, and would be read as one. Put a comma or || between them.'
      : 'two words touch. Put a space between them, or build the whole name in one sql.id().',
  );
}

function fuses(left: string, right: string): boolean {
  return TOUCHING.test(left.slice(-1) + right.charAt(0)) || nextToken(left + right.slice(0, 2), 0)?.end !== left.length;
}
