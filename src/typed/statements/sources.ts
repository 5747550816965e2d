import { isFragment, join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import {
  ANY_OBJECT,
  ANY_STRING,
  FLAG,
  TRUE_OR_FALSE,
  checkParameterCount,
  excerpt,
  kindOf,
  means,
  orNull,
  rankOf,
  readOptions,
  refusal,
} from '../../core/internal.js';
import type { Meaning } from '../../core/internal.js';
import { castValue } from '../casts.js';
import { keyword } from '../expression.js';
import { specOf } from '../schema/column-builder.js';
import type { ColumnBuilders } from '../schema/column-builder.js';
import type { SqlType } from '../schema/model.js';
import { columnsUnder, itemNamed, publish } from '../schema/source.js';
import type { Derived } from '../schema/source.js';
import { COUNT } from '../schema/sql-type.js';
import type { RowOf } from '../schema/rows.js';
import { armOf, compound } from './query.js';
import type { Arm, Query } from './select-types.js';
import { typesOf } from './selection.js';
import type { Items } from './selection.js';
import { itemsOfStatement } from './statement.js';

type Types = readonly (readonly [string, SqlType | undefined])[];

const SOURCE: Meaning = ['postgres', 'source()'];

/**
 * A set-returning function, or a template in parentheses, as a source. `columns` names and types what it gives, in
 * order. `ordinality` is the key of one more column, which numbers the rows from 1. Pass `record` for a function
 * that must be told its columns, such as `jsonb_to_recordset`.
 *
 * @example
 * source('tag', fn.unnest(posts.tags), { name: t.text() }, { ordinality: 'position' });
 */
export function source<
  Name extends string,
  Builders extends ColumnBuilders,
  Outer extends string = never,
  Ordinality extends string | undefined = never,
>(
  name: Name,
  rows: Fragment<unknown, Outer>,
  columns: Builders,
  options?: { readonly ordinality?: Ordinality | undefined; readonly record?: boolean | undefined },
): Derived<Name, RowOf<Builders> & Record<NonNullable<Ordinality>, number>, NoInfer<Outer>> {
  const { ordinality, record } = readOptions(options, { ordinality: ANY_STRING, record: FLAG }, 'source()');
  if (!isFragment(rows))
    throw refusal('INVALID_VALUE', 'source()', `got ${kindOf(rows)}. Pass a call or a template after the name.`);
  const types = declaredTypes(columns, 'source()');
  const definitions = (): Fragment => join(types.map(([key, type]) => sql`${sql.id(key)} ${keyword(type.sqlType)}`));
  const item = record
    ? sql`ROWS FROM (${rows} AS (${definitions()}))`
    : rankOf(rows) === 'query'
      ? sql`LATERAL ${rows}`
      : rows;
  if (ordinality === undefined) return named(name, item, types, SOURCE);
  return named(name, sql`${item} WITH ORDINALITY`, [...types, [ordinality, COUNT]], SOURCE);
}

/**
 * `VALUES` as a source.
 *
 * @example
 * values('v', { id: t.integer(), name: t.text() }, [{ id: 1, name: 'a' }]);
 */
export function values<Name extends string, Builders extends ColumnBuilders>(
  name: Name,
  columns: Builders,
  rows: readonly NoInfer<RowOf<Builders>>[],
): Derived<Name, RowOf<Builders>> {
  const types = declaredTypes(columns, 'values()');
  if (!Array.isArray(rows))
    throw refusal('INVALID_VALUE', 'values()', `got ${kindOf(rows)}. Pass an array of rows last.`);
  const tuple = (row: Record<string, unknown> | undefined): Fragment =>
    sql`(${join(types.map(([key, type]) => castValue(row ? row[key] : null, type)))})`;
  checkParameterCount(rows.length * types.length, 'values()');
  for (const row of rows as readonly object[]) {
    const unknown = Object.keys(row).find((key) => !Object.hasOwn(columns, key));
    if (unknown !== undefined)
      throw refusal(
        'UNKNOWN_COLUMN',
        'values()',
        `a row has ${excerpt(unknown)}, which is no column. Declare it, or leave it out.`,
      );
  }
  // VALUES needs a row, so an empty list is written as a row of NULLs with LIMIT 0.
  return named(
    name,
    rows.length > 0
      ? sql`(VALUES ${join(rows.map((row: object) => tuple({ ...row })))})`
      : sql`(VALUES ${tuple(undefined)} LIMIT 0)`,
    types,
    ['values', name, types, rows.length],
  );
}

/**
 * A common table expression: a select, or a write with `.returning()`. A statement defines it with `.with()`.
 * A template needs its `columns`.
 */
export function cte<Name extends string, Builders extends ColumnBuilders>(
  name: Name,
  statement: Fragment,
  options: { readonly columns: Builders; readonly materialized?: boolean | undefined },
): Derived<Name, RowOf<Builders>>;
export function cte<Name extends string, Row, Outer extends string = never>(
  name: Name,
  statement: Fragment<Row, Outer>,
  options?: { readonly columns?: undefined; readonly materialized?: boolean | undefined },
): Derived<Name, Row, NoInfer<Outer>>;
export function cte(
  name: string,
  statement: Fragment,
  options?: { readonly columns?: ColumnBuilders | undefined; readonly materialized?: boolean | undefined },
): unknown {
  const { columns, materialized } = readOptions(
    options,
    { columns: orNull(ANY_OBJECT), materialized: TRUE_OR_FALSE },
    'cte()',
  );
  if (!isFragment(statement))
    throw refusal('INVALID_QUERY', 'cte()', `got ${kindOf(statement)}. Pass a whole statement after the name.`);
  const types = columns ? declaredTypes(columns, 'cte()') : typesOf(itemsOfStatement(statement) ?? []);
  const hint = materialized === undefined ? '' : materialized ? 'MATERIALIZED ' : 'NOT MATERIALIZED ';
  const enclosed = rankOf(statement) === 'query' ? statement : sql`(${statement})`;
  const body = 'returning' in statement ? means(enclosed, 'postgres', 'A write in a CTE') : enclosed;
  const definition = sql`${sql.id(name)}${columns ? sql` ${columnList(types)}` : sql.empty} AS ${keyword(hint)}${body}`;
  return publish({ ...reference(name, types), cte: { definition, isRecursive: false } });
}

/** `start UNION ALL step`, where `step` reads the rows that the last round gave. `distinct` makes it a `UNION`. */
export function recursiveCte<Name extends string, Row, Step extends Arm<Row, Step>, Outer extends string = never>(
  name: Name,
  start: Query<Row, Outer>,
  step: (self: Derived<Name, NoInfer<Row>>) => Fragment<Step>,
  options?: { readonly distinct?: boolean | undefined },
): Derived<
  Name,
  { [Key in keyof Row]: Row[Key] | (Key extends keyof Step ? Extract<Step[Key], null> : never) },
  NoInfer<Outer>
> {
  const { distinct } = readOptions(options, { distinct: FLAG }, 'recursiveCte()');
  const items: Items | undefined = itemsOfStatement(start);
  if (items === undefined)
    throw refusal(
      'INVALID_QUERY',
      'recursiveCte()',
      'its start is not typed. Pass a select, with its .select() called.',
    );
  const self = reference(name, typesOf(items));
  const next = armOf(step(publish(self)), items, 'recursiveCte()');
  const definition = sql`${sql.id(name)} AS (${compound(start, distinct ? 'UNION' : 'UNION ALL', next, true)})`;
  return publish({ ...self, cte: { definition, isRecursive: true } });
}

function declaredTypes(columns: ColumnBuilders, place: string): [string, SqlType][] {
  const types = Object.entries(columns ?? {}).map(([key, builder]): [string, SqlType] => [
    key,
    specOf(builder, `Column \`${key}\` of ${place}`).type,
  ]);
  if (types.length === 0) throw refusal('INVALID_VALUE', place, 'it has no column. Pass an object of column types.');
  return types;
}

function named<Published>(name: string, rows: Fragment, types: Types, meaning: Meaning): Published {
  return publish({
    ...reference(name, types),
    item: means(sql`${rows} AS ${sql.id(name)} ${columnList(types)}`, ...meaning),
  });
}

function reference(
  name: string,
  types: Types,
): { qualifier: string[]; item: Fragment; columns: Map<string, Fragment> } {
  return { qualifier: [name], item: itemNamed([name]), columns: columnsUnder(name, types) };
}

function columnList(types: Types): Fragment {
  return sql`(${join(types.map(([key]) => sql.id(key)))})`;
}
