import { eq, sql } from '../core/index.js';
import type { Fragment, Value } from '../core/index.js';
import { excerpt, kindOf, refusal, tagOf } from '../core/internal.js';
import { BIGINT, columnOf, isType, tableFrom } from '../typed/internal.js';
import type { ColumnInfo } from '../typed/internal.js';
import type { Row, SomeTable } from './model.js';
import { inParts, matching, textOf, unnested } from './unnest.js';
import type { Text, Unnested } from './unnest.js';

/** One column of a table, or several, whose values identify rows. */
export class KeyColumns {
  readonly columns: readonly ColumnInfo[];
  readonly table: SomeTable;
  readonly expressions: readonly Fragment[];
  private readonly isComposite: boolean;

  constructor(
    given: Fragment | readonly Fragment[],
    private readonly place: string,
  ) {
    const list = [given].flat();
    const { table } = columnOf(list[0], place);
    this.columns = list.map((column) => columnOf(column, place, table));
    this.table = tableFrom(table);
    this.expressions = this.columns.map(({ key }) => this.table[key] as Fragment);
    this.isComposite = Array.isArray(given);
  }

  /** The server's text of each part of a key, which is a value, or for several columns an object. */
  read(key: unknown): Text[] {
    const { columns, place } = this;
    if (this.isComposite && tagOf(key) !== 'Object') {
      throw refusal(
        'INVALID_VALUE',
        place,
        `the key is ${kindOf(key)}. Pass an object of ${columns.map((column) => column.key).join(', ')}.`,
      );
    }
    return columns.map((column) => {
      const value = this.isComposite ? (key as Row)[column.key] : key;
      const encoded = value === null || value === undefined ? (value as Value) : column.type.encode(value);
      return textOf(encoded, () => `Key ${excerpt(column.key)} of ${place}`);
    });
  }

  /** The keys as a source, and the conditions that match them to rows by the server's own equality. */
  joined(
    keys: readonly (readonly Text[])[],
  ): Unnested & { readonly matches: Fragment[]; readonly narrowing: Fragment[] } {
    // Smaller integers go as bigint, so that a key out of their range matches nothing, and doesn't fail the whole batch.
    const types = this.columns.map(({ type }) => (isType(type, 'smallint', 'integer') ? BIGINT : type));
    const rows = unnested(types, keys, { keys: types, isNumbered: true });
    // Given only the join, the planner tends to hash the whole table.
    const narrowing = rows.arrays.flatMap((array, index) =>
      array ? eq(this.expressions[index] as Fragment, sql`ANY(${array})`) : [],
    );
    const matches = this.expressions.map((expression, index) => matching(expression, rows.cells[index] as Fragment));
    return { ...rows, matches, narrowing };
  }

  /** Splits keys into the parts that `joined` can take. */
  inParts(keys: readonly (readonly Text[])[]): (readonly (readonly Text[])[])[] {
    const types = this.columns.map(({ type }) => type);
    return inParts(keys, types.length, types);
  }

  equalTo(others: readonly Fragment[]): Fragment[] {
    if (others.length !== this.columns.length)
      throw refusal(
        'INVALID_DEFINITION',
        this.place,
        'the two lists of columns differ in length. Pair them one to one.',
      );
    return this.expressions.map((expression, index) => eq(expression, others[index] as Fragment));
  }
}
