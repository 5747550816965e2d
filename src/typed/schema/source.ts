import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { NAME, annotate, excerpt, kindOf, refusal } from '../../core/internal.js';
import { typed } from '../expression.js';
import type { Column } from '../expression.js';
import type { SqlType, TableInfo } from './model.js';
import { derived } from './sql-type.js';

/**
 * What a statement can read from. `Outer` names the tables beside it that it refers to.
 * Its members exist in types only. They are accessors, so that spreading a table gives just its columns.
 */
export declare class Source<Name extends string = string, Row = unknown, Outer extends string = never> {
  get '~source'(): { readonly name: Name; readonly row: Row; readonly outer: Outer };
  get '~sqlweave.name'(): true;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only `any` both fits a table's columns and may be a numeric
type UnknownTrait = any;

export type Columns<Name extends string, Row> = {
  readonly [Key in keyof Row]: Column<Row[Key], Name, Key, Row, UnknownTrait>;
};

/** A subquery, a CTE or a function under a name, with its columns. */
export type Derived<Name extends string, Row, Outer extends string = never> = Columns<Name, Row> &
  Source<Name, Row, Outer>;

/** A row of a table or of another source, or a row that a statement returns. */
export type Row<Of> =
  Of extends Source<string, infer Shape, string> ? Shape : Of extends Fragment<infer Shape> ? Shape : never;

/** What a source is at run time. */
export interface SourceInfo {
  /** What its columns are qualified with. */
  readonly qualifier: readonly string[];
  /** How it stands in `FROM`. */
  readonly item: Fragment;
  readonly columns: ReadonlyMap<string, Fragment>;
  readonly table?: TableInfo | undefined;
  /** For a CTE, how it stands in `WITH`. */
  readonly cte?: { readonly definition: Fragment; readonly isRecursive: boolean };
}

/** A name as an `item`. It is known by identity in a query, so it can't be the node that `sql.id` gives to everyone. */
export function itemNamed(path: readonly string[]): Fragment {
  return annotate(sql.id(...path), {});
}

const SOURCE = Symbol.for('sqlweave.source');

/** What promises, JSON, `pg`, loggers and test runners look for on any object. */
const PROBE = /^(?:[$_@~]|then$|to[A-Z]|asymmetricMatch$|nodeType$|tagName$|hasAttribute$|inspect$|length$|submit$)/;

// The prototype of every table. In JavaScript a misspelt column would be `undefined`, which `where` skips, so it throws.
const REFUSING = new Proxy(Object.prototype, {
  get(target, key, receiver: object): unknown {
    if (typeof key === 'symbol' || key in target || PROBE.test(key)) return Reflect.get(target, key, receiver);
    throw refusal(
      'UNKNOWN_COLUMN',
      `Column ${excerpt(key)}`,
      `its table has none of that name. Use one of: ${Object.keys(receiver).slice(0, 30).join(', ')}.`,
    );
  },
});

export function columnsObject(columns: Iterable<readonly [string, Fragment]>): object {
  return Object.setPrototypeOf(Object.fromEntries(columns), REFUSING) as object;
}

/** The object that users hold. Its own data sits behind symbols, so any key is free for a column. */
export function publish<Published>(info: SourceInfo): Published {
  return Object.defineProperties(columnsObject(info.columns), {
    [SOURCE]: { value: info },
    [NAME]: { value: info.item },
  }) as Published;
}

export function asSource(candidate: unknown): SourceInfo | undefined {
  return (candidate as { [SOURCE]?: SourceInfo } | null | undefined)?.[SOURCE];
}

export function sourceOf(candidate: unknown, place: string): SourceInfo {
  const info = asSource(candidate);
  if (info) return info;
  throw refusal(
    'INVALID_VALUE',
    place,
    `got ${kindOf(candidate)} that is no table. Pass a table(), a subquery's .as(name), or a source().`,
  );
}

/** The columns of a source whose column names are its keys. */
export function columnsUnder(
  name: string,
  types: Iterable<readonly [string, SqlType | undefined]>,
): Map<string, Fragment> {
  return new Map(
    Array.from(types, ([key, type]) => [key, typed(sql.id(name, key), type && derived(type, type.nullable), ['name'])]),
  );
}
