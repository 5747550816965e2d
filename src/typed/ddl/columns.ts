import { isFragment, join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import { CHECKED_ON_USE, TRUE_OR_FALSE, means, orNull, readOptions, refusal } from '../../core/internal.js';
import type { Rules } from '../../core/internal.js';
import { keyword } from '../expression.js';
import type { Column } from '../expression.js';
import { specOf } from '../schema/column-builder.js';
import type { ColumnOf } from '../schema/column-builder.js';
import type { ColumnInfo } from '../schema/model.js';
import { columnOf } from '../schema/table-info.js';
import { encodeCell } from '../statements/cells.js';
import { constraintClause } from './constraints.js';
import { CREATE_OPTIONS, drop, within, words } from './text.js';
import type { CreateOptions, Ddl, DropOptions } from './text.js';

export function columnClause(column: ColumnInfo): Fragment {
  const { name, type, serial, identity, generated, isVirtual, table } = column;
  const clause = words(
    sql.id(name),
    serial ?? type.sqlType,
    identity && `GENERATED ${identity} AS IDENTITY`,
    generated && sql`GENERATED ALWAYS AS (${within(table, generated)})`,
    generated && (isVirtual ? 'VIRTUAL' : 'STORED'),
    column.default && sql`DEFAULT ${defaultOf(column, column.default.value)}`,
    !type.nullable && 'NOT NULL',
  );
  const key = table.constraints.find(({ kind }) => kind === 'primaryKey')?.columns;
  return means(clause, 'column', column, key?.length === 1 && key[0] === column);
}

/** Adds a declared column, with the constraints that are on it alone. */
export function addColumn(column: Column, options?: CreateOptions): Ddl {
  const { ifNotExists } = readOptions(options, CREATE_OPTIONS, 'addColumn()');
  const info = columnOf(column, 'addColumn()');
  const own = info.table.constraints.filter(
    ({ kind, columns }) => kind !== 'index' && columns.length === 1 && columns[0] === info,
  );
  const constraints = own.map((constraint) => constraintClause(info.table, constraint, true));
  return alter(info, words('ADD COLUMN', ifNotExists && 'IF NOT EXISTS', columnClause(info), ...constraints));
}

export function dropColumn(column: Column, options?: DropOptions): Ddl {
  const info = columnOf(column, 'dropColumn()');
  return alter(info, drop('COLUMN', sql.id(info.name), options, 'dropColumn()'));
}

/** Gives a declared column another name in the database. */
export function renameColumn(column: Column, name: string): Ddl {
  const info = columnOf(column, 'renameColumn()');
  return alter(info, sql`RENAME COLUMN ${sql.id(info.name)} TO ${sql.id(name)}`);
}

export interface ColumnChanges {
  /** Only the builder's type counts. */
  readonly type?: ColumnOf | undefined;
  /** How stored values become the new type. */
  readonly using?: Fragment | undefined;
  readonly nullable?: boolean | undefined;
  /** A value or an expression; `null` drops the default. */
  readonly default?: unknown;
}

const COLUMN_CHANGES: Rules<ColumnChanges> = {
  type: CHECKED_ON_USE,
  using: orNull({ expected: 'a fragment', accepts: isFragment }),
  nullable: TRUE_OR_FALSE,
  default: CHECKED_ON_USE,
};

export function alterColumn(column: Column, changes: ColumnChanges): Ddl {
  const place = 'alterColumn()';
  const { type: builder, using, nullable, default: value } = readOptions(changes ?? null, COLUMN_CHANGES, place);
  const info = columnOf(column, place);
  const type = builder && specOf(builder, place).type;
  const actions = [
    // The old default may not fit the new type.
    (value === null || (type && value !== undefined)) && keyword('DROP DEFAULT'),
    type && words('TYPE', type.sqlType, using && sql`USING ${within(info.table, using)}`),
    nullable !== undefined && keyword(nullable ? 'DROP NOT NULL' : 'SET NOT NULL'),
    value !== undefined && value !== null && sql`SET DEFAULT ${defaultOf({ ...info, type: type ?? info.type }, value)}`,
  ].filter(isFragment);
  if (actions.length === 0 || (using && !type)) {
    throw refusal(
      'NOTHING_TO_SET',
      place,
      'no change is given. Pass `type`, with `using` if needed, `nullable` or `default`.',
    );
  }
  return alter(info, join(actions.map((action) => words('ALTER COLUMN', sql.id(info.name), action))));
}

function alter({ table }: ColumnInfo, action: Fragment): Ddl {
  return words('ALTER TABLE', sql.id(...table.path), action);
}

export function defaultOf(column: ColumnInfo, value: unknown): Fragment {
  const cell = encodeCell(column, value);
  // DEFAULT takes only some expressions bare.
  return isFragment(cell) ? sql`(${within(column.table, cell)})` : sql.literal(cell);
}
