import type { Condition, Fragment } from '../../core/index.js';
import type { Count, Term, UseWhen } from '../../core/internal.js';
import type { Expr } from '../expression.js';
import type { Derived, Source } from '../schema/source.js';
import type { Selected, SelectedAll, Selection } from './selection.js';

// `In` names the tables that a statement may read, `Outer` those of them that are outer-joined, and `Free` those that
// belong to a statement round it.

export interface WithClause {
  /** Defines these CTEs, in order, for this statement and its subqueries. */
  with(...ctes: readonly Source<string, unknown, string>[]): this;
}

interface Paging<In extends string> extends WithClause {
  /** Adds sort terms. A string is the key of a selected value. */
  orderBy(...terms: Several<Term<In>>): this;
  limit(count: Count): this;
  offset(count: Count): this;
}

export interface LockOptions<In extends string> {
  readonly of?: readonly Source<In, unknown, string>[] | undefined;
  readonly noWait?: boolean | undefined;
  readonly skipLocked?: boolean | undefined;
}

export type JoinOptions = {
  /** Writes the join only if the select reads one of its columns elsewhere. */
  readonly ifUsed?: boolean | undefined;
};

/** What `fn.rollup`, `fn.cube` and `fn.groupingSets` give. */
export interface Grouping<From extends string = never> extends Fragment<unknown, From> {
  /** Exists in types only. */
  readonly '~grouping': true;
}

/** The terms of a `GROUP BY` that has grouping sets, first or last. */
type WithSets<In extends string> =
  readonly [Grouping<In>, ...Several<Term<In>>] | readonly [...Several<Term<In>>, Grouping<In>];

/** In a total's row, all but an aggregate may be NULL. */
type Totalled<Row, Items = unknown> = {
  [Key in keyof Row]: Row[Key] | (Items extends Readonly<Record<Key, { readonly '~ofGroup': true }>> ? never : null);
} & {};

/** A select with grouping sets, before its `.select()`. */
export interface Grouped<In extends string, Outer extends string, Free extends string> extends Clauses<In>, Unselected {
  select<Items extends Selection<In>>(selection: Items): Select<Totalled<Selected<Items, Outer>, Items>, In, Free>;
}

/** The compiler shows this where a select that has no columns yet is used as a query. */
type CallSelect = { readonly 'it is no query yet: call .select()': never };

interface Unselected {
  /** These exist in types only. */
  readonly '~sqlweave': CallSelect;
  readonly text: CallSelect;
  readonly values: CallSelect;
  as(this: CallSelect, name: string): never;
  asValue(this: CallSelect): never;
  asRow(this: CallSelect): never;
  asList(this: CallSelect): never;
}

interface Clauses<In extends string> extends Paging<In> {
  /** A second call ANDs. */
  where(...conditions: Several<Condition<In>>): this;
  groupBy(...terms: Several<Term<In>>): this;
  having(...conditions: Several<Condition<In>>): this;
  distinct(): this;
  distinctOn(...terms: readonly Fragment<unknown, In>[]): this;
  forUpdate(options?: LockOptions<In>): this;
  forNoKeyUpdate(options?: LockOptions<In>): this;
  forShare(options?: LockOptions<In>): this;
  forKeyShare(options?: LockOptions<In>): this;
}

/** A select before its `.select()`: no fragment yet. A subquery that is correlated joins as `LATERAL`. */
export interface From<
  In extends string,
  Outer extends string,
  Free extends string,
  First extends Source<string, unknown, string>,
