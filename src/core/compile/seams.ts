import { excerpt, refusal } from '../errors.js';
import { EVEN, balanceOf, followedBy } from '../fragment/balance.js';
import type { Balance } from '../fragment/balance.js';
import { nextToken } from '../text/lexer.js';
import type { Token } from '../text/lexer.js';

/** A run of fixed text, with what the compiler must know of its two ends to put it beside another. */
export interface Piece {
  readonly text: string;
  /** A seam needs a closer look only if the `ends` before it and the `starts` after it share a bit. */
  readonly starts: number;
  readonly ends: number;
  /** The bits of the previous piece's `ends` that reach through this one. */
  readonly passes: number;
  readonly lastToken: string;
  readonly balance: Balance;
}

/** The token at this end could fuse with its neighbour. */
const TOKEN = 1;
/** The code at this end is a quoted string, which the server continues across a line break. */
const STRING = 2;
/** Ends inside a `--` comment; starts with something that such a comment would swallow. */
const COMMENT = 4;
/** A space may part the token at this end from its neighbour. One bit for each end, so that they never match. */
const LOOSE_START = 8;
export const LOOSE_END = 16;

const TOUCHING = /^(?:[\w$"\x80-\uffff]{2}|[-+*/<>=~!@#%^&|`?]{2}|&['"])$/;

export const NOTHING: Piece = piece('', true);

/** `generated` text is a helper's own, so its words are whole, whereas a user's may be half of a name. */
export function piece(text: string, generated: boolean): Piece {
  let first: Token | undefined, last: Token | undefined;
  let firstCode: Token | undefined, lastCode: Token | undefined;
  let balance = EVEN;
  for (let token = nextToken(text, 0); token; token = nextToken(text, token.end)) {
    first ??= token;
    last = token;
    if (token.kind === 'comment') continue;
    firstCode ??= token;
    lastCode = token;
    balance = followedBy(balance, balanceOf(token.text));
  }
  const canFuse = (token: Token): boolean => !'(),;[]'.includes(token.text);
  const isLoose = (token: Token): boolean =>
    generated || token.text.startsWith(':') || ['operator', 'parameter', 'comment'].includes(token.kind);

  let starts = /^[\n\r]/.test(text) ? 0 : COMMENT;
  if (firstCode?.kind === 'string') starts |= STRING;
  if (first?.start === 0 && canFuse(first)) starts |= TOKEN | (isLoose(first) ? LOOSE_START : 0);

  let ends = 0;
  if (last?.end === text.length && last.text.startsWith('--')) ends |= COMMENT;
  if (lastCode?.kind === 'string') ends |= STRING;
  else if (lastCode?.end === text.length && canFuse(lastCode)) ends |= TOKEN | (isLoose(lastCode) ? LOOSE_END : 0);

  const lastToken = ends & TOKEN ? (last?.text ?? '') : '';
  return { text, starts, ends, passes: lastCode ? 0 : STRING, lastToken, balance };
}

/** What must stand between the text so far and the next piece, so that splicing makes no new token. */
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
