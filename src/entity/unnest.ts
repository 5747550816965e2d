import { join, sql } from '../core/index.js';
import type { Fragment, Value } from '../core/index.js';
import { arrayLiteral, checkValue, serverText, tagOf, utcText } from '../core/internal.js';
import { source, t } from '../typed/index.js';
import type { Source } from '../typed/index.js';
import { castName, keyword, typed } from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';

/** The server's text of an encoded value, or `null`. */
export type Text = string | null;

export function textOf(encoded: Value, place: () => string): Text {
  const value = checkValue(encoded, place);
  if (typeof value !== 'object') return String(value);
  return tagOf(value) === 'Date' ? utcText(value as Date) : serverText(value, place);
}

/** Rows as a source, sent as one array for each column: a fixed number of parameters, however many rows there are. */
export interface Unnested {
  readonly source: Source;
  readonly cells: readonly Fragment[];
  /** Each column's array, unless it travels as text. */
  readonly arrays: readonly (Fragment | undefined)[];
  /** A row's place among them, from 1. */
  readonly position: Fragment;
}

const NAME = 'sqlweave_rows';
const POSITION = 'position';

export function unnested(types: readonly SqlType[], rows: readonly (readonly Text[])[], isNumbered = false): Unnested {
  // `unnest` would flatten arrays, and not every type has an array with commas, so these travel as text.
  const isText = (type: SqlType): boolean => Boolean(type.element ?? type.delimiter ?? type.isCustom);
  const arrays = types.map((type, index) => {
    const column = rows.map((row) => row[index] ?? null);
    return sql`${arrayLiteral(column, 'A column of rows')}::${keyword(isText(type) ? 'text' : castName(type))}[]`;
  });
  const columns = Object.fromEntries(types.map((_, index) => [`c${index}`, t.text()]));
  return {
    source: source(NAME, sql`unnest(${join(arrays)})`, columns, isNumbered ? { ordinality: POSITION } : {}),
    cells: types.map((type, index) => {
      const cell = sql.id(NAME, `c${index}`);
      return isText(type) ? typed(sql`${cell}::${keyword(castName(type))}`, undefined) : cell;
    }),
    arrays: types.map((type, index) => (isText(type) ? undefined : arrays[index])),
    position: sql.id(NAME, POSITION),
  };
}
