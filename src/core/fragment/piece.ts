import { nextToken } from '../text/lexer.js';
import type { Token } from '../text/lexer.js';
import { EVEN, balanceOf, followedBy } from './balance.js';
import type { Balance } from './balance.js';

/** A run of fixed text, with what the compiler must know of its two ends to write it beside another. */
export interface Piece {
  readonly text: string;
  /** The bits below that hold at its start. A seam can go wrong only where they share one with the `ends` before. */
  readonly starts: number;
  readonly ends: number;
  /** The bits of the previous piece's `ends` that still hold after this piece, as it has no code of its own. */
  readonly passes: number;
  /** The token that touches its end, if that token could fuse with the next. */
  readonly lastToken: string;
  readonly balance: Balance;
}

/** A token touches this end, and could fuse with its neighbour. */
const TOKEN = 1;
/** The code at this end is a quoted string, which the server continues across a line break. */
export const STRING = 2;
/** In `ends`: it ends inside a `--` comment. In `starts`: such a comment would swallow its start. */
export const COMMENT = 4;
/**
 * A space may be put in at this end. The start and the end have a bit each, so that looseness alone never makes
 * `ends & starts` ask for a look at a seam.
 */
export const LOOSE_START = 8;
export const LOOSE_END = 16;

export const NOTHING: Piece = piece('', true);

/** `isGenerated` text is a helper's own, so its words are whole. A word in a user's text may be half of a name. */
export function piece(text: string, isGenerated: boolean): Piece {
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
    isGenerated || token.text.startsWith(':') || ['operator', 'parameter', 'comment'].includes(token.kind);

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
