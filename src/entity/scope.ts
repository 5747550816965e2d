import { eq, isFragment, isNull } from '../core/index.js';
import type { Fragment, Value } from '../core/index.js';
import { excerpt, isRecord, kindOf, refusal } from '../core/internal.js';
import { encodeCell, writableColumn } from '../typed/internal.js';
import type { ColumnInfo, Target } from '../typed/internal.js';
import { textOf } from './unnest.js';
import type { Text } from './unnest.js';

const PLACE = '`scope` of repository()';

/** Columns that are fixed to values. */
export class Scope {
  readonly conditions: Fragment[] = [];
  /** By key, as they were given. */
  readonly values: Record<string, unknown> = {};
  readonly texts = new Map<ColumnInfo, Text>();

  /** `given` is `{}` only for a repository that has no scope at all. */
  constructor(target: Target, given: object) {
    for (const [key, value] of Object.entries(given) as [string, unknown][]) {
      const column = writableColumn(target.table, key, PLACE);
      if (value === undefined || (value === null && !column.type.nullable) || isFragment(value)) {
        const code = value === undefined ? 'UNDEFINED_VALUE' : 'INVALID_VALUE';
        throw refusal(
          code,
          PLACE,
          `${excerpt(key)} is ${isFragment(value) ? 'a fragment' : kindOf(value)}. Pass the value that its rows have.`,
        );
      }
      const expression = target.columns.get(key) as Fragment;
      this.conditions.push(value === null ? isNull(expression) : eq(expression, value as Value));
      this.values[key] = value;
      this.texts.set(
        column,
        textOf(encodeCell(column, value) as Value, () => PLACE),
      );
    }
  }

  static of(target: Target, options: { readonly scope?: unknown }): Scope {
    if (!('scope' in options)) return new Scope(target, {});
    // A scope that came out empty is a mistake, and must not open every row.
    if (isRecord(options.scope) && Object.keys(options.scope).length > 0) return new Scope(target, options.scope);
    throw refusal(
      'MISSING_CONDITION',
      PLACE,
      `got ${kindOf(options.scope)} with no column. Pass columns and values, or leave the option out.`,
    );
  }

  /** A row may repeat a fixed value, but not change it. */
  check(column: ColumnInfo, cell: Value | Fragment, place: () => string): void {
    if (!this.texts.has(column) || (!isFragment(cell) && textOf(cell, place) === this.texts.get(column))) return;
    throw refusal('OUT_OF_SCOPE', place, `the scope fixes ${excerpt(column.key)} to another value. Leave it out.`);
  }
}

export function conflictOutsideScope(place: string): Error {
  return refusal(
    'OUT_OF_SCOPE',
    place,
    "a row conflicts with one outside the scope, and nothing was written. Use other values, or put the scope's columns in the unique key.",
  );
}
