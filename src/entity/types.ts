import type { Condition, Fragment } from '../core/index.js';
import type { Term } from '../core/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import type { Cells, Column } from '../typed/index.js';
import type {
  AnyTable,
  UpdateInput,
  Columns,
  Includes,
  Including,
  InsertInput,
  PrimaryKeys,
} from '../typed/internal.js';
import type { Schema } from '../running/internal.js';

type RowOf<Of extends AnyTable> = Of['~source']['row'];
type NameOf<Of extends AnyTable> = Of['~source']['name'];

type KeysOf<Of extends AnyTable> = PrimaryKeys<Of> & keyof RowOf<Of>;

/** The scope gives its columns, so a row need not. */
type Without<T, Scoped> = Omit<T, Scoped & keyof T> & Some<Pick<T, Scoped & keyof T>>;
type Some<T> = { [Key in keyof T]?: T[Key] | undefined };
type IsSeveral<Keys, All = Keys> = Keys extends unknown ? ([All] extends [Keys] ? false : true) : never;

/** A single key is its value, and a composite one an object. */
type KeyOf<Of extends AnyTable, Scoped> =
  true extends IsSeveral<KeysOf<Of>> ? Without<Pick<RowOf<Of>, KeysOf<Of>>, Scoped> : RowOf<Of>[KeysOf<Of>];

type Where<Of extends AnyTable> = Condition<NameOf<Of>> | readonly Condition<NameOf<Of>>[];
type NewRow<Of extends AnyTable, Scoped> = Cells<Without<InsertInput<Of>, Scoped>, never>;
type RowChanges<Of extends AnyTable> = Cells<UpdateInput<Of>, NameOf<Of>>;
/** For `updateMany`: what identifies a row, and its changes. */
type KeyedChanges<Of extends AnyTable> = UpdateInput<Of> &
  Some<Omit<Pick<RowOf<Of>, KeysOf<Of>>, keyof InsertInput<Of>>>;

/** `signal` and `timeout` hold for each call as a whole. A call may give its own. */
export interface RepositoryOptions<Scope> extends CancelOptions {
  /** Fixes columns to values: in every condition, and in every new row. */
  readonly scope?: Scope;
  /** Checks each row, or the changes to one, before it is written. Its output is not used. */
  readonly validate?: Schema | undefined;
}

export interface FindOptions<Name extends string> {
  readonly where?: Condition<Name> | readonly Condition<Name>[] | undefined;
  readonly orderBy?: Term<Name> | readonly Term<Name>[] | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

type Include<Items> = {
  /** Relations of the table, or other expressions, to add to each row. The scope binds the relations' tables too. */
  readonly include: Items;
};

type On<Of extends AnyTable> = {
  /** The columns of a unique key; by default the primary key. */
  readonly on?: readonly Column<unknown, NameOf<Of>>[] | undefined;
};

type Upserting<Of extends AnyTable> = On<Of> & {
  /** What to change in a stored row, in place of the new row's columns. The table's columns are the stored row's. */
  readonly set?: Merged<Of> | ((excluded: Columns<'excluded', RowOf<Of>>) => Merged<Of>) | undefined;
};
type Merged<Of extends AnyTable> = Cells<UpdateInput<Of>, NameOf<Of> | 'excluded'>;

type Inserting = {
  /** Skips, and does not count, a row that conflicts with another on any unique key. */
  readonly onConflict?: 'ignore' | undefined;
};

type Progress = CancelOptions & {
  /** Called after each batch with the rows written so far, none of which is committed before the end. */
  readonly onProgress?: ((written: number) => unknown) | undefined;
};

/** All or nothing, at any size. It gives the number of rows written, or those rows, in no promised order. */
type Bulk<Given, Row, Options> = {
  (
    rows: Iterable<Given> | AsyncIterable<Given>,
    options: Options & Progress & { readonly returning: true },
  ): Promise<Row[]>;
  (
    rows: Iterable<Given> | AsyncIterable<Given>,
    options?: Options & Progress & { readonly returning?: false | undefined },
  ): Promise<number>;
  (
    rows: Iterable<Given> | AsyncIterable<Given>,
    options: Options & Progress & { readonly returning?: boolean | undefined },
  ): Promise<number | Row[]>;
};

type BulkSql<Given, Options> = (
  rows: Iterable<Given>,
  options?: Options & { readonly returning?: boolean | undefined },
) => Fragment<unknown, never>[];

/** The routine reads and writes of one table. `Scoped` is the keys that its scope fixes. */
export interface Repository<Of extends AnyTable, Scoped = never> {
  // The overloads without options let a method be given to `map`, which passes an index next.
  find<Items extends Includes<NameOf<Of>>>(
    key: KeyOf<Of, Scoped>,
    options: Include<Items> & CancelOptions,
  ): Promise<Including<RowOf<Of>, Items> | undefined>;
  find(key: KeyOf<Of, Scoped>, options?: CancelOptions): Promise<RowOf<Of> | undefined>;
  find(key: KeyOf<Of, Scoped>): Promise<RowOf<Of> | undefined>;
  /** @throws `TOO_MANY_ROWS`; `MISSING_CONDITION` if the condition is absent. */
  findOne<Items extends Includes<NameOf<Of>>>(
    condition: Where<Of>,
    options: Include<Items> & CancelOptions,
  ): Promise<Including<RowOf<Of>, Items> | undefined>;
  findOne(condition: Where<Of>, options?: CancelOptions): Promise<RowOf<Of> | undefined>;
  findOne(condition: Where<Of>): Promise<RowOf<Of> | undefined>;
  findMany<Items extends Includes<NameOf<Of>>>(
    options: FindOptions<NameOf<Of>> & Include<Items> & CancelOptions,
  ): Promise<Including<RowOf<Of>, Items>[]>;
  findMany(options?: FindOptions<NameOf<Of>> & CancelOptions): Promise<RowOf<Of>[]>;
  count(condition?: Where<Of>, options?: CancelOptions): Promise<number>;
  count(condition?: Where<Of>): Promise<number>;
  exists(condition?: Where<Of>, options?: CancelOptions): Promise<boolean>;
  exists(condition?: Where<Of>): Promise<boolean>;

