import type { Fragment } from '../core/index.js';
import { excerpt, isRecord, refusal, tagOf } from '../core/internal.js';
import type { Table } from '../typed/index.js';
import { cellsOf, columnOf, flatRow, primaryKeyOf, targetOf } from '../typed/internal.js';
import type { ColumnBuilders, ColumnInfo, Target } from '../typed/internal.js';
import { Scope, equalsGiven } from './scope.js';

export type Row = Record<string, unknown>;

/** A table whose columns are known only at run time. */
export type SomeTable = Table<string, ColumnBuilders>;

/** A repository's table and scope, and what follows from them. */
export class Model {
  readonly target: Target;
  readonly scope: Scope;

  constructor(
    readonly table: SomeTable,
    options: { readonly scope?: unknown },
  ) {
    this.target = targetOf(table, 'repository()');
    this.scope = Scope.of(this.target, options);
  }

  expression({ key }: ColumnInfo): Fragment {
    return this.table[key] as Fragment;
  }

  primaryKey(place: string): readonly ColumnInfo[] {
    const columns = primaryKeyOf(this.target.table);
    if (columns.length > 0) return columns;
    throw refusal(
      'INVALID_DEFINITION',
      place,
      `${excerpt(this.target.qualifier.join('.'))} has no primary key. Declare one, or name the columns.`,
    );
  }

  /** The columns of `on`, or else the primary key's. */
  identifying(on: readonly Fragment[] | undefined, place: string): readonly ColumnInfo[] {
    if (on === undefined) return this.primaryKey(place);
    const columns = [on].flat().map((column) => columnOf(column, `\`on\` of ${place}`, this.target.table));
    if (columns.length > 0) return columns;
    throw refusal('INVALID_VALUE', place, '`on` names no column. Pass the columns of a unique key.');
  }

  /** The conditions for the row with this key. The scope may stand in for a part of it. */
  keyConditions(key: unknown, place: string): Fragment[] {
    const columns = this.primaryKey(place);
    const first = columns[0] as ColumnInfo;
    const isObject = tagOf(key) === 'Object' && (columns.length > 1 || first.key in (key as object));
    if (!isObject && columns.length > 1) {
      throw refusal(
        'INVALID_VALUE',
        place,
        `the key is composite. Pass an object of ${columns.map(({ key }) => key).join(', ')}.`,
      );
    }
    const parts = isObject ? (key as Row) : { [first.key]: key };
    const given = columns.filter((column) => parts[column.key] !== undefined || !this.scope.texts.has(column));
    return [
      ...given.map((column) => equalsGiven(this.expression(column), column, parts[column.key], place)),
      ...this.scope.conditions,
    ];
  }

  /** The defined cells of a row that the scope doesn't fix, having checked those that it does. */
  unscoped(row: unknown, place: string): Row {
    const { table } = this.target;
    const result: Row = {};
    const flat = isRecord(row) ? flatRow(table, row, place) : row;
    for (const [column, cell] of cellsOf(table, flat, place)) {
      this.scope.check(column, cell, () => place);
      if (!this.scope.texts.has(column)) result[column.key] = (flat as Row)[column.key];
    }
    return result;
  }

  filled(row: unknown, place: string): Row {
    return { ...this.unscoped(row, place), ...this.scope.values };
  }
}

/** The error for a row with a part of its key missing or NULL: it would never conflict, so each upsert would add it. */
export function missingKey(column: ColumnInfo, place: string | (() => string)): Error {
  return refusal(
    'INVALID_VALUE',
    place,
    `it has no value for ${excerpt(column.key)}, which identifies it. Give one, or choose other columns with \`on\`.`,
  );
}
