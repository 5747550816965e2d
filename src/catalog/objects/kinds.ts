import type { ConstraintDescription, TypeDescription } from '../description.js';

// A database as objects that can each be made and dropped. SQL text in them names every schema.

export interface Grant {
  /** As SQL, or `OWNER`. */
  readonly role: string;
  readonly privilege: string;
  readonly grantable: boolean;
}

export type GrantClass = 'TABLE' | 'COLUMN' | 'SEQUENCE' | 'ROUTINE' | 'TYPE' | 'SCHEMA';

interface Common {
  /** The same in any database, and fit for a message: `column public.users.name`. */
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  /** Its name as SQL. One that is named within a table or a type has no schema. */
  readonly sql: string;
  /** What it is a part of, and is dropped with. */
  readonly parent?: string;
  /** The index or constraint of a partitioned table, of which this is one partition's share. */
  readonly within?: string;
  /** What must exist for it to exist. */
  readonly needs: readonly string[];
  /** What the server prints for it, or for the part of it that can't be altered. */
  readonly definition: string;
  readonly comment?: string;
  /** Missing while they are the default ones. */
  readonly grants?: readonly Grant[];
  /** As SQL. It is usual if it is who connects, who owns the database, or who runs the migrations. */
  readonly owner?: { readonly role: string; readonly isUsual: boolean };
}

export interface TablePart extends Common {
  /** The id of its table or view. */
  readonly table: string;
}

export interface Namespace extends Common {
  readonly kind: 'schema';
}

export interface Extension extends Common {
  readonly kind: 'extension';
  /** Its schema, as SQL. */
  readonly home: string;
}

export interface Enum extends Common {
  readonly kind: 'enum';
  readonly labels: readonly string[];
}

/** Its definition is its base type and collation. */
export interface Domain extends Common {
  readonly kind: 'domain';
  readonly default: string | null;
  readonly notNull: boolean;
}

export interface DomainCheck extends Common {
  readonly kind: 'domainCheck';
  readonly valid: boolean;
}

export interface Composite extends Common {
  readonly kind: 'composite';
}

export interface Range extends Common {
  readonly kind: 'range';
}

export interface SequenceOptions {
  readonly type: string;
  readonly increment: string;
  readonly min: string;
  readonly max: string;
  readonly start: string;
  readonly cache: string;
  readonly cycle: boolean;
}

export interface Sequence extends Common {
  readonly kind: 'sequence';
  readonly options: SequenceOptions;
  readonly unlogged: boolean;
}

/** A sequence's `OWNED BY`. Its definition is the column, as SQL. */
export interface Ownership extends Common {
  readonly kind: 'ownership';
  readonly column: string;
}

/** Its definition is its `PARTITION BY`. */
export interface Table extends Common {
  readonly kind: 'table';
  readonly unlogged: boolean;
  readonly options: readonly string[];
  readonly method: string | null;
  readonly rowSecurity: boolean;
  readonly forcesRowSecurity: boolean;
  readonly replicaIdentity: 'default' | 'nothing' | 'full' | 'index';
}

/** It makes its table a partition of `target`, with the definition as its bound, or else an heir. */
export interface Link extends TablePart {
  readonly kind: 'link';
  readonly target: string;
  /** Its place among its table's links. */
  readonly position: number;
}

interface Typed extends TablePart {
  readonly position: number;
  readonly typeSql: string;
  readonly type: TypeDescription;
  readonly collation: string | null;
}

/** Its definition is its expression, if it is generated. */
export interface Column extends Typed {
  readonly kind: 'column';
  readonly virtual: boolean;
  /** It is not only inherited. */
  readonly isLocal: boolean;
  readonly storage: string | null;
  readonly compression: string | null;
  readonly statistics: number | null;
  readonly options: readonly string[];
}

/** A column of a view, or an attribute of a composite type. */
export interface Field extends Typed {
  readonly kind: 'field';
}

