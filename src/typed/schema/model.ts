import type { Codec } from '../../codecs/internal.js';
import type { Fragment } from '../../core/index.js';
import type { ExpressionType } from '../../core/internal.js';
import type { ReferenceOptions } from './references.js';

// What a declared table is at run time. These types refer to each other, so they share a file.

/** The type that a typed expression carries at run time. `T` is its JavaScript value. */
export interface SqlType<T = unknown> extends ExpressionType, Pick<Codec, 'delimiter' | 'holdsArrays'> {
  decode(text: string): T;
  /** For an array, the type of its elements. */
  readonly element?: SqlType;
  /** It is declared with `t.custom()`, so its decoder takes the server's text and nothing else. */
  readonly isCustom?: boolean;
  /** For JSON that was built from typed parts: decodes it once it is parsed. */
  readonly fromJson?: (json: unknown) => unknown;
  /** Set only if the expression is a table's column, and not something computed from one. */
  readonly column?: ColumnInfo | undefined;
  /** Set only if it is a table's embedded record: its columns, by their paths within it. */
  readonly leaves?: ReadonlyMap<string, Fragment> | undefined;
}

/** What a column's builder has been told. */
export interface ColumnSpec {
  readonly type: SqlType;
  readonly name?: string | undefined;
  /** The type as DDL spells it, where that also gives a default. */
  readonly serial?: string | undefined;
  readonly default?: { readonly value: unknown };
  readonly identity?: 'ALWAYS' | 'BY DEFAULT';
  readonly generated?: Fragment;
  readonly isVirtual?: boolean;
  readonly onInsert?: () => unknown;
  readonly onUpdate?: () => unknown;
  readonly isPrimaryKey?: boolean;
  readonly isUnique?: boolean;
  readonly reference?: { readonly target: () => unknown; readonly options: ReferenceOptions };
}

export interface ColumnInfo extends ColumnSpec {
  readonly table: TableInfo;
  readonly key: string;
  readonly name: string;
}

export interface EmbedInfo {
  /** With those of the records round it. */
  readonly key: string;
  readonly isNullable: boolean;
  /** It, or a record round it, is nullable. */
  readonly mayBeEmpty: boolean;
  readonly members: ReadonlyMap<string, Member>;
}

export type Member = ColumnInfo | EmbedInfo;

export interface TableInfo {
  /** Its name, after its schema if it has one. */
  readonly path: readonly string[];
  readonly isView: boolean;
  /** By key. That of an embedded record's column is its path, such as `home.city`. */
  readonly columns: ReadonlyMap<string, ColumnInfo>;
  /** By the keys of its rows. */
  readonly members: ReadonlyMap<string, Member>;
  readonly hasEmbeds: boolean;
  /** Its constraints and indexes, with those that were declared on a column. */
  readonly constraints: readonly ConstraintInfo[];
}

/** What a constraint is at run time. */
export interface ConstraintInfo {
  readonly kind: 'primaryKey' | 'unique' | 'foreignKey' | 'check' | 'index';
  readonly name?: string | undefined;
  /** For an index, these are the columns of its `INCLUDE`. */
  readonly columns: readonly ColumnInfo[];
  /** What an index is on. */
  readonly terms?: readonly Fragment[];
  readonly condition?: Fragment;
  readonly isUnique?: boolean;
  readonly nullsNotDistinct?: boolean;
  readonly method?: string;
  readonly reference?: { readonly targets: () => unknown; readonly options: ReferenceOptions };
}
