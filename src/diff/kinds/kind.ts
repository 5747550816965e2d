import type { GrantClass, Schema, SchemaObject, TablePart } from '../../catalog/internal.js';
import { copiesOf } from '../families.js';
import type { Draft, Hazard } from '../steps.js';
import { optionSql } from '../text.js';

export interface Sides {
  readonly from: Schema;
  readonly to: Schema;
  readonly online: boolean;
  /** A new enum label can't be used in the transaction that adds it. With this, the type is made again instead. */
  readonly rebuildsEnums: boolean;
  /** Whether text that `from` printed means the same as text that `to` did. */
  same(from: string, to: string): boolean;
}

export interface Context extends Sides {
  /** It is dropped, and maybe made again. */
  isGone(id: string): boolean;
  /** It is made, maybe again. A table then has no rows. */
  isNew(id: string): boolean;
  /** A column or domain whose type is made again, under the same name. */
  isConverted(id: string): boolean;
}

/** Something of an object that one statement sets, and another takes back. */
export interface Setting {
  readonly key: string;
  readonly set?: string;
  readonly reset?: string;
  /** Its `CREATE` has it already. */
  readonly isBuiltIn?: boolean;
  readonly hazards?: readonly Hazard[];
}

/** How the objects of one kind are made, changed and dropped. */
export interface Kind<Own> {
  /** `parts` are those of its parts that this statement is to make too. */
  create(object: Own, context: Context, parts: readonly SchemaObject[]): Draft[];
  drop(object: Own, context: Context): Draft[];
  /** If not, it is dropped and made again. By default, whether the definitions are the same. */
  canAlter?(from: Own, to: Own, sides: Sides): boolean;
  alter?(from: Own, to: Own, context: Context): Draft[];
  /** The old object as `alter` leaves it, if that takes back a setting. */
  altered?(from: Own, to: Own, context: Context): Own;
  settings?(object: Own, schema: Schema): (Setting | false)[];
  /** Whether the statement that makes its parent can make it too. */
  isInline?(object: Own): boolean;
  /** What follows `COMMENT ON`. */
  target?(object: Own, schema: Schema): string;
  /** What follows `ON` in a `GRANT`. */
  granted?(object: Own, schema: Schema): readonly [GrantClass, string];
  rename?(object: Own, name: string, schema: Schema): Draft[];
  /** A statement that makes it with nothing inside, to break a circle. `fill` then makes it whole. */
  stub?(object: Own, schema: Schema): string | undefined;
  fill?(object: Own): Draft[];
}

export function alterTable(part: TablePart, schema: Schema, action: string, hazards: readonly Hazard[] = []): Draft {
  return { sql: `ALTER TABLE ${schema.sqlOf(part.table)} ${action}`, hazards };
}

/** As `alterTable`, for an action that the server takes on the table's partitions and heirs too. */
export function alterFamily(part: TablePart, schema: Schema, action: string, hazards?: readonly Hazard[]): Draft {
  return { ...alterTable(part, schema, action, hazards), spreads: { table: part.table, action } };
}

/** As `alterTable`, but it leaves the table's partitions and heirs to steps of their own. */
export function alterOnly(part: TablePart, schema: Schema, action: string, hazards: readonly Hazard[] = []): Draft {
  return { sql: `ALTER TABLE ONLY ${schema.sqlOf(part.table)} ${action}`, hazards };
}

/** The server would drop a copy that is to stay, and leave one that an heir has declared too. */
export function dropInFamily(
  part: SchemaObject & TablePart,
  { from, isGone }: Context,
  action: string,
  hazards?: readonly Hazard[],
): Draft {
  const departs = (copy: SchemaObject): boolean => !isGone(copy.id) || ('isLocal' in copy && copy.isLocal === true);
  const isAlone = (part.kind === 'default' || !isPartitioned(part.table, from)) && copiesOf(part, from).some(departs);
  return (isAlone ? alterOnly : alterFamily)(part, from, action, hazards);
}

/** None, if the table is new and so has no rows. */
export function onRows(part: TablePart, context: Context, hazards: (table: string) => (Hazard | false)[]): Hazard[] {
  return context.isNew(part.table) ? [] : hazards(context.to.sqlOf(part.table)).filter((each) => each !== false);
}

export function isPartitioned(table: string, schema: Schema): boolean {
  const relation = schema.get(table);
  return relation?.kind === 'table' && relation.definition !== '';
}

/** `alter` is the start of a statement, such as `ALTER TABLE users`. */
export function optionSettings(alter: string, options: readonly string[], isBuiltIn = false): Setting[] {
  return options.map((option) => {
    const key = option.slice(0, option.indexOf('='));
    return { key, set: `${alter} SET (${optionSql(option)})`, reset: `${alter} RESET (${key})`, isBuiltIn };
  });
}

export function withOptions(options: readonly string[]): string {
  return options.length > 0 ? `WITH (${options.map(optionSql).join(', ')})` : '';
}
