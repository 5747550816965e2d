import type { Fragment } from '../../core/index.js';
import type { ColumnBuilders, ColumnOf, NumberFor } from './column-builder.js';

// The types of the rows that go into and come out of a set of columns.

export type RowOf<Builders extends ColumnBuilders> = {
  -readonly [Key in keyof Builders]: Builders[Key]['~column']['type'];
} & {};

export type KeysWhere<Builders extends ColumnBuilders, Trait extends 'mode' | 'isKey', Is> = {
  [Key in keyof Builders]: Builders[Key]['~column'][Trait] extends Is ? Key : never;
}[keyof Builders];

type Flat<T> = { [Key in keyof T]: T[Key] } & {};

export type Embedding<Members extends ColumnBuilders, Null> = { readonly members: Members; readonly null: Null };

/** What is written to a column or a record. It is kept out of the builder, so that a `numeric`'s stays one of strings. */
type Written<Of extends ColumnOf['~column'], Form> =
  Of['trait'] extends Embedding<infer Members, infer Null>
    ? (Form extends 'change' ? ChangesOf<Members> : NewRow<Members, Form>) | Null
    : Of['type'] | (Form extends 'insert' ? never : NumberFor<Of['trait']>);

type NewRow<Builders extends ColumnBuilders, Form> = Flat<
  { [Key in KeysWhere<Builders, 'mode', 'required'>]: Written<Builders[Key]['~column'], Form> } & {
    [Key in KeysWhere<Builders, 'mode', 'optional'>]?: Written<Builders[Key]['~column'], Form> | undefined;
  }
>;

export type InsertOf<Builders extends ColumnBuilders> = NewRow<Builders, 'insert'>;
/** As a statement takes it: with numbers for a `numeric`. */
export type InputOf<Builders extends ColumnBuilders> = NewRow<Builders, 'input'>;

/** Any of its writable columns, and within an embedded record any of the members. */
export type ChangesOf<Builders extends ColumnBuilders, Also = Fragment> = {
  [Key in KeysWhere<Builders, 'mode', 'required' | 'optional'>]?:
    Written<Builders[Key]['~column'], 'change'> | Also | undefined;
};
