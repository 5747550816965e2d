import type { Fragment } from '../../core/index.js';
import { excerpt } from '../../core/internal.js';
import { targetsOf } from '../schema/constraints.js';
import { badSchema } from '../schema/errors.js';
import type { ColumnInfo, TableInfo } from '../schema/model.js';
import { columnOf } from '../schema/table-info.js';

/** Columns of one table that equal, one for one, those of another. */
export interface Pairing {
  readonly near: readonly ColumnInfo[];
  readonly far: readonly ColumnInfo[];
}

export function tableOfColumns(columns: readonly ColumnInfo[]): TableInfo {
  return (columns[0] as ColumnInfo).table;
}

export function readColumns(given: unknown, place: string): ColumnInfo[] {
  const list = [given].flat() as Fragment[];
  const { table } = columnOf(list[0], place);
  return list.map((column) => columnOf(column, place, table));
}

/** The columns that these refer to, by the one foreign key that is declared on just them. With `to`, on that table. */
export function referredBy(columns: readonly ColumnInfo[], place: string, to?: TableInfo): ColumnInfo[] {
  const [key, other] = tableOfColumns(columns)
    .constraints.filter((each) => each.reference && each.columns.length === columns.length)
    .filter((each) => columns.every((column) => each.columns.includes(column)))
    .filter((each) => to === undefined || tableOfColumns(targetsOf(each)) === to);
  const names = excerpt(columns.map((column) => column.key).join(', '));
  if (key === undefined) {
    const target = to ? ` to ${excerpt(to.path.join('.'))}` : '';
    throw badSchema(
      place,
      `no foreign key${target} is declared on ${names}. Add .references() or foreignKey(), and pass all its columns.`,
    );
  }
  if (other)
    throw badSchema(place, `several foreign keys are declared on ${names}. Write this one as a correlated select.`);
  const targets = targetsOf(key);
  return columns.map((column) => targets[key.columns.indexOf(column)] as ColumnInfo);
}
