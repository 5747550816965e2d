import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { from, insertInto, update } from '../typed/index.js';
import type { InsertStatement, Write } from '../typed/index.js';
import type { ColumnInfo } from '../typed/internal.js';
import type { Batch, BulkPlan, Group } from './batches.js';
import type { Model, SomeTable } from './model.js';
import { overwriting } from './statements.js';
import { inParts, inStatements, matching, unnested } from './unnest.js';
import type { Text } from './unnest.js';

/** One statement of a bulk write. */
export interface BulkStatement {
  readonly write: Write<SomeTable, string>;
  readonly rows: number;
}

export function bulkStatements(
  model: Model,
  { on, inserts, onConflict, set }: BulkPlan,
  batch: Batch,
  asValues = false,
): BulkStatement[] {
  const plain = (insert: InsertStatement<SomeTable>): BulkStatement['write'] =>
    onConflict ? insert.onConflict().doNothing() : insert;
  if (on.length === 0 && batch.groups.length > 1)
    return mixedInserts(model, batch).map(({ insert, rows }) => ({ write: plain(insert), rows }));
  return batch.groups.flatMap((group) => {
    if (!inserts) return updatesOf(model, on, group);
    const parts = asValues
      ? mixedInserts(model, { ...batch, order: group.rows.map(() => group) })
      : [{ insert: insertOf(model, group), rows: group.rows.length }];
    const keys = group.columns.filter((column) => !group.filled.includes(column)).map(({ key }) => key);
    return parts.map(({ insert, rows }) => ({
      write: on.length > 0 ? overwriting(model, insert, on, keys, set) : plain(insert),
      rows,
    }));
  });
}

function insertOf({ table }: Model, { columns, rows }: Group): InsertStatement<SomeTable> {
  if (columns.length === 0) return insertInto(table).values(rows.map(() => ({})));
  const { source, cells } = unnested(
    columns.map(({ type }) => type),
    rows,
  );
  return insertInto(table).select(
    from(source).select(Object.fromEntries(columns.map(({ key }, index) => [key, cells[index] as Fragment]))) as never,
  );
}

/** Only `VALUES` can say `DEFAULT`. Unlike one insert for each group, it keeps the rows in their order. */
function mixedInserts(
  { table, target }: Model,
  { order }: Batch,
): { insert: InsertStatement<SomeTable>; rows: number }[] {
  const taken = new Map<Group, number>();
  const rows = order.map((group) => {
    const index = taken.get(group) ?? 0;
    taken.set(group, index + 1);
    // As fragments, so that the texts are not encoded again.
    return Object.fromEntries(group.columns.map(({ key }, cell) => [key, sql`${group.rows[index]?.[cell] as Text}`]));
  });
  return inStatements(rows, target.columns.size).map((part) => ({
    insert: insertInto(table).values(part),
    rows: part.length,
  }));
}

/** None if the rows give nothing but their keys. */
function updatesOf(model: Model, on: BulkPlan['on'], { columns, rows }: Group): BulkStatement[] {
  const given = columns.filter((column) => !model.scope.texts.has(column));
  const changed = given.filter((column) => !on.includes(column));
  const matched = given.filter((column) => on.includes(column));
  if (changed.length === 0) return [];
  const [types, keys] = [columns.map(({ type }) => type), matched.map(({ type }) => type)];
  return inParts(rows, types.length, keys).map((part) => {
    const { source, cells } = unnested(types, part, { keys });
    const cellOf = (column: ColumnInfo): Fragment => cells[columns.indexOf(column)] as Fragment;
    const write = update(model.table)
      .from(source)
      .set(Object.fromEntries(changed.map((column) => [column.key, cellOf(column)])))
      .where(
        matched.map((column) => matching(model.expression(column), cellOf(column))),
        model.scope.conditions,
      );
    return { write, rows: part.length };
  });
}
