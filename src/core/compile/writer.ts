import { LOOSE_END } from '../fragment/piece.js';
import type { Piece } from '../fragment/piece.js';
import type { Tree } from '../fragment/tree.js';
import { checkParameterCount } from '../limits.js';
import { numberedText } from './numbered.js';
import { seam } from './seams.js';

/** The place in an error about the whole query. */
export const COMPILING = 'Compiling the query';

/** Up to this many parameters, scanning an array finds a repeat faster than a `Map` does. */
const FEW_PARAMETERS = 32;
const FLATTEN_EVERY = 2 ** 20;

/** A query while it is being written. It minds the seams between pieces, and numbers the values. */
export class Writer {
  text = '';
  readonly values: unknown[] = [];
  /** The offsets in the text at which a `where()` was absent. */
  absentWheres: number[] | undefined = undefined;

  // How the text so far ends, in the terms of a `Piece`.
  private ends = 0;
  private lastToken = '';

  /** For each value, the node that it came from. */
  private readonly owners: Tree[] = [];
  /** The same owners with their numbers, once they are many. */
  private numbers: Map<Tree, number> | undefined = undefined;
  private flatLength = 0;

  add(next: Piece): void {
    if (next.text.length === 0) return;
    if (this.ends & next.starts) this.text += seam(this.text, this.ends, this.lastToken, next);
    this.text += next.text;
    this.ends = next.ends | (this.ends & next.passes);
    this.lastToken = next.lastToken;
  }

  /** Adds the piece that leads up to a leaf, and then the leaf. Leaves that have one `owner` share a `$n`. */
  addLeaf(lead: Piece, leaf: Tree, owner: Tree): void {
    const number = this.numberGivenTo(owner) ?? this.addValue(leaf.value, owner);
    const text = numberedText(leaf.form, number, lead);
    if (text.lead === lead) return this.add(text.withLead);
    this.add(lead);
    this.add(text.alone);
  }

  noteAbsentWhere(): void {
    (this.absentWheres ??= []).push(this.text.length);
  }

  /** Lets a space part the text so far from the next piece, where their words would otherwise be refused for touching. */
  allowSpace(): void {
    this.ends |= LOOSE_END;
  }

  /**
   * V8 keeps the result of `+` as links to its parts, which for short parts takes many times the text's size. Matching
   * any pattern against the string makes V8 copy the parts into one.
   */
  compact(): void {
    if (this.text.length - this.flatLength < FLATTEN_EVERY) return;
    /^/.test(this.text);
    this.flatLength = this.text.length;
  }

  private numberGivenTo(owner: Tree): number | undefined {
    if (this.numbers) return this.numbers.get(owner);
    const index = this.owners.indexOf(owner);
    return index < 0 ? undefined : index + 1;
  }

  /** Gives the value's number. */
  private addValue(value: unknown, owner: Tree): number {
    const number = this.values.push(value);
    checkParameterCount(number, COMPILING);
    if (this.numbers) this.numbers.set(owner, number);
    else if (this.owners.push(owner) > FEW_PARAMETERS)
      this.numbers = new Map(this.owners.map((each, index) => [each, index + 1]));
    return number;
  }
}
