import type { Condition, Fragment } from '../../core/index.js';
import type { Column } from '../expression.js';
import type { Columns, Source } from '../schema/source.js';
import type { AnyTable, UpdateInput, InsertInput, Insert } from '../schema/table.js';
import type { Cells } from './cells.js';
import type { Query, Several, Unchecked, WithClause } from './select-types.js';
import type { Selected, Selection } from './selection.js';

export type NameOf<Of extends AnyTable> = Of['~source']['name'];
type RowOf<Of extends AnyTable> = Of['~source']['row'];

/** The row of a statement with no `RETURNING`. */
export type NoRow = Record<string, never>;

/** A write that returns rows. */
export interface Returning<Row> extends Fragment<Row, never>, WithClause {}

export interface Write<Of extends AnyTable, In extends string> extends Fragment<NoRow, never>, WithClause {
  /** Every column of the table. Call it last. */
  returning(): Returning<RowOf<Of>>;
  returning<Name extends In, Row>(table: Source<Name, Row, string>): Returning<Row>;
  returning<Items extends Selection<In>>(selection: Items): Returning<Selected<Items, never>>;
}

/** An insert before its rows: no fragment yet. */
export interface InsertStage<Of extends AnyTable> extends WithClause {
  /** A column that a row omits gets its default. No rows inserts nothing. */
  values(rows: Cells<InsertInput<Of>, never> | readonly Cells<InsertInput<Of>, never>[]): InsertStatement<Of>;
  /** The select's keys are those of the table's columns. */
  select<Row>(
    query: Query<Row> & Query<Unchecked<Row, Insert<Of>> & { [Key in Exclude<keyof Row, keyof Insert<Of>>]: never }>,
  ): InsertStatement<Of>;
  /** A template's columns go into these, in order. */
  select(query: Fragment, columns: readonly Column<unknown, NameOf<Of>>[]): InsertStatement<Of>;
  defaultValues(): InsertStatement<Of>;
}

export interface InsertStatement<Of extends AnyTable> extends Write<Of, NameOf<Of>> {
  /** On these columns or expressions; with none, on anything. */
  onConflict(...targets: readonly Fragment<unknown, NameOf<Of>>[]): ConflictStage<Of>;
  onConflictConstraint(name: string): ConflictStage<Of>;
}

/** The row that was to be inserted. */
type Excluded<Of extends AnyTable> = Columns<'excluded', RowOf<Of>>;
type OrFunction<Of extends AnyTable, T> = T | ((excluded: Excluded<Of>) => T);

/** An `ON CONFLICT` before its action: no fragment yet. */
export interface ConflictStage<Of extends AnyTable> {
  /** The condition of a partial index. */
  where(...conditions: Several<Condition<NameOf<Of>>>): ConflictStage<Of>;
  doNothing(): Write<Of, NameOf<Of>>;
  /** @throws `INVALID_VALUE` if it would overwrite a stored value with one that a row omits. */
  doUpdate(changes: OrFunction<Of, Cells<UpdateInput<Of>, NameOf<Of> | 'excluded'>>): Upsert<Of>;
}

export interface Upsert<Of extends AnyTable> extends Write<Of, NameOf<Of>> {
  /** Only stored rows that meet this are updated. A second call ANDs. */
  where(condition: OrFunction<Of, Condition<NameOf<Of> | 'excluded'>>): this;
}

/** @throws `MISSING_CONDITION`, on compiling, with no condition left and no `allRows()`. */
interface FilteredWrite<Of extends AnyTable, In extends string> extends Write<Of, In> {
  /** A second call ANDs. */
  where(...conditions: Several<Condition<In>>): this;
  /** Allows it to have no condition. */
  allRows(): this;
}

/** An update before its changes: no fragment yet. */
export interface UpdateStage<Of extends AnyTable, In extends string> extends WithClause {
  from<Name extends string>(source: Source<Name>): UpdateStage<Of, In | Name>;
  /** A column that is omitted or `undefined` keeps its value. */
  set(changes: Cells<UpdateInput<Of>, In>): UpdateStatement<Of, In>;
}

export interface UpdateStatement<Of extends AnyTable, In extends string> extends FilteredWrite<Of, In> {
  from<Name extends string>(source: Source<Name>): UpdateStatement<Of, In | Name>;
}

export interface DeleteStatement<Of extends AnyTable, In extends string> extends FilteredWrite<Of, In> {
  using<Name extends string>(source: Source<Name>): DeleteStatement<Of, In | Name>;
}
