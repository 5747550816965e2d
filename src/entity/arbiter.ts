import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { codeTokens, unquoted } from '../core/internal.js';
import { within } from '../typed/internal.js';
import type { ColumnInfo, ConstraintInfo, TableInfo } from '../typed/internal.js';

/**
 * The conditions of the partial unique indexes that make these columns unique, without which the server doesn't find
 * them. There is none if they are unique in the whole table, or not declared so at all.
 */
export function uniqueWhere(table: TableInfo, on: readonly ColumnInfo[]): Fragment[] {
  const keys = table.constraints.filter((constraint) => {
    const names = uniqueNames(table, constraint);
    return names.length === on.length && on.every(({ name }) => names.includes(name));
  });
  if (keys.some(({ condition }) => condition === undefined)) return [];
  const texts = keys.map(({ condition }) => within(table, condition as Fragment).text);
  return [...new Set(texts)].map((text) => sql.raw(text));
}

/** The columns that a constraint makes unique. An index's term that is an expression gives `undefined`. */
function uniqueNames(
  table: TableInfo,
  { kind, columns, isUnique, terms = [] }: ConstraintInfo,
): (string | undefined)[] {
  if (kind === 'primaryKey' || kind === 'unique') return columns.map(({ name }) => name);
  return isUnique ? terms.map((term) => columnOfTerm(within(table, term).text)) : [];
}

/** A column may be followed by a collation, an operator class and a direction, which are all names. */
function columnOfTerm(text: string): string | undefined {
  const tokens = codeTokens(text);
  const isColumn = tokens.every((token) => token.kind === 'word' || token.kind === 'name' || token.text === '.');
  return isColumn && tokens[0] ? unquoted(tokens[0]) : undefined;
}
