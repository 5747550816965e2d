import { isFragment } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { excerpt, kindOf, refusal } from '../../core/internal.js';
import { sqlTypeOf } from '../expression.js';
import type { ColumnInfo, TableInfo } from './model.js';
import { sourceOf } from './source.js';
import type { SourceInfo } from './source.js';

export function tableOf(candidate: unknown, place: string): SourceInfo & { readonly table: TableInfo } {
  const source = sourceOf(candidate, place);
  if (source.table) return source as SourceInfo & { readonly table: TableInfo };
  throw refusal('INVALID_VALUE', place, `${excerpt(source.qualifier.join('.'))} is no table. Pass what table() gave.`);
}

export function asColumn(candidate: unknown): ColumnInfo | undefined {
  return isFragment(candidate) ? sqlTypeOf(candidate)?.column : undefined;
}

/** With `table`, the column must be one of its own. */
export function columnOf(candidate: Fragment | undefined, place: string, table?: TableInfo): ColumnInfo {
  const column = asColumn(candidate);
  if (column && (table === undefined || column.table === table)) return column;
  const whose = table ? excerpt(table.path.join('.')) : 'a table';
  throw refusal(
    'INVALID_VALUE',
    place,
    `got ${column ? excerpt(column.key) : kindOf(candidate)}, which is no column of ${whose}. Pass one that is.`,
  );
}

export function columnAt(table: TableInfo, key: string, place: string): ColumnInfo {
  const column = table.columns.get(key);
  if (column) return column;
  const keys = [...table.columns.keys()].slice(0, 30).join(', ');
  throw refusal(
    'UNKNOWN_COLUMN',
    place,
    `${excerpt(table.path.join('.'))} has no column ${excerpt(key)}. Use one of: ${keys}.`,
  );
}

export function isWritable({ identity, generated }: ColumnInfo): boolean {
  return identity !== 'ALWAYS' && generated === undefined;
}

export function hasDefault(column: ColumnInfo): boolean {
  return (column.default ?? column.serial ?? column.identity ?? column.generated) !== undefined;
}

export function primaryKeyOf({ constraints }: TableInfo): readonly ColumnInfo[] {
  return constraints.find(({ kind }) => kind === 'primaryKey')?.columns ?? [];
}