>
  extends Clauses<In>, Unselected {
  groupBy(...terms: WithSets<In>): Grouped<In, Outer, Free>;
  groupBy(...terms: Several<Term<In>>): this;
  innerJoin<Name extends string>(
    source: Source<Name, unknown, In>,
    on: Fragment<unknown, In | NoInfer<Name>>,
  ): From<In | Name, Outer, Free, First>;
  leftJoin<Name extends string>(
    source: Source<Name, unknown, In>,
    on: Fragment<unknown, In | NoInfer<Name>>,
    options?: JoinOptions,
  ): From<In | Name, Outer | Name, Free, First>;
  rightJoin<Name extends string>(
    source: Source<Name, unknown, Free>,
    on: Fragment<unknown, In | NoInfer<Name>>,
  ): From<In | Name, In, Free, First>;
  fullJoin<Name extends string>(
    source: Source<Name, unknown, Free>,
    on: Fragment<unknown, In | NoInfer<Name>>,
  ): From<In | Name, In | Name, Free, First>;
  crossJoin<Name extends string>(source: Source<Name, unknown, In>): From<In | Name, Outer, Free, First>;
  /** Admits tables of the statement round this one. There they may be outer-joined, so their columns count as nullable. */
  correlate<Name extends string>(
    ...outer: readonly Source<Name, unknown, string>[]
  ): From<In | Name, Outer | Name, Free | Name, First>;
  /** Every column of the first table. */
  select(): Select<SelectedAll<First['~source']['name'], First['~source']['row'], Outer>, In, Free>;
  select<Items extends Selection<In> | Source<In, unknown, string>>(
    selection: Items,
  ): Select<
    Items extends Source<infer Name, infer Row, string> ? SelectedAll<Name, Row, Outer> : Selected<Items, Outer>,
    In,
    Free
  >;
}

/** What an arm of a set operation must give: the same keys, and the same types but for `null`. */
export type Arm<Row, Other> = Unchecked<Other, { [Key in keyof Row]: Row[Key] | null }> & {
  [Key in Exclude<keyof Other, keyof Row>]: never;
};

/** `Wanted`, except that a key whose `Given` type is unknown, as a template's is, may be anything. */
export type Unchecked<Given, Wanted> = {
  [Key in keyof Wanted]: Key extends keyof Given ? (unknown extends Given[Key] ? unknown : Wanted[Key]) : Wanted[Key];
};

/** Arguments one by one or in arrays. */
export type Several<Item> = readonly OneOrMany<Item, UseWhen>[];

type OneOrMany<Item, Remedy> = Item | readonly Item[] | (Remedy & never);

type SetOperation<Row, Free extends string> = <Other extends Arm<Row, Other>, OtherFree extends string = never>(
  other: Fragment<Other, OtherFree>,
) => Compound<
  {
    [Key in keyof Row]:
      Row[Key] | (Key extends keyof Other ? (unknown extends Other[Key] ? never : Other[Key]) : never);
  },
  Free | NoInfer<OtherFree>
>;

/** A statement that only reads. It is put in parentheses wherever it is spliced. */
export interface Query<Row = unknown, Free extends string = never> extends Fragment<Row, Free> {
  /** Exists in types only. */
  readonly '~query': Row;
  /** As a source. */
  as<Name extends string>(name: Name): Derived<Name, Row, Free>;
  /** Its only column, or NULL with no row. */
  asValue(): Expr<Row[keyof Row] | null, Free, never>;
  /** Its only row as one value, or NULL with none. */
  asRow(): Expr<Row | null, Free, never>;
  /** Its rows, in order, as one value. */
  asList(): Expr<Row[], Free, never>;
}

interface Combinable<Row, Free extends string> extends Query<Row, Free> {
  readonly union: SetOperation<Row, Free>;
  readonly unionAll: SetOperation<Row, Free>;
  readonly intersect: SetOperation<Row, Free>;
  readonly intersectAll: SetOperation<Row, Free>;
  readonly except: SetOperation<Row, Free>;
  readonly exceptAll: SetOperation<Row, Free>;
}

export interface Select<Row, In extends string = never, Free extends string = never>
  extends Combinable<Row, Free>, Clauses<In> {
  /** Every key becomes nullable. Before `.select()`, the aggregates keep their types. */
  groupBy(...terms: WithSets<In>): Select<Totalled<Row>, In, Free>;
  groupBy(...terms: Several<Term<In>>): this;
}

/** A `UNION`, an `INTERSECT` or an `EXCEPT`. It sorts by its keys. */
export interface Compound<Row, Free extends string = never> extends Combinable<Row, Free>, Paging<never> {}
