import { excerpt, refusal } from '../errors.js';
import { pieceAt } from '../fragment/form.js';
import { NOTHING } from '../fragment/piece.js';
import { ABSENT_WHERE, BARE_VALUE, EXPOSED_VALUE, HOLDS_JOIN, RAW_PARAMETER, SPACED } from '../fragment/traits.js';
import type { Tree } from '../fragment/tree.js';
import { HOPELESS_SIZE, MAX_TEXT_BYTES, exceedsBytes, tooLarge } from '../limits.js';
import type { CompiledQuery } from '../types.js';
import { isDropped, joinUsesIn } from './joins.js';
import type { JoinUses } from './joins.js';
import { refuseSlips } from './slips.js';
import { refuseUnfilteredWrite } from './unfiltered-write.js';
import { COMPILING, Writer } from './writer.js';

/** Writes a fragment out, and runs the checks that need the whole text. */
export function compileTree(root: Tree): CompiledQuery {
  const { text, values, absentWheres } = write(root, root.traits & HOLDS_JOIN ? usedJoins(root) : undefined);
  if (exceedsBytes(text, MAX_TEXT_BYTES)) throw tooLarge(COMPILING);
  if (root.traits & RAW_PARAMETER && values.length > 0) {
    throw refusal(
      'PARAMETER_MISMATCH',
      `In ${excerpt(text, text.search(/\$\d/))}`,
      'a $n that was written in sql.raw() would take a value from elsewhere in this query. Pass its values to sql.raw().',
    );
  }
  if (root.traits & EXPOSED_VALUE) refuseSlips(text, values);
  if (absentWheres) refuseUnfilteredWrite(text, absentWheres);
  return { text, values };
}

function usedJoins(root: Tree): JoinUses['uses'] {
  const { uses, placed } = joinUsesIn(root);
  for (const [join, use] of uses) {
    if (placed.has(join)) continue;
    const problem = 'its join is not in this query. Put what joinIfUsed() gave after the table in FROM.';
    throw refusal('MISSING_JOIN', `use() of ${excerpt(write(use).text)}`, problem);
  }
  return uses;
}

/** A branch that is being written, whose children before `next` are done. */
interface Frame {
  readonly branch: Tree;
  next: number;
  readonly parent: Frame | undefined;
  /** The outermost node of the bare value that this branch lies in, if it lies in one. */
  readonly bareValue: Tree | undefined;
}

/**
 * Writes each branch's pieces with its children between them. Nesting has no limit, so it keeps a stack of its own.
 * Of the optional joins it writes those in `used`, or else all.
 */
export function write(root: Tree, used?: JoinUses['uses']): Writer {
  if (root.size >= HOPELESS_SIZE) throw tooLarge(COMPILING);
  const writer = new Writer();
  let frame: Frame | undefined;
  if (root.children === undefined) writer.addLeaf(NOTHING, root, root);
  else frame = enter(root, undefined, writer, used);

  while (frame !== undefined) {
    const children = frame.branch.children as readonly Tree[];
    const index = frame.next++;
    const piece = pieceAt(frame.branch.form, index, children.length);
    if (index === children.length) {
      writer.add(piece);
      writer.compact();
      frame = frame.parent;
      continue;
    }
    const child = children[index] as Tree;
    if (child.children === undefined) {
      // The copies that `use` makes of a bare value share their leaf, so it is their outer node that owns the `$n`.
      writer.addLeaf(piece, child, frame.bareValue ?? child);
    } else {
      writer.add(piece);
      frame = enter(child, frame, writer, used);
    }
  }
  return writer;
}

function enter(branch: Tree, parent: Frame | undefined, writer: Writer, used: JoinUses['uses'] | undefined): Frame {
  if (branch.traits & ABSENT_WHERE) writer.noteAbsentWhere();
  if (branch.traits & SPACED) writer.allowSpace();
  const bareValue = parent?.bareValue ?? (branch.traits & BARE_VALUE ? branch : undefined);
  return { branch, next: used && isDropped(branch, used) ? 1 : 0, parent, bareValue };
}
