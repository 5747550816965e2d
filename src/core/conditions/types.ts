import type { Fragment, Optional, Value } from '../types.js';

// Only the root entry uses these, so its declaration file keeps them private, and a user's compiler can write them out.

/** A column name such as `'u.name'`, or an expression. */
export type Operand<T, From extends string> = string | Fragment<T, From>;

/** The values that an operand of type `T` can be compared with. */
export type Input<T> = unknown extends T ? Value : T extends readonly unknown[] ? Readonly<T> : T;

/** Blocks inference as `NoInfer` does, but resolves to plain `T`. A union inside `NoInfer` refuses an object literal. */
type Settled<T> = [T][T extends unknown ? 0 : never];

/** A right operand: a `Given` value, or a fragment of type `T`, either of which may be `optional`. */
export type Argument<Given, T, From extends string, Remedy> =
  | (Remedy & never)
  | Settled<Given>
  | Optional<NoInfer<Given> | Fragment<NoInfer<T> | null, From> | Fragment<unknown, never>>
  | Fragment<NoInfer<T> | null, From>
  | Fragment<unknown, never>;
