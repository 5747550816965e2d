import type { Fragment } from '../../core/index.js';
import type { Operator } from '../request/request.js';
import type { Resolver } from '../sql/contextual.js';
import { BOOLEAN, TEXT, TRIMMED_TEXT } from './scalars.js';
import type { Scalar } from './scalars.js';

/** One thing that a request can filter by. `Context` is what it needs from the caller. */
export interface Field<Context = unknown> {
  /** Exists in types only. */
  readonly '~sqlweave.context': (context: Context) => void;
}

/** What a `Field` is at run time. */
export type FieldModel = ValueField | ObjectField | RelatedField;

/** What a condition may depend on, besides the request. */
export interface Setting {
  readonly context: unknown;
  readonly timeZone: string;
}

/** The operators that fields implement. The others are spellings or complements of these. */
export type Test = Exclude<Operator, 'in' | 'ne' | 'notIn'>;

/** The joins that one field, or the `select`, needs. */
export type JoinList = Resolver<readonly Fragment[]>;

export interface ValueField {
  readonly kind: 'value';
  readonly scalar: Scalar;
  readonly operators: readonly Operator[];
  readonly joins: JoinList;
  /** Each value makes a condition of its own, rather than joining a list. */
  readonly expandsValues?: boolean;
  /** For `null`, the condition that the field is NULL. */
  condition(test: Test, values: readonly string[], setting: Setting): Fragment;
  readonly order: Order | undefined;
  readonly facet: Facet | undefined;
  readonly claim: Claim | undefined;
}

export interface Order {
  /** A request may ask for it, and not only the definition. */
  readonly isOffered: boolean;
  readonly isNullable: boolean;
  readonly nulls: 'first' | 'last' | undefined;
  readonly collation: string | undefined;
  /** What to sort by, or with `rank` what is ranked. */
  readonly expression: Resolver<Fragment>;
  /** For a relevance. It ranks by what the field's own filter searches for, and is dropped without that. */
  rank?(document: Fragment, searches: readonly string[]): Fragment;
  storedText(expression: Fragment): Fragment;
}

export interface Facet {
  readonly expression: Resolver<Fragment>;
  /** The expression is an array, whose elements are counted. */
  readonly isArray: boolean;
  text(value: Fragment): Fragment;
  value(text: string): unknown;
}

/** What a field's kind takes for granted about its column. Only the server knows whether it holds. */
export interface Claim {
  readonly maker: string;
  readonly expression: Resolver<Fragment>;
  /** Names of types, as `parseTypeName` gives them. `enum` stands for any enum. */
  readonly types: readonly string[];
}

/** The keys of a JSON object. */
export interface ObjectField {
  readonly kind: 'object';
  readonly fields: Fields;
}

/** The rows of a to-many relation. */
export interface RelatedField {
  readonly kind: 'related';
  readonly from: Resolver<Fragment>;
  readonly on: Resolver<Fragment>;
  readonly joins: JoinList;
  readonly fields: Fields;
}

export type Fields = ReadonlyMap<string, FieldModel>;

/** The field with a name such as `attrs.color`. */
export function fieldAt(fields: Fields, name: string): FieldModel | undefined {
  let found = fields.get(name);
  if (found !== undefined) return found;
  for (const part of String(name).split('.')) {
    found = found === undefined ? fields.get(part) : found.kind === 'object' ? found.fields.get(part) : undefined;
    if (found === undefined) break;
  }
  return found;
}

/** Each field by its whole name, with an object's keys in its place. */
export function flatten(fields: Fields, prefix = ''): [string, ValueField | RelatedField][] {
  return [...fields].flatMap(([name, field]): [string, ValueField | RelatedField][] =>
    field.kind === 'object' ? flatten(field.fields, `${prefix}${name}.`) : [[prefix + name, field]],
  );
}

/** A field of values, wherever it stands. */
export interface Leaf {
  /** Its whole name, such as `tags.name`. */
  readonly path: string;
  /** Its name within the last relation. */
  readonly name: string;
  readonly field: ValueField;
  /** The relations that lead to it, the outermost first. */
  readonly relations: readonly { readonly name: string; readonly field: RelatedField }[];
}

export function leavesOf(fields: Fields, relations: Leaf['relations'] = []): Leaf[] {
  return flatten(fields).flatMap(([name, field]) =>
    field.kind === 'related'
      ? leavesOf(field.fields, [...relations, { name, field }])
      : { path: [...relations.map((each) => each.name), name].join('.'), name, field, relations },
  );
}

/** What an operator's values are. A part of a text need not be a valid value of the field. */
export function scalarFor(field: ValueField, operator: Operator): Scalar {
  if (operator === 'null') return BOOLEAN;
  if (operator !== 'contains' && operator !== 'startsWith' && operator !== 'endsWith') return field.scalar;
  return field.scalar.keepsSpaces ? TEXT : TRIMMED_TEXT;
}
