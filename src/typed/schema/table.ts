import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { isRecord, kindOf } from '../../core/internal.js';
import { sqlTypeOf, typed } from '../expression.js';
import type { Column } from '../expression.js';
import { specOf } from './column-builder.js';
import type { ColumnBuilders } from './column-builder.js';
import type { QualifiedName } from './column-types.js';
import { constraintOf } from './constraints.js';
import type { Constraint } from './constraints.js';
import { badSchema } from './errors.js';
import type { ColumnInfo, ConstraintInfo, TableInfo } from './model.js';
import { columnsUnder, itemNamed, publish, sourceOf } from './source.js';
import type { Derived, Source, SourceInfo } from './source.js';

export type RowOf<Builders extends ColumnBuilders> = {
  -readonly [Key in keyof Builders]: Builders[Key]['~column']['type'];
} & {};
type KeysWhere<Builders extends ColumnBuilders, Trait extends 'mode' | 'isKey', Is> = {
  [Key in keyof Builders]: Builders[Key]['~column'][Trait] extends Is ? Key : never;
}[keyof Builders];
type Flat<T> = { [Key in keyof T]: T[Key] } & {};

/** A table, as what writes to it sees it. The member exists in types only. */
export declare class Writable<
  Name extends string = string,
  Builders extends ColumnBuilders = ColumnBuilders,
  Key = unknown,
> extends Source<Name, RowOf<Builders>> {
  get '~table'(): TableTypes<Builders, Key>;
}

interface TableTypes<Builders extends ColumnBuilders, Key> {
  readonly builders: Builders;
  readonly declaredKey: Key;
  readonly key: Key | KeysWhere<Builders, 'isKey', true>;
  readonly insert: Flat<
    { [K in KeysWhere<Builders, 'mode', 'required'>]: Builders[K]['~column']['type'] } & {
      [K in KeysWhere<Builders, 'mode', 'optional'>]?: Builders[K]['~column']['type'] | undefined;
    }
  >;
}

/** Any table that can be written. */
export interface AnyTable extends Source {
  readonly '~table': { readonly insert: unknown; readonly key: unknown };
}

type TableColumns<Name extends string, Builders extends ColumnBuilders> = {
  readonly [Key in keyof Builders]: Column<Builders[Key]['~column']['type'], Name, Key, RowOf<Builders>>;
};

export type Table<Name extends string, Builders extends ColumnBuilders, Key = never> = TableColumns<Name, Builders> &
  Writable<Name, Builders, Key>;

/** A new row. A column with a default is optional, and an identity or generated one is not there. */
export type Insert<Of extends AnyTable> = Of['~table']['insert'];
/** The changes to a row. */
export type Update<Of extends AnyTable> = { [Key in keyof Insert<Of>]?: Insert<Of>[Key] | undefined };

type NameOf<Name extends QualifiedName> = Name extends readonly [infer Schema extends string, infer Last extends string]
  ? `${Schema}.${Last}`
  : Name & string;

/**
 * Declares a table. Its keys are its columns, and a template takes it as its quoted name.
 *
 * @example
 * const users = table('users', { id: t.integer().identity().primaryKey(), name: t.text() }, (u) => [index(u.name)]);
 */
export function table<const Name extends QualifiedName, Builders extends ColumnBuilders, Key = never>(
  name: Name,
  columns: Builders,
  constraints?: (columns: TableColumns<NameOf<Name>, Builders>) => readonly Constraint<Key>[],
): Table<NameOf<Name>, Builders, NoInfer<Key>> {
  return declare(name, columns, constraints, false);
}

/** Declares a view, or a materialized one: a table that can only be read. */
export function view<const Name extends QualifiedName, Builders extends ColumnBuilders>(
  name: Name,
  columns: Builders,
): Derived<NameOf<Name>, RowOf<Builders>> {
  return declare(name, columns, undefined, true);
}

/** The same table under another name, for a self-join. A template takes it as `"users" AS "boss"`. */
export function alias<Builders extends ColumnBuilders, Key, Name extends string>(
  of: Writable<string, Builders, Key>,
  name: Name,
): Table<Name, Builders, Key>;
export function alias<Row, Name extends string>(of: Source<string, Row>, name: Name): Derived<Name, Row>;
export function alias(of: Source, name: string): unknown {
  const source = sourceOf(of, 'alias()');
  if (source.table)
    return publish(sourceFor(source.table, [name], sql`${sql.id(...source.table.path)} AS ${sql.id(name)}`));
  if (source.cte === undefined)
    throw badSchema('alias()', 'only a table or a CTE has a name to alias. Call .as(name) again.');
  const types = Array.from(source.columns, ([key, column]) => [key, sqlTypeOf(column)] as const);
  return publish({
    qualifier: [name],
    item: sql`${sql.id(...source.qualifier)} AS ${sql.id(name)}`,
    columns: columnsUnder(name, types),
  });
}

/** A table under its own name, from what one of its columns knows of it. */
export function tableFrom(info: TableInfo): Table<string, ColumnBuilders> {
  return publish(sourceFor(info, info.path, itemNamed(info.path)));
}

function declare<Published>(
  name: QualifiedName,
  builders: ColumnBuilders,
  extras: ((columns: never) => readonly unknown[]) | undefined,
  isView: boolean,
): Published {
  const path = [name].flat();
  const item = itemNamed(path);
  const place = `Table ${item.text}`;
  if (!isRecord(builders))
    throw badSchema(place, `its columns are ${kindOf(builders)}. Pass an object of column types.`);
  const columns = new Map<string, ColumnInfo>();
  const constraints: ConstraintInfo[] = [];
  const info: TableInfo = { path, isView, columns, constraints };

  const names = new Set<string>();
  for (const [key, builder] of Object.entries(builders)) {
    const spec = specOf(builder, `${place}, column \`${key}\``);
    const column = { ...spec, table: info, key, name: spec.name ?? key };
    if (names.size === names.add(column.name).size)
      throw badSchema(place, `two columns are named \`${column.name}\`. Rename one.`);
    columns.set(key, column);
    constraints.push(...constraintsOn(column));
  }

  const published = publish<Published>(sourceFor(info, path, item));
  for (const extra of extras?.(published as never) ?? []) {
    const constraint = constraintOf(extra, place);
    if (constraint.columns.some((column) => column.table !== info))
      throw badSchema(place, "a constraint names another table's column. Use its own.");
    constraints.push(constraint);
  }
  if (constraints.filter(({ kind }) => kind === 'primaryKey').length > 1) {
    throw badSchema(place, 'it has several primary keys. For a composite one, use primaryKey(a, b) alone.');
  }
  return published;
}

function constraintsOn(column: ColumnInfo): ConstraintInfo[] {
  const { isPrimaryKey, isUnique, reference } = column;
  const found: ConstraintInfo[] = [];
  const columns = [column];
  if (isPrimaryKey) found.push({ kind: 'primaryKey', columns });
  if (isUnique) found.push({ kind: 'unique', columns });
  if (reference) {
    found.push({
      kind: 'foreignKey',
      name: reference.options.name,
      columns,
      reference: { targets: reference.target, options: reference.options },
    });
  }
  return found;
}

function sourceFor(table: TableInfo, qualifier: readonly string[], item: Fragment): SourceInfo {
  const columns = Array.from(
    table.columns,
    ([key, column]) => [key, typed(sql.id(...qualifier, column.name), { ...column.type, column })] as const,
  );
  return { qualifier, item, table, columns: new Map(columns) };
}