/** This and the next two have the name of their column. */
export interface Default extends TablePart {
  readonly kind: 'default';
  readonly isVolatile: boolean;
}

export interface NotNull extends TablePart {
  readonly kind: 'notNull';
  /** From PostgreSQL 18, as SQL, unless it is the one that the server would choose. */
  readonly constraint: string | null;
  /** From PostgreSQL 18: it is not only inherited. */
  readonly isLocal?: boolean;
}

/** Its definition is `ALWAYS` or `BY DEFAULT`. */
export interface Identity extends TablePart {
  readonly kind: 'identity';
  /** Its sequence's name as SQL, with its schema and without. */
  readonly sequence: string;
  readonly bareSequence: string;
  readonly options: SequenceOptions;
}

interface Indexed extends TablePart {
  /** What follows the table in its `CREATE INDEX`. */
  readonly index: string | null;
  /** Its index's name as SQL, with its schema. */
  readonly indexSql: string;
  readonly options: readonly string[];
  readonly isClustered: boolean;
  readonly isReplicaIdentity: boolean;
  /** Its index is valid. A partitioned table's is not while a partition lacks its share. */
  readonly isWhole: boolean;
  readonly valid: boolean;
}

export interface Constraint extends Indexed {
  readonly kind: 'constraint';
  readonly type: ConstraintDescription['kind'];
  readonly isLocal: boolean;
  /** `false` if `generate` would leave it out. */
  readonly isDeclarable: boolean;
  readonly indexComment: string | null;
}

/** Its definition is `index`, without its options. */
export interface Index extends Indexed {
  readonly kind: 'index';
  readonly unique: boolean;
}

/** Its definition is its query. */
export interface View extends Common {
  readonly kind: 'view' | 'materializedView';
  readonly options: readonly string[];
  readonly isPopulated: boolean;
}

/** Its `sql` has its argument types, and its definition is all of its `CREATE`. */
export interface Routine extends Common {
  readonly kind: 'function' | 'procedure' | 'aggregate';
  /** What `CREATE OR REPLACE` can't change. */
  readonly signature: string;
  readonly defaults: number;
  /** A body that is stored as a string, of which the server knows no dependency. */
  readonly body: string;
}

export interface Trigger extends TablePart {
  readonly kind: 'trigger';
  /** As `ALTER TABLE` sets it; `null` if it is plainly enabled. */
  readonly state: string | null;
}

export interface Policy extends TablePart {
  readonly kind: 'policy';
}

/** Something that is only compared. With `drop`, its definition makes it again. */
export interface Unmanaged extends Common {
  readonly kind: 'unmanaged';
  readonly drop: string | null;
}

export type SchemaObject =
  | Namespace
  | Extension
  | Enum
  | Domain
  | DomainCheck
  | Composite
  | Range
  | Sequence
  | Ownership
  | Table
  | Link
  | Column
  | Field
  | Default
  | NotNull
  | Identity
  | Constraint
  | Index
  | View
  | Routine
  | Trigger
  | Policy
  | Unmanaged;

export type ObjectKind = SchemaObject['kind'];
export type ObjectOf<Kind extends ObjectKind> = SchemaObject extends infer Each
  ? Each extends { readonly kind: infer Own }
    ? [Extract<Own, Kind>] extends [never]
      ? never
      : Each
    : never
  : never;

/** What the server knows beside its objects. */
export interface Server {
  /** The major version. */
  readonly version: number;
  /** It is PGlite, which stands in for a server whose version is unknown. */
  readonly isEmbedded: boolean;
  /** As SQL. */
  readonly roles: ReadonlySet<string>;
  /** What `ALTER DEFAULT PRIVILEGES` gives a new object, by class or by `class schema`. */
  readonly defaultGrants: ReadonlyMap<string, readonly Grant[]>;
  /** A name as SQL, quoted only if it must be. */
  quote(name: string): string;
}
