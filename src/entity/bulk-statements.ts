import { eq, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { from, insertInto, update } from '../typed/index.js';
import type { InsertStatement, Write } from '../typed/index.js';
import type { Batch, BulkPlan, Group } from './batches.js';
import type { Model, SomeTable } from './model.js';
import { overwriting } from './statements.js';
import { unnested } from './unnest.js';
import type { Text } from './unnest.js';

/** One statement of a bulk write. */
export interface BulkStatement {
  readonly write: Write<SomeTable, string>;
  readonly rows: number;
}

/** Kept below the protocol's limit of 65,535 parameters. */
const MAX_VALUES = 60_000;

export function bulkStatements(model: Model, { on, inserts }: BulkPlan, batch: Batch): BulkStatement[] {
  if (on.length === 0 && batch.groups.length > 1) return mixedInserts(model, batch);
  return batch.groups.flatMap((group) => {
    const keys = group.columns.map(({ key }) => key);
    const write = !inserts
      ? updateOf(model, on, group)
      : on.length > 0
        ? overwriting(model, insertOf(model, group), on, keys)
        : insertOf(model, group);
    return write ? { write, rows: group.rows.length } : [];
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
function mixedInserts({ table, target }: Model, { order }: Batch): BulkStatement[] {
  const taken = new Map<Group, number>();
  const rows = order.map((group) => {
    const index = taken.get(group) ?? 0;
    taken.set(group, index + 1);
    // As fragments, so that the texts are not encoded again.
    return Object.fromEntries(group.columns.map(({ key }, cell) => [key, sql`${group.rows[index]?.[cell] as Text}`]));
  });
  const size = Math.floor(MAX_VALUES / target.columns.size);
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, index) => {
    const part = rows.slice(index * size, (index + 1) * size);
    return { write: insertInto(table).values(part), rows: part.length };
  });
}

/** `undefined` if the rows give nothing but their keys. */
function updateOf(model: Model, on: BulkPlan['on'], { columns, rows }: Group): Write<SomeTable, string> | undefined {
  const { source, cells } = unnested(
    columns.map(({ type }) => type),
    rows,
  );
  const changes: Record<string, Fragment> = {};
  const matches: Fragment[] = [];
  columns.forEach((column, index) => {
    if (model.scope.texts.has(column)) return;
    if (on.includes(column)) matches.push(eq(model.expression(column), cells[index] as Fragment));
    else changes[column.key] = cells[index] as Fragment;
  });
  if (Object.keys(changes).length === 0) return undefined;
  return update(model.table).from(source).set(changes).where(matches, model.scope.conditions);
}
