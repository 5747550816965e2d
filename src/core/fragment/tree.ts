import type { Form } from './form.js';

/** A fragment as the compiler reads it: a branch, whose children fill its form's gaps, or a leaf, whose value does. */
export interface Tree {
  readonly form: Form;
  readonly children: readonly Tree[] | undefined;
  readonly value: unknown;
  readonly traits: number;
  readonly size: number;
  readonly serial: number;
}
