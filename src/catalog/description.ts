/** A type with its domains resolved. */
export type TypeDescription = {
  /** The catalog's name of the type, or of an array's element: `int4`, `varchar`, `mood`. */
  readonly name: string;
  readonly schema: string;
  /** That type as SQL spells it, with its size: `character varying(3)`. */
  readonly sql: string;
  /** 0 unless it is an array. */
  readonly dimensions: number;
  /** An enum's labels. */
  readonly labels: readonly string[] | null;
  /** What separates the elements of its arrays. */
  readonly delimiter: string;
  /** The domain that it was declared as. */
  readonly domain: string | null;
};

export type ColumnDescription = {
  readonly name: string;
  readonly type: TypeDescription;
  readonly nullable: boolean;
  /** SQL text. A serial has none. */
  readonly default: string | null;
  readonly serial: boolean;
  readonly identity: 'always' | 'by default' | null;
  /** The expression of a generated column. */
  readonly generated: string | null;
  /** It is generated when it is read, and not stored. */
  readonly virtual: boolean;
  /** It is `nullable` only because its `NOT NULL` is not validated, or does not hold in tables that inherit it. */
  readonly partlyNotNull: boolean;
  /** As SQL, unless it is its type's own. */
  readonly collation: string | null;
  /** Those of an identity's or a serial's sequence that are not the default, as SQL; else empty. */
  readonly sequenceOptions: string;
  readonly comment: string | null;
};

export type ReferenceDescription = {
  readonly schema: string;
  readonly table: string;
  readonly columns: readonly string[];
  readonly onDelete: string;
  /** The columns that `onDelete` sets, if it names any. */
  readonly setColumns: readonly string[];
  readonly onUpdate: string;
  readonly match: 'full' | 'simple';
};

export type ConstraintDescription = {
  readonly name: string;
  readonly kind: 'primaryKey' | 'unique' | 'foreignKey' | 'check' | 'exclusion';
  /** In the order that they were declared. */
  readonly columns: readonly string[];
  readonly references: ReferenceDescription | null;
  /** The condition of a check. */
  readonly condition: string | null;
  readonly nullsNotDistinct: boolean;
  /** `null` unless it is deferrable. */
  readonly initially: 'deferred' | 'immediate' | null;
  /** It holds for the rows that were there before it too: it is not `NOT VALID`, and its index was built whole. */
  readonly valid: boolean;
  readonly enforced: boolean;
  /** Its last column is a period: `WITHOUT OVERLAPS`, or `PERIOD`. */
  readonly temporal: boolean;
  /** All of it, as SQL. */
  readonly definition: string;
};

/** One that no constraint owns. */
export type IndexDescription = {
  readonly name: string;
  readonly unique: boolean;
  readonly method: string;
  /** SQL text, each with its collation, class and direction. */
  readonly terms: readonly string[];
  readonly include: readonly string[];
  readonly condition: string | null;
  readonly nullsNotDistinct: boolean;
  /** `false` if building it failed, or is not finished. A unique one then proves nothing of the stored rows. */
  readonly valid: boolean;
  /** Its storage parameters, such as `fillfactor=70`. */
  readonly options: readonly string[];
};

export type TableDescription = {
  readonly schema: string;
  readonly name: string;
  readonly kind: 'table' | 'partitioned table' | 'foreign table' | 'view' | 'materialized view';
  readonly comment: string | null;
  readonly unlogged: boolean;
  /** Its `PARTITION BY`, as SQL. */
  readonly partitioning: string | null;
  /** The tables that it inherits from, as SQL. */
  readonly parents: readonly string[];
  /** `forced` binds its owner too. */
  readonly rowSecurity: 'on' | 'forced' | null;
  /** This and the next two hold names. */
  readonly policies: readonly string[];
  readonly triggers: readonly string[];
  readonly rules: readonly string[];
  /** Its storage parameters or a view's options, such as `security_invoker=true`. */
  readonly options: readonly string[];
  readonly columns: readonly ColumnDescription[];
  readonly constraints: readonly ConstraintDescription[];
  readonly indexes: readonly IndexDescription[];
};

export type EnumDescription = {
  readonly schema: string;
  readonly name: string;
  readonly labels: readonly string[];
  readonly comment: string | null;
};

export type ArgumentDescription = {
  /** Empty if it has none. */
  readonly name: string;
  readonly mode: 'in' | 'out' | 'inout' | 'variadic';
  readonly type: TypeDescription;
  readonly hasDefault: boolean;
};

export type RoutineDescription = {
  readonly schema: string;
  readonly name: string;
  readonly kind: 'function' | 'procedure';
  readonly comment: string | null;
  readonly args: readonly ArgumentDescription[];
  /** The columns of its result. A plain value is one column with no name. */
  readonly returns: readonly { readonly name: string; readonly type: TypeDescription }[];
  readonly returnsSet: boolean;
  /** One of its types, such as `trigger` or `anyelement`, that keeps a call from being typed. */
  readonly pseudoType: string | null;
};

/** Plain data, sorted by schema and name. SQL text in it leaves `public` unqualified. */
export interface Description {
  readonly tables: readonly TableDescription[];
  readonly enums: readonly EnumDescription[];
  readonly routines: readonly RoutineDescription[];
}
