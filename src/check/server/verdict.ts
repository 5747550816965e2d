// What the server and its catalog say of one text. It is plain data, as it may pass between threads.

/** `possible` needs a reason, such as a nullable column or an outer join. Where there is none either way, it is `unknown`. */
export type Nullness = 'never' | 'unknown' | 'possible';

/** A type, with its domains resolved. */
export interface ServerType {
  readonly oid: number;
  /** As SQL spells it. */
  readonly name: string;
  /** The catalog's letter for its kind, such as `N` for numbers and `S` for strings. */
  readonly category: string;
  readonly labels: readonly string[] | undefined;
  readonly element: ServerType | undefined;
}

export interface ResultColumn {
  readonly name: string;
  readonly type: ServerType;
  readonly nullness: Nullness;
  /** It is an array that the statement makes of values that can be NULL. */
  readonly holdsNull: boolean;
  /** It is of an enum, and the statement names a label or takes one, so it may leave some out. */
  readonly picksLabels: boolean;
}

export interface Fault {
  readonly code: string;
  readonly message: string;
  /** Of the offending token in the text. */
  readonly offset: number | undefined;
}

export interface Verdict {
  readonly faults: readonly Fault[];
  /** Why the server could not judge it whole. */
  readonly unchecked: string | undefined;
  /** `undefined` if it was refused. */
  readonly columns: readonly ResultColumn[] | undefined;
  readonly parameters: readonly ServerType[];
  /** The parameters that are stored in a `NOT NULL` column. */
  readonly required: readonly { readonly number: number; readonly column: string }[];
}
