import { isFragment, join, sql, where } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import {
  checkParameterCount,
  codeTokens,
  excerpt,
  inline,
  kindOf,
  means,
  refusal,
  unquoted,
} from '../../core/internal.js';
import { keyword } from '../expression.js';
import { expressionsOf, objectOfColumns } from '../schema/members.js';
import type { ColumnInfo } from '../schema/model.js';

import type { SourceInfo } from '../schema/source.js';
import { asColumn, columnOf, isWritable } from '../schema/table-info.js';
import type { AnyTable } from '../schema/table.js';
import { byName, cellsOf, changesOf, fill, targetOf, writableColumn } from './cells.js';
import type { Target } from './cells.js';
import { addCtes, appended, clauses, itemsOfStatement } from './statement.js';
import type { InsertStage } from './write-types.js';
import { WriteBuilder } from './write.js';
import type { WriteState } from './write.js';

interface InsertState extends WriteState {
  /** The column list, and where the rows come from. */
  readonly source: Fragment;
  /** The columns that each row gives. */
  readonly given: readonly ReadonlySet<ColumnInfo>[];
  readonly conflict: Fragment;
  readonly updateConditions: readonly unknown[];
}

/**
 * @example
 * insertInto(users).values([{ name: 'Alpha' }]).onConflict(users.name).doNothing().returning({ id: users.id });
 */
export function insertInto<Of extends AnyTable>(table: Of): InsertStage<Of> {
  return new BeforeRows(targetOf(table, 'insertInto()'), []) as never;
}

class BeforeRows {
  constructor(
    private readonly target: Target,
    private readonly ctes: readonly SourceInfo[],
  ) {}

  with(...ctes: readonly unknown[]): BeforeRows {
    return new BeforeRows(this.target, addCtes(this.ctes, ctes));
  }

  values(given: unknown): InsertBuilder {
    const { table } = this.target;
    let parameters = 0;
    const rows = Array.from(Array.isArray(given) ? given : [given], (row, index) => {
      const cells = fill(table, cellsOf(table, row, `Row ${index + 1} of values()`), 'onInsert');
      for (const cell of cells.values()) if (!isFragment(cell)) checkParameterCount(++parameters, 'values()');
      return cells;
    });
    // VALUES needs a row and a column. A select needs neither, and gives each row its defaults.
    const source = rows.some(({ size }) => size > 0)
      ? means(sql.values(rows.map(byName), { missing: 'default' }), 'rows', table.columns)
      : means(sql`SELECT FROM generate_series(1, ${sql.literal(rows.length)})`, 'defaults', table.columns, rows.length);
    return this.of(
      source,
      rows.map((row) => new Set(row.keys())),
    );
  }

  select(query: Fragment, into?: readonly Fragment[]): InsertBuilder {
    const { table } = this.target;
    const keys =
      into?.map((column) => columnOf(column, 'select()', table).key) ?? itemsOfStatement(query)?.map(([key]) => key);
    if (keys === undefined || !isFragment(query)) {
      throw refusal(
        'INVALID_QUERY',
        'select()',
        `got ${kindOf(query)} that is no typed select. Pass from(…).select(…), or a template and its columns.`,
      );
    }
    const record = keys.find((key) => table.members.has(key) && !table.columns.has(key));
    if (record !== undefined) {
      const problem = `${excerpt(record)} is an embedded record, which a select gives as one value. Select each of its members, and pass the table's columns second, in that order.`;
      throw refusal('INVALID_QUERY', 'select()', problem);
    }
    const columns = keys.map((key) => writableColumn(table, key, 'select()'));
    const omitted = [...table.columns.values()].find((column) => column.onInsert && !columns.includes(column));
    if (omitted) {
      const problem = `it omits ${excerpt(omitted.key)}, whose onInsert() can't be called for rows that the server makes. Select a value for it.`;
      throw refusal('INVALID_QUERY', 'select()', problem);
    }
    return this.of(
      sql`(${join(columns.map(({ name }) => sql.id(name)))}) ${means(sql`${query}`, 'selected', columns)}`,
      [new Set(columns)],
    );
  }

  defaultValues(): InsertBuilder {
    if ([...this.target.table.columns.values()].some(({ onInsert }) => onInsert)) return this.values({});
    return this.of(sql`DEFAULT VALUES`, [new Set()]);
  }

