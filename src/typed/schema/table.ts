import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { isRecord, kindOf } from '../../core/internal.js';
import { sqlTypeOf } from '../expression.js';
import type { Column } from '../expression.js';
import { specOf } from './column-builder.js';
import type { ColumnBuilders, ColumnOf } from './column-builder.js';
import type { QualifiedName } from './column-types.js';
import { constraintOf } from './constraints.js';
import type { Constraint } from './constraints.js';
import { embedSpecOf } from './embed-builder.js';
import { badSchema } from './errors.js';
import { expressionsOf, objectOfColumns } from './members.js';
import type { ColumnInfo, ConstraintInfo, Member, TableInfo } from './model.js';
import type { ChangesOf, Embedding, InputOf, InsertOf, KeysWhere, RowOf } from './rows.js';
import { columnsUnder, itemNamed, publish, sourceOf } from './source.js';
import type { Derived, Source } from './source.js';

/** A table, as what writes to it sees it. The member exists in types only. */
export declare class Writable<
  Name extends string = string,
  Builders extends ColumnBuilders = ColumnBuilders,
  Key = unknown,
> extends Source<Name, RowOf<Builders>> {
  get '~table'(): { readonly builders: Builders; readonly declaredKey: Key };
}

/** Any table that can be written. */
export interface AnyTable extends Source {
  readonly '~table': { readonly builders: ColumnBuilders; readonly declaredKey: unknown };
}

/** `Null` is `null` inside a record that is nullable. */
type TableColumns<Name extends string, Builders extends ColumnBuilders, Row = RowOf<Builders>, Null = never> = {
  readonly [Key in keyof Builders]: ColumnFrom<Builders[Key]['~column'], Name, Key, Row, Null>;
};

// A test with no `infer` comes first, as it costs the compiler far less for each plain column.
type ColumnFrom<Of extends ColumnOf['~column'], Name extends string, Key, Row, Null> = Of extends IsEmbed
  ? Of['trait'] extends Embedding<infer Members, infer Own>
    ? Column<RowOf<Members> | Own | Null, Name, Key, Row> & TableColumns<Name, Members, Row, Own | Null>
    : never
  : Column<Of['type'] | Null, Name, Key, Row, Of['trait']>;
type IsEmbed = { readonly trait: { readonly members: unknown } };

export type Table<Name extends string, Builders extends ColumnBuilders, Key = never> = TableColumns<Name, Builders> &
  Writable<Name, Builders, Key>;

/** A new row. A column with a default is optional, and an identity or generated one is not there. */
export type Insert<Of extends AnyTable> = InsertOf<Of['~table']['builders']>;
/** The changes to a row. */
export type Update<Of extends AnyTable> = { [Key in keyof Insert<Of>]?: Insert<Of>[Key] | undefined };
/** The keys of its primary key. */
export type PrimaryKeys<Of extends AnyTable> =
  Of['~table']['declaredKey'] | KeysWhere<Of['~table']['builders'], 'isKey', true>;
/** What a statement takes for a new row and for changes: also numbers for a `numeric`, and a part of an embedded record as its changes. */
export type InsertInput<Of extends AnyTable> = InputOf<Of['~table']['builders']>;
export type UpdateInput<Of extends AnyTable> = ChangesOf<Of['~table']['builders'], never>;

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
  if (source.table) return publishTable(source.table, [name], sql`${sql.id(...source.table.path)} AS ${sql.id(name)}`);
  if (source.cte === undefined)
    throw badSchema('alias()', 'only a table or a CTE has a name to alias. Call .as(name) again.');
  const types = Array.from(source.columns, ([key, column]) => [key, sqlTypeOf(column)] as const);
  return publish({
    qualifier: [name],
    item: sql`${sql.id(...source.qualifier)} AS ${sql.id(name)}`,
    columns: columnsUnder(name, types),
  });
}

const tables = /* @__PURE__ */ new WeakMap<TableInfo, object>();

/** A table under its own name, from what one of its columns knows of it. */
export function tableFrom(info: TableInfo): Table<string, ColumnBuilders> {
  const known = tables.get(info) ?? publishTable(info, info.path, itemNamed(info.path));
  tables.set(info, known);
  return known as never;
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
  const members = new Map<string, Member>();
  const info: TableInfo = {
    path,
    isView,
    columns,
    members,
    constraints,
    hasEmbeds: Object.values(builders).some(embedSpecOf),
  };
  addMembers(members, builders, { info, columns, place, keys: '', prefix: '', mayBeEmpty: false });

  const names = new Set<string>();
  for (const column of columns.values()) {
    if (names.size === names.add(column.name).size)
      throw badSchema(place, `two columns are named \`${column.name}\`. Rename one.`);
    constraints.push(...constraintsOn(column));
  }

  const published = publishTable(info, path, item) as Published;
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

/** Where a table's or a record's members stand. Their keys start with `keys`, and their names with `prefix`. */
interface Surroundings {
  readonly info: TableInfo;
  readonly columns: Map<string, ColumnInfo>;
  readonly place: string;
  readonly keys: string;
  readonly prefix: string;
  readonly mayBeEmpty: boolean;
}

function addMembers(members: Map<string, Member>, builders: ColumnBuilders, around: Surroundings): void {
  const { info, columns, place, keys, prefix } = around;
  for (const [own, builder] of Object.entries(builders)) {
    const key = keys + own;
    const embed = embedSpecOf(builder);
    if (embed) {
      const [inner, { isNullable }] = [new Map<string, Member>(), embed];
      const mayBeEmpty = around.mayBeEmpty || isNullable;
      addMembers(inner, embed.members, {
        ...around,
        keys: `${key}.`,
        prefix: prefix + (embed.prefix ?? `${own}_`),
        mayBeEmpty,
      });
      members.set(own, { key, isNullable, mayBeEmpty, members: inner });
      continue;
    }
    const spec = specOf(builder, `${place}, column \`${key}\``);
    if (columns.has(key))
      throw badSchema(place, `the key \`${key}\` is also the path of an embedded column. Rename one.`);
    const type = around.mayBeEmpty ? { ...spec.type, nullable: true } : spec.type;
    const column = { ...spec, type, table: info, key, name: prefix + (spec.name ?? own) };
    columns.set(key, column);
    members.set(own, column);
  }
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

function publishTable(table: TableInfo, qualifier: readonly string[], item: Fragment): object {
  const columns = expressionsOf(table, qualifier);
  const published = publish<object>({ qualifier, item, table, columns });
  return table.hasEmbeds ? objectOfColumns(columns, published) : published;
}
