import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { means } from '../../core/internal.js';
import { targetsOf } from '../schema/constraints.js';
import type { ConstraintInfo, TableInfo } from '../schema/model.js';
import { nameList, within, words } from './text.js';

/** `isOnColumn` gives the form that follows a column's type, and names no column. */
export function constraintClause(table: TableInfo, constraint: ConstraintInfo, isOnColumn = false): Fragment {
  const { kind, name, condition, nullsNotDistinct } = constraint;
  const prefix = name !== undefined && sql`CONSTRAINT ${sql.id(name)}`;
  if (kind === 'check') return words(prefix, sql`CHECK (${within(table, condition as Fragment)})`);
  const columns = !isOnColumn && nameList(constraint.columns);
  if (kind === 'primaryKey') return words(prefix, 'PRIMARY KEY', columns && means(columns, 'key', constraint.columns));
  if (kind === 'unique') return words(prefix, 'UNIQUE', nullsNotDistinct && 'NULLS NOT DISTINCT', columns);

  const targets = targetsOf(constraint);
  const { match, onDelete, onUpdate, initially } = constraint.reference?.options ?? {};
  return words(
    prefix,
    columns && sql`FOREIGN KEY ${columns}`,
    sql`REFERENCES ${sql.id(...(targets[0]?.table.path ?? []))} ${nameList(targets)}`,
    match && 'MATCH FULL',
    onDelete && `ON DELETE ${onDelete.toUpperCase()}`,
    onUpdate && `ON UPDATE ${onUpdate.toUpperCase()}`,
    initially && `DEFERRABLE INITIALLY ${initially.toUpperCase()}`,
  );
}
