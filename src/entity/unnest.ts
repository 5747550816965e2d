import { eq, join, sql } from '../core/index.js';
import type { Fragment, Value } from '../core/index.js';
import { arrayLiteral, checkValue, serverText, tagOf, utcText } from '../core/internal.js';
import { source, t } from '../typed/index.js';
import type { Source } from '../typed/index.js';
import {
  TEXT,
  arrayType,
  castEncoded,
  castExpression,
  familyOf,
  innermost,
  isOpaque,
  sqlTypeOf,
  typed,
} from '../typed/internal.js';
import type { ColumnBuilders, SqlType } from '../typed/internal.js';

/** The server's text of an encoded value, or `null`. */
export type Text = string | null;

export function textOf(encoded: Value, place: () => string): Text {
  const value = checkValue(encoded, place);
  if (typeof value === 'string') return value;
  if (typeof value !== 'object') return `${value}`;
  return tagOf(value) === 'Date' ? utcText(value as Date) : serverText(value, place);
}

/** Rows as a source. */
export interface Unnested {
  readonly source: Source;
  readonly cells: readonly Fragment[];
  /** Each column's array, if it has one of its own type. */
  readonly arrays: readonly (Fragment | undefined)[];
  /** A row's place among them, from 1. */
  readonly position: Fragment;
}

interface Use {
  /** The types of the cells that are compared with a column, and not stored in one. */
  readonly keys?: readonly SqlType[];
  readonly isNumbered?: boolean;
}

const NAME = 'sqlweave_rows';
const POSITION = 'position';

/** Kept below the protocol's limit of 65,535 parameters. */
const MAX_VALUES = 60_000;

/** Splits rows that take a parameter for each cell into the parts that one statement can hold. */
export function inStatements<Row>(rows: readonly Row[], width: number): Row[][] {
  const size = Math.floor(MAX_VALUES / width);
  return Array.from({ length: Math.ceil(rows.length / size) }, (_, part) => rows.slice(part * size, (part + 1) * size));
}

/** Splits rows into the parts that `unnested` can take. */
export function inParts<Row>(rows: readonly Row[], width: number, keys: readonly SqlType[]): (readonly Row[])[] {
  return keys.some(isOpaque) ? inStatements(rows, width) : [rows];
}

/** Sends one array for each column: a fixed number of parameters, however many rows there are. */
export function unnested(types: readonly SqlType[], rows: readonly (readonly Text[])[], use: Use = {}): Unnested {
  const { keys = [], isNumbered = false } = use;
  const names = types.map((_, index) => `c${index}`);
  const cells = names.map((name) => sql.id(NAME, name));
  const position = sql.id(NAME, POSITION);
  // A domain would round a key to its own size, or refuse it. Only a parameter of its own can take the base type.
  if (keys.some(isOpaque)) {
    const tuples = rows.map(
      (row, at) =>
        sql`(${join(types.map((type, index) => castEncoded(row[index] ?? null, type)))}, ${sql.literal(at + 1)})`,
    );
    return {
      source: source(NAME, sql`(VALUES ${join(tuples)})`, untyped([...names, POSITION])),
      cells,
      arrays: [],
      position,
    };
  }

  // `unnest` would flatten arrays and composites, and not every type has an array with commas, so these travel as text.
  const isText = (type: SqlType): boolean => isOpaque(type) || familyOf(type) === 'array' || Boolean(type.delimiter);
  const arrays = types.map((type, index) => {
    const column = rows.map((row) => row[index] ?? null);
    return castEncoded(arrayLiteral(column, 'A column of rows'), arrayType(isText(type) ? TEXT : type));
  });
  return {
    source: source(NAME, sql`unnest(${join(arrays)})`, untyped(names), isNumbered ? { ordinality: POSITION } : {}),
    cells: types.map((type, index) => {
      const cell = cells[index] as Fragment;
      return isText(type) ? typed(castExpression(typed(cell, TEXT), type, 'A cell'), undefined) : cell;
    }),
    arrays: types.map((type, index) => (isText(type) ? undefined : arrays[index])),
    position,
  };
}

/** A source's columns, whose types nothing reads. */
function untyped(names: readonly string[]): ColumnBuilders {
  return Object.fromEntries(names.map((name) => [name, t.text()]));
}

/** `column = cell`. An array of a domain is declared as one of its base type, which the server doesn't compare it with. */
export function matching(column: Fragment, cell: Fragment): Fragment {
  const type = sqlTypeOf(column);
  const mayHoldDomain = type?.element && !isOpaque(innermost(type));
  return eq(mayHoldDomain ? typed(castExpression(column, type, 'A key'), undefined) : column, cell);
}
