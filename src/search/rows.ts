import type { Fragment } from '../core/index.js';

// What a definition's `select` says of its rows and of its context.

export type AnySelect = Fragment | Record<string, Fragment | ((context: never) => Fragment)>;

type Resolved<Item> = Item extends (context: never) => infer Given ? Given : Item;

/** `Present` names the tables that no join can leave without a row. */
export type RowOf<Select, Present> =
  Select extends Fragment<infer Row>
    ? Row
    : { -readonly [Key in keyof Select]: ValueOf<Resolved<Select[Key]>, Present> };

type ValueOf<Item, Present> =
  Item extends Fragment<infer T, infer From>
    ? string extends From
      ? T
      : [From] extends [Present]
        ? T
        : T | null
    : never;

/** Under a `join`, that is only a typed `from`: the types can't see what a template joins, or how. */
export type PresentIn<From, Join> = unknown extends Join
  ? string
  : From extends { readonly '~source': { readonly name: infer Name } }
    ? Name
    : never;

export type ContextOfSelect<Select> = Select extends Fragment
  ? unknown
  : {
        [Key in keyof Select]: Select[Key] extends (context: infer Context) => unknown
          ? (context: Context) => void
          : never;
      }[keyof Select] extends (context: infer Context) => void
    ? Context
    : unknown;
