import { NOTHING, piece } from '../compile/seams.js';
import type { Piece } from '../compile/seams.js';
import type { ExpressionType, Rank } from '../types.js';
import { EVEN, followedBy, isEven } from './balance.js';

// A fragment's traits, as bits. These first ones pass from a fragment to all that hold it.

/** Holds more than whitespace and comments. */
export const HAS_CODE = 1;
/** Its parentheses don't balance. A fragment that evens them out again loses this trait. */
export const UNEVEN = 2;
/** Holds a value in a spot where the finished text must be checked for slips. */
export const EXPOSED_VALUE = 4;
/** Holds a `$n` that `sql.raw` left as typed. */
export const RAW_PARAMETER = 8;
export const INHERITED = HAS_CODE | UNEVEN | EXPOSED_VALUE | RAW_PARAMETER;

export const ABSENT = 16;
/** Absent because `optional` left it out. */
export const LEFT_OUT = 32;
/** An absent `where()`, which an `UPDATE` or a `DELETE` refuses. */
export const ABSENT_WHERE = 64;
/** Only one value, with no code round it. */
export const BARE_VALUE = 128;
/** Wholly inside one pair of parentheses. */
export const ENCLOSED = 256;
/** Absent, but typed with whitespace, so the words on either side of it are not meant to touch. */
export const SPACED = 512;

/** The fixed part of a fragment, shared by all that come from one call site or one helper. */
export interface Form {
  /** The text round the children. With more children than gaps, the last but one piece repeats, as a separator. */
  readonly pieces: readonly Piece[];
  readonly length: number;
  readonly rank: Rank;
  readonly traits: number;
  readonly type: ExpressionType | undefined;
  /** For a form round one parameter: its whole text for each low `$n`, filled as it is needed. */
  readonly numbered: (Numbered | undefined)[];
}

/** A leaf's text. A filter mostly follows the same separator, so the two are also kept as one string. */
export interface Numbered {
  readonly alone: Piece;
  readonly lead: Piece | undefined;
  readonly withLead: Piece;
}

export function formOf(pieces: readonly Piece[], rank: Rank, traits: number, type?: ExpressionType): Form {
  const length = pieces.reduce((sum, { text }) => sum + text.length, 0);
  if (!isEven(pieces.reduce((sum, { balance }) => followedBy(sum, balance), EVEN))) traits |= UNEVEN;
  return { pieces, length, rank, traits, type, numbered: [] };
}

/** A helper's form. Its text is trusted to be code. */
export function form(rank: Rank, ...texts: readonly string[]): Form {
  const enclosed = texts[0] === '(' && texts.at(-1) === ')';
  return formOf(
    texts.map((text) => piece(text, true)),
    rank,
    HAS_CODE | (enclosed ? ENCLOSED : 0),
  );
}

/** A form that adds no text to its children. */
export function silentForm(rank: Rank, type?: ExpressionType): Form {
  return formOf([NOTHING, NOTHING, NOTHING], rank, 0, type);
}

/** The piece before child `index`, or after the last of `count` children. */
export function pieceAt({ pieces }: Form, index: number, count: number): Piece {
  const last = pieces.length - 1;
  return pieces[index === count ? last : index < last ? index : last - 1] as Piece;
}
