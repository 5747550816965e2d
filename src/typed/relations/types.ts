import type { Condition, Fragment } from '../../core/index.js';
import type { Count, Term } from '../../core/internal.js';
import type { Expr } from '../expression.js';
import type { Several } from '../statements/select-types.js';
import type { Selected, Selection } from '../statements/selection.js';

/** What a relation gives for each row of its owner: a list, a row or `null`, or a row. */
export type Cardinality = 'many' | 'maybe' | 'one';

/** Relations of the table `Name`, or other expressions on its row, by key. */
export type Includes<Name extends string> = Readonly<Record<string, Fragment<unknown, Name>>>;

/** A row with what it includes. */
export type Including<Row, Items> = {
  -readonly [Key in keyof Row | keyof Items]: Key extends keyof Items
    ? Items[Key] extends { readonly '~sqlweave': { readonly type: infer T } }
      ? T
      : never
    : Row[Key & keyof Row];
} & {};

/** It takes a row away, so one that was sure to be there no longer is. */
type Narrowed<Gives extends Cardinality> = Gives extends 'one' ? 'maybe' : Gives;

/**
 * The rows of the table `Name` that belong to a row of the table `Owner`, as one value. Its conditions may also read the
 * tables in `In`. Each method gives a new relation.
 */
export interface Relation<
  Row = unknown,
  Name extends string = string,
  Owner extends string = never,
  Gives extends Cardinality = Cardinality,
  In extends string = Name,
  Items = unknown,
> extends Expr<
  Gives extends 'many' ? Including<Row, Items>[] : Including<Row, Items> | (Gives extends 'maybe' ? null : never),
  Owner,
  Gives extends 'one' ? Owner : never
> {
  /** A second call ANDs. */
  where(...conditions: Several<Condition<In>>): Relation<Row, Name, Owner, Narrowed<Gives>, In, Items>;
  orderBy(...terms: Several<Term<In>>): this;
  /** For each row of the owner. */
  limit(count: Count): Relation<Row, Name, Owner, Narrowed<Gives>, In, Items>;
  /** These, in place of the table's columns. */
  select<Chosen extends Selection<In>>(
    selection: Chosen,
  ): Relation<Selected<Chosen, never>, Name, Owner, Gives, In, Items>;
  /** These too. A second call adds. */
  include<More extends Includes<In>>(includes: More): Relation<Row, Name, Owner, Gives, In, Items & More>;
  count(): Expr<number, Owner, never>;
  exists(): Expr<boolean, Owner, never>;
}
