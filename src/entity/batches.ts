import { SqlweaveError, isFragment } from '../core/index.js';
import type { Value } from '../core/index.js';
import { excerpt, isRecord, kindOf, refusal } from '../core/internal.js';
import { columnAt, encodeCell, filling, flatRow, hasDefault, isWritable, writableColumn } from '../typed/internal.js';
import type { ColumnInfo } from '../typed/internal.js';
import { missingKey } from './model.js';
import type { Model } from './model.js';
import { textOf } from './unnest.js';
import type { Text } from './unnest.js';

/** The rows of a batch that give the same columns. */
export interface Group {
  readonly columns: readonly ColumnInfo[];
  /** Those of them that `onInsert` filled, which an upsert leaves alone in a stored row. */
  readonly filled: readonly ColumnInfo[];
  readonly rows: Text[][];
}

/** Rows that are held in memory, and sent, together. */
export interface Batch {
  readonly groups: readonly Group[];
  /** For each row in turn, its group. */
  readonly order: readonly Group[];
}

export interface BulkPlan {
  readonly caller: string;
  /** The columns that identify a row; none for an insert. */
  readonly on: readonly ColumnInfo[];
  /** The rows may be new, so they must be whole. */
  readonly inserts: boolean;
  readonly onConflict?: 'ignore' | undefined;
  /** What an upsert changes in a stored row, if not the columns that the new one gives. */
  readonly set?: unknown;
}

const MAX_ROWS = 10_000;
const MAX_CHARACTERS = 4 * 1024 * 1024;

/** Checks and encodes rows one at a time, and cuts them into batches of bounded size. */
export class Batcher {
  /** The rows read so far. */
  private count = 0;
  private groups = new Map<string, Group>();
  private order: Group[] = [];
  private keys = new Set<string>();
  private characters = 0;
  private readonly columns: readonly ColumnInfo[];

  constructor(
    private readonly model: Model,
    private readonly plan: BulkPlan,
  ) {
    this.columns = [...model.target.table.columns.values()];
  }

  readonly place = (): string => `Row ${this.count} of ${this.plan.caller}`;

  /** Gives the batch before this row, if the row does not fit in it. */
  add(row: unknown): Batch | undefined {
    this.count++;
    const { texts, signature, key } = this.read(row);
    // One statement can't write a row twice, so a repeated key starts the next batch, and is written after the first.
    const isFull =
      this.order.length === MAX_ROWS || this.characters > MAX_CHARACTERS || (key !== undefined && this.keys.has(key));
    const full = isFull ? this.finish() : undefined;
    let group = this.groups.get(signature);
    if (group === undefined) {
      const columns = this.columns.filter((column) => !signature.includes(markOf(column, 'omitted')));
      const filled = columns.filter((column) => signature.includes(markOf(column, 'filled')));
      this.groups.set(signature, (group = { columns, filled, rows: [] }));
    }
    group.rows.push(texts);
    this.order.push(group);
    if (key !== undefined) this.keys.add(key);
    for (const text of texts) this.characters += text?.length ?? 0;
    return full;
  }

  /** Gives what has been gathered, if anything, and starts anew. */
  finish(): Batch | undefined {
    const batch = { groups: [...this.groups.values()], order: this.order };
    [this.groups, this.order, this.keys, this.characters] = [new Map(), [], new Set(), 0];
    return batch.order.length > 0 ? batch : undefined;
  }

  private read(given: unknown): { texts: Text[]; signature: string; key: string | undefined } {
    const { model, plan, place } = this;
    if (!isRecord(given))
      throw refusal('INVALID_VALUE', place, `got ${kindOf(given)}. Pass an object of columns and values.`);
    const { table } = model.target;
    const row = flatRow(table, given, place);
    for (const key of Object.keys(row)) if (!table.columns.has(key)) columnAt(table, key, place());

    const texts: Text[] = [];
    const key: Text[] = [];
    let signature = '';
    for (const column of this.columns) {
      const isKey = plan.on.length > 0 && plan.on.includes(column);
      const value = Object.hasOwn(row, column.key) ? row[column.key] : undefined;
      const isFilled =
        value === undefined && plan.inserts && column.onInsert !== undefined && !model.scope.texts.has(column);
      const text = this.cell(column, isFilled ? filling(column, 'onInsert') : value, isKey);
      if (isKey && (text ?? null) === null) throw missingKey(column, place);
      if (isKey) key.push(text ?? null);
      if (isFilled && plan.on.length > 0) signature += markOf(column, 'filled');
      if (text === undefined) signature += markOf(column, 'omitted');
      else texts.push(text);
    }
    return { texts, signature, key: key.length > 0 ? JSON.stringify(key) : undefined };
  }

  /** `undefined` for a column that the row omits. */
  private cell(column: ColumnInfo, value: unknown, isKey: boolean): Text | undefined {
    const { model, plan, place } = this;
    if (value === undefined) {
      if (model.scope.texts.has(column)) return model.scope.texts.get(column);
      if (!plan.inserts || column.type.nullable || hasDefault(column)) return undefined;
      throw refusal('INVALID_VALUE', place, `it lacks ${excerpt(column.key)}, which has no default. Give it a value.`);
    }
    if (!isWritable(column) && (plan.inserts || !isKey)) writableColumn(model.target.table, column.key, place());
    const text = this.encode(column, value);
    if (text === null && !column.type.nullable)
      throw refusal('INVALID_VALUE', place, `${excerpt(column.key)} can't be NULL. Give it a value.`);
    if (model.scope.texts.size > 0) model.scope.check(column, text, place);
    return text;
  }

  private encode(column: ColumnInfo, value: unknown): Text {
    try {
      if (isFragment(value))
        throw refusal('INVALID_VALUE', 'Its cell', 'a bulk write takes no expression. Pass a value.');
      return textOf(encodeCell(column, value) as Value, cellPlace);
    } catch (cause) {
      const { code = 'INVALID_VALUE', message = "Its type's encode() threw. See the error's cause." } =
        cause instanceof SqlweaveError ? cause : {};
      throw new SqlweaveError(code, `${this.place()}, at ${excerpt(column.key)}. ${message}`, { cause });
    }
  }
}

/** A row's signature holds the mark of each column that it doesn't give, so a whole row's is quick to look up. */
const markOf = ({ name }: ColumnInfo, how: 'omitted' | 'filled'): string => `\0${how} ${name}\0`;

const cellPlace = (): string => 'Its cell';
