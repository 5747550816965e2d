import type { Balance } from './balance.js';
import type { Form } from './form.js';

/**
 * The version of a tree's layout. Installed copies of the package that have the same one share their nodes; that of
 * a released one is converted, in first-revision.ts, and any other is rebuilt from its text and values.
 *
 * Raise it whenever `Tree`, `Form`, `Meaning`, `Piece`, `Balance` or the meaning of a bit changes.
 */
export const REVISION = 4;

/** A fragment as plain data: a branch, whose children fill the gaps of its form, or a leaf, whose one value does. */
export interface Tree {
  readonly form: Form;
  /** `undefined` in a leaf. */
  readonly children: readonly Tree[] | undefined;
  /** `undefined` in a branch, but for a `joinIfUsed` and its uses. */
  readonly value: unknown;
  /** The bits of traits.ts. */
  readonly traits: number;
  /** Of all its text, so that a fragment which holds it need not read that text again. */
  readonly balance: Balance;
  /** About the length of its text, known without writing it, so that a huge query is refused at once. */
  readonly size: number;
}
