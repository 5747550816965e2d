import { excerpt, refusal } from '../errors.js';
import { form, withMeaning } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import type { Node } from '../fragment/node.js';
import { isFragment, splice } from '../fragment/splice.js';
import { ABSENT, BARE_VALUE } from '../fragment/traits.js';
import { checkParameterCount } from '../limits.js';
import { FLAG, STRINGS, oneOf, readOptions } from '../options.js';
import { toSnakeCase } from '../text/casing.js';
import type { Fragment, Optional, Value } from '../types.js';
import { badValue, unexpected } from '../values.js';
import { id } from './identifiers.js';
import { stringifyJson } from './json.js';
import { unwrap } from './optional.js';
import { entriesOf } from './records.js';

/** An object whose `Key`s hold what a column can take. */
export type Cells<Row, Key extends keyof Row> = Row & {
  readonly [K in NoInfer<Key>]?: Value | Fragment | Optional<Value | Fragment> | undefined;
};

/** Keys are named as the rows have them, whatever `snakeCase` makes of them. */
export type CellOptions<Key = string, Json = string> = {
  readonly only?: readonly Key[] | undefined;
  readonly json?: readonly Json[] | undefined;
  readonly snakeCase?: boolean | undefined;
};

const CELL_OPTIONS = { only: STRINGS, json: STRINGS, snakeCase: FLAG };
const REMEDIES = { json: "list its key in the option json: ['key'], or use sql.json()" };

const ROW = form('atom', '(', ', ', ')');
const COLUMNS_AND_ROWS = form('unknown', '', ' VALUES ', ', ', '');
const SET = form('unknown', 'SET ', ', ', '');
const ASSIGNMENT = form('unknown', '', ' = ', '');
const DEFAULT = branch(withMeaning(['default'], form('atom', 'DEFAULT')));

export function values(
  rows: readonly object[],
  options?: CellOptions & { readonly missing?: 'default' | undefined },
): Fragment<unknown, never> {
  const place = 'sql.values()';
  const { missing, ...given } = readOptions(options, { ...CELL_OPTIONS, missing: oneOf('default') }, place);
  if (!Array.isArray(rows)) throw unexpected(rows, place, 'an array of rows');

  let bareValues = 0;
  const cells = Array.from(rows, (row, index) => {
    const cellsOfRow = cellsOf(row, `row ${index + 1} of ${place}`, given);
    for (const { traits } of cellsOfRow.values()) if (traits & BARE_VALUE) checkParameterCount(++bareValues, place);
    return cellsOfRow;
  });
  const keys = [...new Set(cells.flatMap((row) => [...row.keys()]))];
  if (keys.length === 0) {
    throw badValue(rows, place, 'there is no row, or no key with a value. Skip the insert, or write DEFAULT VALUES.');
  }
  const tuples = cells.map((row, index) => {
    const lacking = missing ? undefined : keys.find((key) => !row.has(key));
    if (lacking !== undefined) {
      throw badValue(
        row,
        `Row ${index + 1} of ${place}`,
        `it lacks ${excerpt(lacking)}, which another row has, and in an upsert a DEFAULT overwrites stored data. ` +
          "Give each row the same keys, or pass { missing: 'default' }.",
      );
    }
    return branch(
      ROW,
      keys.map((key) => row.get(key) ?? DEFAULT),
    );
  });
  return branch(COLUMNS_AND_ROWS, [
    branch(
      ROW,
      keys.map((key) => id(key) as Node),
    ),
    ...tuples,
  ]);
}

export function set(changes: object, options?: CellOptions): Fragment<unknown, never> {
  const cells = [...cellsOf(changes, 'sql.set()', readOptions(options, CELL_OPTIONS, 'sql.set()'))];
  if (cells.length === 0) {
    throw refusal('NOTHING_TO_SET', 'sql.set()', 'no key has a value. Pass at least one change, or skip the update.');
  }
  return branch(
    SET,
    cells.map(([key, cell]) => branch(ASSIGNMENT, [id(key) as Node, cell])),
  );
}

/** A row's cells by column, without those that are `undefined` or absent. */
function cellsOf(row: unknown, place: string, { only, json, snakeCase }: CellOptions): Map<string, Node> {
  const cells = new Map<string, Node>();
  for (const [key, value] of entriesOf(row, () => `In ${place}`, only)) {
    if (value === undefined) continue;
    const placeOfKey = (): string => `Key ${excerpt(key)} in ${place}`;
    const given = unwrap(value);
    const column = snakeCase ? toSnakeCase(key) : key;
    // Else its `[]` would be stored as `{}`, which `json` was meant to prevent.
    if (json?.includes(column) && !json.includes(key))
      throw badValue(row, placeOfKey, '`json` names its column. Name the key, as the row has it.');
    const isJson = json?.includes(key) && given !== null && !isFragment(given);
    const cell = splice(isJson ? stringifyJson(given, placeOfKey) : given, placeOfKey, REMEDIES);
    if (cell.traits & ABSENT) continue;
    if (cells.has(column)) throw badValue(row, placeOfKey, 'another key names the same column. Pass only one.');
    cells.set(column, cell);
  }
  return cells;
}
