import { excerpt, refusal } from '../errors.js';
import { ABSENT_WHERE, BARE_VALUE, EXPOSED_VALUE, RAW_PARAMETER, SPACED, pieceAt } from '../fragment/form.js';
import type { Form, Numbered } from '../fragment/form.js';
import type { Tree } from '../fragment/tree.js';
import { HOPELESS_SIZE, MAX_TEXT_BYTES, checkParameterCount, exceedsBytes, tooLarge } from '../limits.js';
import type { CompiledQuery } from '../types.js';
import { LOOSE_END, NOTHING, piece, seam } from './seams.js';
import type { Piece } from './seams.js';
import { refuseSlips } from './slips.js';
import { refuseUnfilteredWrite } from './unfiltered-write.js';

/** Up to this many parameters, scanning an array finds a repeat faster than a `Map`, and whole texts are cached. */
const FEW_PARAMETERS = 32;
/** Text such as ` AND `, which a leaf can follow with no seam. */
const SEPARATOR = /^ ?[A-Z,]{1,6} $/;
const FLATTEN_EVERY = 2 ** 20;
const PLACE = 'Compiling the query';

/** Writes a fragment out, and runs the checks that need the whole text. */
export function compileNode(root: Tree): CompiledQuery {
  const { text, values, absentWheres } = write(root);
  if (exceedsBytes(text, MAX_TEXT_BYTES)) throw tooLarge(PLACE);
  if (root.traits & RAW_PARAMETER && values.length > 0) {
    throw refusal(
      'PARAMETER_MISMATCH',
      `In ${excerpt(text, text.search(/\$\d/))}`,
      'a $n that sql.raw() left as typed would take another value of this query. Pass its values to sql.raw().',
    );
  }
  if (root.traits & EXPOSED_VALUE) refuseSlips(text, values);
  if (absentWheres) refuseUnfilteredWrite(text, absentWheres);
  return { text, values };
}

/** Walks the tree with a stack of its own, since nesting has no limit. */
export function write(root: Tree): Output {
  if (root.size >= HOPELESS_SIZE) throw tooLarge(PLACE);
  const output = new Output();
  if (root.children === undefined) {
    output.addLeaf(NOTHING, root, root);
    return output;
  }
  // Each use of a bare value is a copy of its outermost node, which therefore stands for the parameter.
  let bareValue: Tree | undefined;
  let frame: Frame | undefined = { node: root, position: 0, parent: undefined };
  frames: while (frame !== undefined) {
    const { form, traits }: Tree = frame.node;
    const children = frame.node.children as readonly Tree[];
    if (traits & ABSENT_WHERE) (output.absentWheres ??= []).push(output.text.length);
    if (traits & SPACED) output.allowSpace();
    for (let position: number = frame.position; position < children.length; position++) {
      const child = children[position] as Tree;
      const lead = pieceAt(form, position, children.length);
      if (child.children === undefined) {
        output.addLeaf(lead, child, bareValue ?? child);
        bareValue = undefined;
        continue;
      }
      output.add(lead);
      if (child.traits & BARE_VALUE) bareValue ??= child;
      frame.position = position + 1;
      frame = { node: child, position: 0, parent: frame };
      continue frames;
    }
    output.add(pieceAt(form, children.length, children.length));
    output.compact();
    frame = frame.parent;
  }
  return output;
}

/** A branch whose children are written up to `position`. */
interface Frame {
  readonly node: Tree;
  position: number;
  readonly parent: Frame | undefined;
}

class Output {
  text = '';
  readonly values: unknown[] = [];
  /** The offsets in the text at which a `where()` was absent. */
  absentWheres: number[] | undefined = undefined;
  private ends = 0;
  private lastToken = '';
  private readonly owners: Tree[] = [];
  private newest = -1;
  private flatLength = 0;
  private numbers: Map<Tree, number> | undefined = undefined;

  add(next: Piece): void {
    if (next.text.length === 0) return;
    if (this.ends & next.starts) this.text += seam(this.text, this.ends, this.lastToken, next);
    this.text += next.text;
    this.ends = next.ends | (this.ends & next.passes);
    this.lastToken = next.lastToken;
  }

  /** Short pieces that are only linked take many times their size. Matching a pattern makes the engine join them. */
  compact(): void {
    if (this.text.length - this.flatLength > FLATTEN_EVERY && /^/.test(this.text)) this.flatLength = this.text.length;
  }

  allowSpace(): void {
    this.ends |= LOOSE_END;
  }

  addLeaf(lead: Piece, leaf: Tree, owner: Tree): void {
    const number = this.numberOf(owner, leaf.value);
    const written = leaf.form.numbered[number] ?? numbered(lead, leaf.form, number);
    if (written.lead === lead) {
      this.add(written.withLead);
    } else {
      this.add(lead);
      this.add(written.alone);
    }
  }

  /** A node that was met before keeps its `$n`. */
  private numberOf(owner: Tree, value: unknown): number {
    // Most values are written in the order in which they were made, and the newest so far can't be a repeat.
    if (owner.serial > this.newest) {
      this.newest = owner.serial;
    } else {
      const known = this.find(owner);
      if (known > 0) return known;
    }
    checkParameterCount(this.owners.push(owner), PLACE);
    return this.values.push(value);
  }

  /** The number that a node already has, or 0. */
  private find(owner: Tree): number {
    const { owners } = this;
    if (owners.length <= FEW_PARAMETERS) return owners.indexOf(owner) + 1;
    const numbers = (this.numbers ??= new Map<Tree, number>());
    while (numbers.size < owners.length) numbers.set(owners[numbers.size] as Tree, numbers.size + 1);
    return numbers.get(owner) ?? 0;
  }
}

function numbered(lead: Piece, form: Form, number: number): Numbered {
  // Joining gives a flat string, which is faster to copy later than the rope that `+` gives.
  const text = form.pieces.map(({ text }) => text).join(`$${number}`);
  const known = form.numbered[0];
  // The ends of the piece are the same for any number, so one lexing serves all.
  const alone = known ? withText(known.alone, text) : piece(text, true);
  const isCached = number <= FEW_PARAMETERS;
  const written =
    isCached && SEPARATOR.test(lead.text)
      ? { alone, lead, withLead: withText(alone, [lead.text, text].join(''), lead.starts) }
      : { alone, lead: undefined, withLead: alone };
  form.numbered[0] ??= written;
  if (isCached) form.numbered[number] = written;
  return written;
}

function withText({ starts, ends, passes, lastToken, balance }: Piece, text: string, newStarts = starts): Piece {
  return { text, starts: newStarts, ends, passes, lastToken, balance };
}