  insert(row: NewRow<Of, Scoped>, options?: CancelOptions): Promise<RowOf<Of>>;
  insert(row: NewRow<Of, Scoped>): Promise<RowOf<Of>>;
  /** @throws `NO_ROWS` if there is no such row in the scope. */
  update(key: KeyOf<Of, Scoped>, changes: RowChanges<Of>, options?: CancelOptions): Promise<RowOf<Of>>;
  /** Gives the number of rows. @throws `MISSING_CONDITION` if the condition is absent, even under a scope. */
  updateWhere(condition: Where<Of>, changes: RowChanges<Of>, options?: CancelOptions): Promise<number>;
  /** Gives whether there was such a row. */
  delete(key: KeyOf<Of, Scoped>, options?: CancelOptions): Promise<boolean>;
  delete(key: KeyOf<Of, Scoped>): Promise<boolean>;
  /** Gives the number of rows. @throws `MISSING_CONDITION` if the condition is absent, even under a scope. */
  deleteWhere(condition: Where<Of>, options?: CancelOptions): Promise<number>;
  deleteWhere(condition: Where<Of>): Promise<number>;
  /** Inserts the row, or writes its columns to the stored one. @throws `OUT_OF_SCOPE` if that is outside the scope. */
  upsert(row: NewRow<Of, Scoped>, options?: Upserting<Of> & CancelOptions): Promise<RowOf<Of>>;
  /** Gives the stored row unchanged, or else inserts this one. Of two callers that race, both get the same row. */
  findOrInsert(row: NewRow<Of, Scoped>, options?: On<Of> & CancelOptions): Promise<RowOf<Of>>;

  readonly insertMany: Bulk<Without<InsertInput<Of>, Scoped>, RowOf<Of>, Inserting>;
  /** Of rows with one key, the later is written later. */
  readonly upsertMany: Bulk<Without<InsertInput<Of>, Scoped>, RowOf<Of>, Upserting<Of>>;
  /** A row that matches none, or gives only its key, is skipped and not counted. */
  readonly updateMany: Bulk<KeyedChanges<Of>, RowOf<Of>, On<Of>>;

  /** Each operation's statement, to test or to splice. Rows are not validated here. */
  readonly sql: {
    find<Items extends Includes<NameOf<Of>>>(
      key: KeyOf<Of, Scoped>,
      options: Include<Items>,
    ): Fragment<Including<RowOf<Of>, Items>, never>;
    find(key: KeyOf<Of, Scoped>): Fragment<RowOf<Of>, never>;
    findOne<Items extends Includes<NameOf<Of>>>(
      condition: Where<Of>,
      options: Include<Items>,
    ): Fragment<Including<RowOf<Of>, Items>, never>;
    findOne(condition: Where<Of>): Fragment<RowOf<Of>, never>;
    findMany<Items extends Includes<NameOf<Of>>>(
      options: FindOptions<NameOf<Of>> & Include<Items>,
    ): Fragment<Including<RowOf<Of>, Items>, never>;
    findMany(options?: FindOptions<NameOf<Of>>): Fragment<RowOf<Of>, never>;
    count(condition?: Where<Of>): Fragment<{ count: number }, never>;
    exists(condition?: Where<Of>): Fragment<{ exists: boolean }, never>;
    insert(row: NewRow<Of, Scoped>): Fragment<RowOf<Of>, never>;
    update(key: KeyOf<Of, Scoped>, changes: RowChanges<Of>): Fragment<RowOf<Of>, never>;
    updateWhere(condition: Where<Of>, changes: RowChanges<Of>): Fragment<unknown, never>;
    delete(key: KeyOf<Of, Scoped>): Fragment<unknown, never>;
    deleteWhere(condition: Where<Of>): Fragment<unknown, never>;
    upsert(row: NewRow<Of, Scoped>, options?: Upserting<Of>): Fragment<RowOf<Of>, never>;
    findOrInsert(
      row: NewRow<Of, Scoped>,
      options?: On<Of>,
    ): Readonly<Record<'find' | 'insert', Fragment<RowOf<Of>, never>>>;
    readonly insertMany: BulkSql<Without<InsertInput<Of>, Scoped>, Inserting>;
    readonly upsertMany: BulkSql<Without<InsertInput<Of>, Scoped>, Upserting<Of>>;
    readonly updateMany: BulkSql<KeyedChanges<Of>, On<Of>>;
  };
}
