import type { ExpressionType, Rank } from '../types.js';
import { EVEN, followedBy, isEven } from './balance.js';
import type { Meaning } from './meaning.js';
import { NOTHING, piece } from './piece.js';
import type { Piece } from './piece.js';
import { ENCLOSED, HAS_CODE, UNEVEN } from './traits.js';

/** The fixed part of a fragment, shared by all the fragments that come from one call site or one helper. */
export interface Form {
  /** The text round the gaps. With more children than gaps, the last piece but one repeats, as a separator. */
  readonly pieces: readonly Piece[];
  /** The total length of the pieces' text. */
  readonly length: number;
  readonly rank: Rank;
  readonly traits: number;
  readonly type: ExpressionType | undefined;
  readonly meaning: Meaning | undefined;
  /** A leaf's text, by the number of its parameter. It is a cache, which compile/numbered.ts fills. */
  readonly numbered: (Numbered | undefined)[];
}

/** The text of a leaf with one `$n` in its gap. */
export interface Numbered {
  readonly alone: Piece;
  /** The separator that came before it when it was cached, such as ` AND `. */
  readonly lead: Piece | undefined;
  /** `lead` and `alone` as one piece. */
  readonly withLead: Piece;
}

export function formOf(
  pieces: readonly Piece[],
  rank: Rank,
  traits: number,
  type?: ExpressionType,
  meaning?: Meaning,
): Form {
  const length = pieces.reduce((sum, { text }) => sum + text.length, 0);
  if (!isEven(pieces.reduce((sum, { balance }) => followedBy(sum, balance), EVEN))) traits |= UNEVEN;
  return { pieces, length, rank, traits, type, meaning, numbered: [] };
}

export function withMeaning(meaning: Meaning, { pieces, rank, traits, type }: Form): Form {
  return formOf(pieces, rank, traits, type, meaning);
}

/** A helper's form, from the texts round its gaps: `form('predicate', '', ' IS NULL')` has one gap, at its start. */
export function form(rank: Rank, ...texts: readonly string[]): Form {
  const enclosed = texts[0] === '(' && texts.at(-1) === ')';
  return formOf(
    texts.map((text) => piece(text, true)),
    rank,
    HAS_CODE | (enclosed ? ENCLOSED : 0),
  );
}

/** A form that adds no text to its children. */
export function silentForm(rank: Rank, type?: ExpressionType, meaning?: Meaning): Form {
  return formOf([NOTHING, NOTHING, NOTHING], rank, 0, type, meaning);
}

/** The piece before child `index`, or after the last of `count` children. */
export function pieceAt({ pieces }: Form, index: number, count: number): Piece {
  const last = pieces.length - 1;
  return pieces[index === count ? last : index < last ? index : last - 1] as Piece;
}
