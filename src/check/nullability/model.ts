import type * as Ast from 'libpg-query';
import type { Schema } from '../server/schema.js';
import { eachNode, namesOf } from '../server/tree.js';
import type { Nullness } from '../server/verdict.js';

/** The side of an outer join that may find no row. */
export type Side = object;

/** A column of something in `FROM`. A condition that it has passed changes it in place. */
export interface Field {
  /** `undefined` if it is not known. */
  name: string | undefined;
  /** Where its row is there. */
  own: Nullness;
  /** It is NULL wherever one of these is not there. */
  sides: readonly Side[];
  /** The names of the types that it may be of, with `?` for any. Some functions give NULL for some types only. */
  readonly types: string;
  /** A condition that is not understood may keep its NULLs out. */
  isDoubted?: boolean;
  /** An `OR` that it has passed may mean that it or another is not NULL. */
  isAlternative?: boolean;
  /** It is an array that was made of values that can be NULL. */
  readonly holdsNull?: boolean | undefined;
  /** A grouping set leaves it out, and then it is NULL outside of aggregates. */
  rolledUp?: Nullness;
}

/** Columns in order. If it is open, it has others that are not known, at unknown places. */
export interface Fields {
  readonly fields: readonly Field[];
  readonly isOpen: boolean;
}

export const UNKNOWN_FIELDS: Fields = { fields: [], isOpen: true };

/** Something in `FROM` under its name. `row` stands for all of it, as in `to_json(t)`. */
export interface Range extends Fields {
  readonly name: string | undefined;
  readonly row: Field;
}

/** What one query can refer to. Its `fields` are those that need no table's name. */
export interface Level extends Fields {
  readonly ranges: readonly Range[];
  readonly outer: Level | undefined;
}

/** What an expression is evaluated in. */
export interface Setting {
  readonly schema: Schema;
  readonly level: Level;
  readonly ctes: ReadonlyMap<string, Fields>;
  /** Fields that a condition round it, such as a `CASE`'s, has found not to be NULL. */
  readonly given?: ReadonlySet<Field> | undefined;
  /** Expressions that a condition has tested, in the form of `spelt`. */
  readonly tested?: ReadonlySet<string> | undefined;
  /** Whether an aggregate here may get no row. */
  readonly emptyGroup?: Nullness | undefined;
  /** Inside an aggregate, the fields that it sees before they are grouped. */
  readonly ungrouped?: ReadonlySet<Field> | undefined;
  /** The columns of a subquery. */
  analyse(query: Ast.Node, setting: Setting): Result;
}

export interface Result extends Fields {
  /** It gives exactly one row. */
  readonly isOneRow?: boolean;
}

const ORDER: readonly Nullness[] = ['never', 'unknown', 'possible'];

export function most(...all: readonly Nullness[]): Nullness {
  return ORDER.findLast((each) => all.includes(each)) ?? 'never';
}

export function least(...all: readonly Nullness[]): Nullness {
  return ORDER.find((each) => all.includes(each)) ?? 'possible';
}

export function nullnessOfField(field: Field, { given, ungrouped }: Partial<Setting> = {}): Nullness {
  if (given?.has(field)) return 'never';
  const isThere = (side: Side): boolean => given !== undefined && [...given].some(({ sides }) => sides.includes(side));
  const stored = field.sides.every(isThere) ? field.own : 'possible';
  return most(
    field.isDoubted ? least(stored, 'unknown') : stored,
    (!ungrouped?.has(field) && field.rolledUp) || 'never',
  );
}

export function fieldOf(name: string | undefined, own: Nullness, types: string): Field {
  return { name, own, sides: [], types };
}

/** Every field that a query's own `FROM` has, also those that a `USING` hides. */
export function allFieldsOf({ fields, ranges }: Pick<Level, 'fields' | 'ranges'>): Set<Field> {
  const all = new Set(fields);
  for (const range of ranges) for (const field of [range.row, ...range.fields]) all.add(field);
  return all;
}

/** The field that a reference means; `undefined` if that can't be told. */
export function resolveField({ fields: parts }: Ast.ColumnRef, start: Level): Field | undefined {
  const names = namesOf(parts);
  const [name, table] = names.reverse();
  for (let level: Level | undefined = start; level; level = level.outer) {
    const ranges = table === undefined ? [] : level.ranges.filter((range) => range.name === table);
    if (table !== undefined && ranges.length !== 1) {
      if (ranges.length > 1 || level.ranges.some((range) => range.name === undefined)) return undefined;
      continue;
    }
    if (name === '*') return ranges[0]?.row;
    const { fields, isOpen } = ranges[0] ?? level;
    const found = fields.filter((field) => field.name === name);
    if (found.length === 1) return found[0];
    if (found.length > 1 || table !== undefined || isOpen || fields.some((field) => field.name === undefined))
      return undefined;
  }
  // No column has that name, so it is a table's whole row.
  for (let level: Level | undefined = start; level && table === undefined; level = level.outer) {
    const range = level.ranges.find((each) => each.name === name);
    if (range) return range.row;
  }
  return undefined;
}

/** The fields that an expression mentions, but not inside its subqueries, where a name may mean another. */
export function fieldsIn(expression: unknown, level: Level): Field[] {
  const found: Field[] = [];
  eachNode(expression, (node) => {
    const field = 'ColumnRef' in node ? resolveField(node.ColumnRef, level) : undefined;
    if (field) found.push(field);
    return !('SelectStmt' in node);
  });
  return found;
}

/** An expression as text that is the same wherever it stands, and however its columns are qualified. */
export function spelt(expression: Ast.Node): string {
  return JSON.stringify(expression, (key, value: unknown) =>
    /location|^(?:list|rexpr_list)_(?:start|end)$/.test(key)
      ? undefined
      : key === 'fields'
        ? namesOf(value as Ast.Node[]).at(-1)
        : value,
  );
}
