/** What can be sent as a parameter. An array is one parameter. */
export type Value =
  | string
  | number
  | bigint
  | boolean
  | null
  | Date
  | Uint8Array
  | { toPostgres(...args: never[]): unknown }
  | readonly Value[];

/**
 * SQL text with its values, and a valid `pg` query config.
 *
 * `T` is the row type of a statement, or the value type of an expression. Nothing checks it at run time.
 * `From` names the tables it reads.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` both accepts and fits every set of tables
export interface Fragment<T = unknown, From extends string = any> {
  /** Exists in types only. */
  readonly '~sqlweave': { readonly type: T; readonly from: From };
  readonly text: string;
  readonly values: unknown[];
}

/** The plain pair that `pg` takes. */
export interface CompiledQuery {
  text: string;
  values: unknown[];
}

/** A value that `optional` marked as possibly missing. */
export interface Optional<T> {
  /** Exists in types only. */
  readonly '~sqlweave.optional': T;
}

/** An object, such as a table, that holds a fragment under `Symbol.for('sqlweave.name')` and is spliced as that. */
export interface Named {
  /** Exists in types only. */
  readonly '~sqlweave.name': true;
}

/** What a template, `join` and `sql.raw` take. */
export type Interpolation = Value | Fragment | Named;

/** A member of `and`, `or`, `where` or `having`; `false` and `undefined` are skipped. */
export type Condition<From extends string = Fragment['~sqlweave']['from']> =
  Fragment<unknown, From> | false | undefined;

// A `Remedy` parameter adds nothing to its type. The compiler prints it in an error, but only where it is passed: a
// default is not shown.
export type UseOptional = 'wrap what may be undefined or null in optional()';
export type UseWhen = "x && … can give '', 0 or null, so write when(x, …) or optional(x, build)";

/** Arguments one by one, or as one array. */
export type Spread<Item, Remedy> = readonly Item[] | readonly [readonly Item[]] | (Remedy & never);

/** What the conditions return. It is NULL where SQL's logic says so. */
export type Predicate<From extends string = Fragment['~sqlweave']['from']> = Fragment<boolean | null, From>;

/**
 * How tightly a fragment holds together, which decides where it needs parentheses. An `atom` needs none. A `predicate`
 * needs them as an operand, but not beside `AND`. A `query` gets them wherever it is spliced. `unknown` gets them in
 * every condition.
 */
export type Rank = 'atom' | 'predicate' | 'query' | 'unknown';

/** The SQL type of an expression, such as a typed column. */
export interface ExpressionType {
  readonly sqlType: string;
  readonly nullable: boolean;
  /** An enum's labels. */
  readonly labels?: readonly string[];
  /** It is JSON that may hold a number which JavaScript would round. */
  readonly hasExactNumbers?: boolean;
  /** For what is more than one column: builds the whole condition. `operator` is the helper's name. */
  readonly compare?: ((operator: string, right: unknown) => Fragment) | undefined;
  /** For a type that the server would convert wrongly. Gives the expression as it is to meet a value of the other type. */
  readonly reconcile?: ((expression: Fragment, other: ExpressionType | undefined) => Fragment) | undefined;
  encode(value: unknown): Value;
  decode(text: string): unknown;
}
