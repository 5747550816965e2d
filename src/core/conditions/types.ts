import type { Fragment, Optional, Value } from '../types.js';

// Only the root entry uses these, so its declaration file keeps them private, and a user's compiler can write them out.

/** A column name such as `'u.name'`, or an expression. */
export type Operand<T, From extends string> = string | Fragment<T, From>;

export type NumericTrait = { readonly isNumeric: true };

/** As `Operand`, and it tells what the operand is. `NullIf` is `0` unless it is typed, and only a column has a `Trait`. */
export type Judged<T, From extends string, NullIf, Trait> =
  string | (Fragment<T, From> & { readonly '~nullIf'?: NullIf; readonly '~trait'?: Trait });

/** A `numeric` is a string, as is any typed expression that may be one: all but a table's other columns. */
export type MayBeNumeric<T, NullIf, Trait> = 0 extends NullIf
  ? never
  : string extends T
    ? Trait extends NumericTrait
      ? number
      : never
    : never;

/** The expressions of other types that the server compares a number with. */
export type OtherNumbers<T, From extends string, Also> = [Also] extends [never]
  ? [T] extends [number | bigint | null]
    ? | Fragment<number | bigint | null, From>
      | (Fragment<string | null, From> & { readonly '~nullIf': string; readonly '~trait'?: NumericTrait })
    : never
  : Fragment<number | bigint | null, From>;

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
