import { eq, isFragment, isNull } from '../core/index.js';
import type { Fragment, Value } from '../core/index.js';
import { excerpt, isAbsent, isRecord, kindOf, refusal } from '../core/internal.js';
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
    for (const key of keysOf(given, target)) {
      const value = (given as Record<string, unknown>)[key];
      if (target.table.hasEmbeds && !(target.table.columns.has(key) && target.columns.has(key))) {
        const problem = `${excerpt(key)} is not a column outside every embedded record. Declare it as one.`;
        throw refusal('UNKNOWN_COLUMN', PLACE, problem);
      }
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
      this.conditions.push(value === null ? isNull(expression) : equalsGiven(expression, column, value, PLACE));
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
    if (isRecord(options.scope) && keysOf(options.scope, target).length > 0) return new Scope(target, options.scope);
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

/** A class may supply a column by a getter. To pass over that one would widen the scope. */
function keysOf(scope: object, { columns }: Target): string[] {
  const inherited = [...columns.keys()].filter((key) => key in scope && !(key in Object.prototype));
  return [...new Set([...Object.keys(scope), ...inherited])];
}

export function conflictOutsideScope(place: string): Error {
  return refusal(
    'OUT_OF_SCOPE',
    place,
    "a row conflicts with one outside the scope, and nothing was written. Use other values, or put the scope's columns in the unique key.",
  );
}

/** `column = value`, for a part of a key or of a scope. Were it absent, the statement would reach more rows. */
export function equalsGiven(expression: Fragment, { key }: ColumnInfo, value: unknown, place: string): Fragment {
  const condition = eq(expression, value as Value);
  if (!isAbsent(condition)) return condition;
  throw refusal(
    'MISSING_CONDITION',
    place,
    `optional() left ${excerpt(key)} out, so other rows would match. Pass its value.`,
  );
}
