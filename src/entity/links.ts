import type { Fragment } from '../core/index.js';
import { kindOf, refusal } from '../core/internal.js';
import { deleteFrom, from, insertInto } from '../typed/index.js';
import type { KeyColumns } from './keys.js';
import { matching, unnested } from './unnest.js';
import type { Unnested } from './unnest.js';

/** The statements that change a link table. `owner` and `linked` are its two sides, and `target` what `linked` refers to. */
export class Links {
  constructor(
    private readonly owner: KeyColumns,
    private readonly linked: KeyColumns,
    private readonly target: KeyColumns,
  ) {}

  /** `undefined` with no link to add. */
  add(key: unknown, others: readonly unknown[]): Fragment | undefined {
    const pairs = this.pairs(key, others, 'add()', false);
    if (pairs === undefined) return undefined;
    const { source, cells, columns } = pairs;
    // A column that both sides share, such as a tenant, is written once.
    const selection = Object.fromEntries(columns.map(({ key }, index) => [key, cells[index] as Fragment]).reverse());
    return insertInto(this.owner.table)
      .select(from(source).select(selection as Record<string, Fragment>) as never)
      .onConflict()
      .doNothing();
  }

  remove(key: unknown, others: readonly unknown[]): Fragment | undefined {
    const pairs = this.pairs(key, others, 'remove()', true);
    if (pairs === undefined) return undefined;
    const { source, cells } = pairs;
    const matches = [...this.owner.expressions, ...this.linked.expressions].map((column, index) =>
      matching(column, cells[index] as Fragment),
    );
    return deleteFrom(this.owner.table).using(source).where(matches);
  }

  private pairs(
    key: unknown,
    others: readonly unknown[],
    place: string,
    areCompared: boolean,
  ): (Unnested & Pick<KeyColumns, 'columns'>) | undefined {
    if (!Array.isArray(others))
      throw refusal(
        'INVALID_VALUE',
        place,
        `got ${kindOf(others)}. Pass a key, then an array of the keys to link it with.`,
      );
    const own = this.owner.read(key);
    const columns = [...this.owner.columns, ...this.linked.columns];
    const rows = others.map((other) => [...own, ...this.target.read(other)]);
    if (
      rows.some((row) =>
        row.some((text, index) => text === null || text !== row[columns.indexOf(columns[index] as never)]),
      )
    ) {
      throw refusal(
        'INVALID_VALUE',
        place,
        'a key is null, or two keys differ in a column that they share. Pass keys that can be linked.',
      );
    }
    const types = columns.map(({ type }) => type);
    return rows.length === 0 ? undefined : { ...unnested(types, rows, { keys: areCompared ? types : [] }), columns };
  }
}
