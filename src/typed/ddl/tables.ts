import { join, sql } from '../../core/index.js';
import { means, readOptions } from '../../core/internal.js';
import type { AnyTable } from '../schema/table.js';
import { targetOf } from '../statements/cells.js';
import { columnClause } from './columns.js';
import { constraintClause } from './constraints.js';
import { CREATE_OPTIONS, drop, words } from './text.js';
import type { CreateOptions, Ddl, DropOptions } from './text.js';

/** One statement, with the table's keys and constraints. Its indexes come from `createIndexes`. */
export function createTable(of: AnyTable, options?: CreateOptions): Ddl {
  const { ifNotExists } = readOptions(options, CREATE_OPTIONS, 'createTable()');
  const { table } = targetOf(of, 'createTable()');
  const constraints = table.constraints
    .filter(({ kind }) => kind !== 'index')
    .map((each) => constraintClause(table, each));
  const parts = join([...Array.from(table.columns.values(), columnClause), ...constraints]);
  return means(words('CREATE TABLE', ifNotExists && 'IF NOT EXISTS', sql.id(...table.path), sql`(${parts})`), 'table');
}

export function dropTable(of: AnyTable, options?: DropOptions): Ddl {
  const { path } = targetOf(of, 'dropTable()').table;
  return means(drop('TABLE', sql.id(...path), options, 'dropTable()'), 'drop', path.at(-1) as string);
}
