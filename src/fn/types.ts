import type { Fragment } from '../core/index.js';
import type { Expr } from '../typed/index.js';

// The same as in `typed/expression.ts`. An alias that two entries share is exported from a file that users can't import,
// and their compiler then refuses to write it out, as it must for `export const lower = fn.lower`.
export type TypeOf<E> = E extends Fragment ? E['~sqlweave']['type'] : E;
export type FromOf<E> = E extends Fragment
  ? 0 extends 1 & E['~sqlweave']['from']
    ? never
    : E['~sqlweave']['from']
  : never;
export type NullIfOf<E> = E extends { readonly '~nullIf': infer NullIf extends string } ? NullIf : FromOf<E>;

/** A template, whose type is unchecked. */
export type Template = Fragment<unknown, never> & { readonly '~nullIf'?: never; readonly '~query'?: never };

/** An expression or a value of type `T`. */
export type Arg<T> = T | null | Fragment<T | null> | Template;

/** The widened type of an argument, without `null`. */
export type Base<A> = A extends Fragment
  ? NonNullable<TypeOf<A>> extends infer T
    ? unknown extends TypeOf<A>
      ? unknown
      : T
    : never
  : Widened<A>;
type Widened<V> = V extends string
  ? string
  : V extends number
    ? number
    : V extends bigint
      ? bigint
      : V extends boolean
        ? boolean
        : NonNullable<V>;

export type NullOf<A> = null extends TypeOf<A> ? null : never;

/** NULL just when one of the arguments `A` is. */
export type Strict<T, A> = Expr<T | NullOf<A>, FromOf<A>, NullIfOf<A>>;
/** NULL or not as `T` says, whatever is outer-joined. */
export type Total<T, A> = Expr<T, FromOf<A>, never>;

export type Nulls = 'strict' | 'always' | 'never';

export type Args<Params extends readonly unknown[]> = { [Index in keyof Params]: Arg<Params[Index]> };

/** A function of fixed types. `'always'` can give NULL for any arguments, and `'never'` for none. */
export type Fn<Params extends readonly unknown[], T, When extends Nulls = 'strict'> = <
  const Given extends Args<Params>,
>(
  ...args: Given
) => When extends 'strict' ? Strict<T, Given[number]> : Total<When extends 'always' ? T | null : T, Given[number]>;

/** A function whose result has the type of its first argument. */
export type Same<Of, Rest extends readonly unknown[] = []> = <A extends Arg<Of>, const Given extends Args<Rest>>(
  first: A,
  ...rest: Given
) => Strict<Base<A>, A | Given[number]>;

export type ElementOf<A> =
  unknown extends Base<A> ? unknown : Base<A> extends readonly (infer Element)[] ? Element : never;