  private of(source: Fragment, given: InsertState['given']): InsertBuilder {
    const { target, ctes } = this;
    return new InsertBuilder({
      target,
      ctes,
      items: undefined,
      source,
      given,
      conflict: sql.empty,
      updateConditions: [],
    });
  }
}

class InsertBuilder extends WriteBuilder<InsertState> {
  onConflict(...targets: readonly Fragment[]): BeforeAction {
    const terms = targets.map((target) =>
      isFragment(target) && !asColumn(target)
        ? sql`(${inline(target)})`
        : sql.id(columnOf(target, 'onConflict()', this.state.target.table).name),
    );
    return new BeforeAction(this.state, terms.length > 0 ? sql`(${join(terms)})` : sql.empty, []);
  }

  onConflictConstraint(name: string): BeforeAction {
    return new BeforeAction(this.state, sql`${keyword('ON CONSTRAINT')} ${sql.id(name)}`, []);
  }

  where(...conditions: readonly unknown[]): this {
    const { target, updateConditions } = this.state;
    return this.change({
      updateConditions: [...updateConditions, ...conditions.flat().map((each) => withExcluded(each, target))],
    });
  }

  protected body(): Fragment {
    const { target, source, conflict, updateConditions } = this.state;
    return clauses(
      sql`INSERT INTO ${target.item}`,
      source,
      conflict,
      where(updateConditions as Fragment[]),
      this.returningClause(),
    );
  }
}

class BeforeAction {
  constructor(
    private readonly state: InsertState,
    private readonly arbiter: Fragment,
    private readonly indexConditions: readonly unknown[],
  ) {}

  where(...conditions: readonly unknown[]): BeforeAction {
    return new BeforeAction(this.state, this.arbiter, appended(this.indexConditions, conditions));
  }

  doNothing(): InsertBuilder {
    return this.doing(sql`NOTHING`);
  }

  doUpdate(changes: unknown): InsertBuilder {
    const { target, given } = this.state;
    const cells = cellsOf(target.table, withExcluded(changes, target), 'doUpdate()');
    for (const [column, cell] of cells) if (isFragment(cell)) refuseOverwrite(column, cell, target, given);
    return this.doing(sql`UPDATE ${changesOf(target.table, cells)}`);
  }

  private doing(action: Fragment): InsertBuilder {
    // The server picks the index while it plans, so the condition can't wait for parameters.
    const partial = inline(where(this.indexConditions as Fragment[]));
    return new InsertBuilder({
      ...this.state,
      conflict: clauses(sql`ON CONFLICT`, this.arbiter, partial, sql`DO ${action}`),
    });
  }
}

/** Calls a function with the row that was to be inserted. Anything else is given back. */
function withExcluded(given: unknown, { table }: Target): unknown {
  if (typeof given !== 'function') return given;
  return (given as (excluded: object) => unknown)(objectOfColumns(expressionsOf(table, ['excluded'])));
}

/** Refuses to read from `excluded` a column that a row omits: it holds the default, which would replace stored data. */
function refuseOverwrite(
  written: ColumnInfo,
  cell: Fragment,
  { table, qualifier }: Target,
  given: InsertState['given'],
): void {
  const names = codeTokens(cell.text).map(unquoted);
  const reads = (source: string | undefined, { name }: ColumnInfo): boolean =>
    names.some((each, index) => each === source && names[index + 1] === '.' && names[index + 2] === name);
  // An expression that also reads the stored value, such as coalesce(excluded.age, users.age), means to keep it.
  if (reads(qualifier.at(-1), written)) return;
  for (const column of table.columns.values()) {
    if (!isWritable(column) || !reads('excluded', column)) continue;
    const omitting = given.filter((row) => !row.has(column)).length;
    // It is allowed if every row omits the column and its default is SQL, such as now().
    if (omitting === 0 || (omitting === given.length && isFragment(column.default?.value))) continue;
    throw refusal(
      'INVALID_VALUE',
      'doUpdate()',
      `a row omits ${excerpt(column.key)}, so a stored value would be overwritten. Give it in every row, or upsert those rows apart.`,
    );
  }
}
