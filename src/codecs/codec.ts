import type { SqlweaveError, Value } from '../core/index.js';
import { refusal } from '../core/internal.js';

/** Converts between the JavaScript value of one SQL type and the server's text. Neither side is ever NULL. */
export interface Codec<T = unknown> {
  encode(value: T): Value;
  decode(text: string): T;
  /** For an array, the codec of its elements. */
  readonly element?: Codec;
  /** What separates the elements of an array of this type, if not a comma. */
  readonly delimiter?: string;
  /** Its values may be arrays themselves, so an array among its elements is no further dimension. */
  readonly holdsArrays?: boolean;
}

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };

export function unreadable(type: string, problem: string): SqlweaveError {
  return refusal('UNREADABLE_VALUE', `Reading a ${type} from a statement that has run`, problem);
}
