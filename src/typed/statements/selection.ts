import { decodersBy } from '../../codecs/internal.js';
import type { Decoders } from '../../codecs/internal.js';
import { isFragment, join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { excerpt, isAbsent, isRecord, kindOf, memoize, refusal } from '../../core/internal.js';
import { sqlTypeOf, typed } from '../expression.js';
import type { NullIfOf } from '../expression.js';
import { objectOf } from '../nested.js';
import { isFound } from '../schema/members.js';
import type { SqlType } from '../schema/model.js';
import { asSource } from '../schema/source.js';
import type { Source, SourceInfo } from '../schema/source.js';
import { derived } from '../schema/sql-type.js';

/** Expressions by key. A table among them gives its whole row as one value. */
export type Selection<In extends string> = Readonly<
  Record<string, Fragment<unknown, In> | Source<In, unknown, string>>
>;

export type NullWhen<NullIf, Outer> = [NullIf & Outer] extends [never] ? never : null;

/** The row that a selection gives when the tables in `Outer` are outer-joined. */
export type Selected<Items, Outer> = {
  -readonly [Key in keyof Items]: Items[Key] extends {
    readonly '~nullIf': infer NullIf;
    readonly '~sqlweave': { readonly type: infer T };
  }
    ? T | NullWhen<NullIf, Outer>
    : OtherItem<Items[Key], Outer>;
} & {};

type OtherItem<Item, Outer> = Item extends { readonly '~query': infer Row }
  ? Row[keyof Row] | null
  : Item extends Source<infer Name, infer Row, string>
    ? Row | NullWhen<Name, Outer>
    : Item extends Fragment<infer T>
      ? T | NullWhen<NullIfOf<Item>, Outer>
      : never;

/** Every column of one source. */
export type SelectedAll<Name, Row, Outer> = [Name & Outer] extends [never]
  ? Row
  : { [Key in keyof Row]: Row[Key] | null };

/** A select list at run time, in order. */
export type Items = readonly (readonly [key: string, expression: Fragment])[];

export function readSelection(selection: unknown, place: string): Items {
  const source = asSource(selection);
  if (source) return allColumns(source);
  const keys = isRecord(selection) ? Object.keys(selection) : [];
  if (keys.length === 0) {
    throw refusal(
      'INVALID_VALUE',
      place,
      `got ${kindOf(selection)} with no column. Pass an object of expressions, or a table.`,
    );
  }
  return keys.map((key) => {
    const item = (selection as Record<string, unknown>)[key];
    if (isFragment(item) && !isAbsent(item)) return [key, item];
    const row = asSource(item);
    if (row) return [key, wholeRow(row)];
    if (isFragment(item)) {
      throw refusal(
        'INVALID_VALUE',
        `Key ${excerpt(key)} of ${place}`,
        "the fragment is absent, but the row's type has this key. Write wanted ? column : sql`NULL`, or add the key with ...(wanted && { key: column }).",
      );
    }
    const code = item === undefined ? 'UNKNOWN_COLUMN' : 'INVALID_VALUE';
    throw refusal(
      code,
      `Key ${excerpt(key)} of ${place}`,
      `got ${kindOf(item)}. Pass a column that its table has, an expression or a table.`,
    );
  });
}

export function allColumns({ columns, qualifier, table }: SourceInfo): Items {
  if (columns.size > 0 || table) return [...columns];
  throw refusal(
    'INVALID_QUERY',
    excerpt(qualifier.join('.')),
    'it has no known column. Give a write its .returning(), and a template its `columns`.',
  );
}

const aliased = memoize((key) => sql.raw(` AS ${sql.id(key).text}`));

export function selectList(items: Items): Fragment {
  return join(items.map(([key, expression]) => sql`${expression}${aliased(key)}`));
}

export function typesOf(items: Items): [string, SqlType | undefined][] {
  return items.map(([key, expression]) => [key, sqlTypeOf(expression)]);
}

export function decodersOf(statement: Fragment, items: Items): Decoders {
  return decodersBy(statement, (column) => {
    const item = items[column % items.length];
    return item && sqlTypeOf(item[1]);
  });
}

/** A table's row as one JSON value, which is NULL where an outer join found no row. */
function wholeRow({ columns, qualifier, table }: SourceInfo): Fragment {
  const object = objectOf([...columns]);
  return typed(
    sql`CASE WHEN ${isFound(table, qualifier)} THEN ${object} END`,
    derived(sqlTypeOf(object) as SqlType, true),
  );
}
