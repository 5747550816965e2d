import { memoize } from '../cache.js';
import { excerpt, kindOf, refusal } from '../errors.js';
import type { Place } from '../errors.js';
import { form, formOf } from '../fragment/form.js';
import { branch } from '../fragment/node.js';
import { piece } from '../fragment/piece.js';
import { HAS_CODE } from '../fragment/traits.js';
import { MAX_NAME_BYTES, UNSTORABLE, exceedsBytes, isStorable } from '../limits.js';
import type { Fragment } from '../types.js';

export function quoteName(name: unknown, place: Place): string {
  const refuse = (problem: string): Error => refusal('INVALID_IDENTIFIER', place, problem);
  if (typeof name !== 'string') throw refuse(`a name is ${kindOf(name)}. Pass a string.`);
  if (name === '') throw refuse('a name is empty. Pass at least one character.');
  if (exceedsBytes(name, MAX_NAME_BYTES)) {
    throw refuse(`the name ${excerpt(name)} passes 63 bytes, where the server would cut it. Shorten it.`);
  }
  if (!isStorable(name)) throw refuse(`a name ${UNSTORABLE}.`);
  return `"${name.replaceAll('"', '""')}"`;
}

/** `u.name` as `"u"."name"`. */
export function quoteColumn(column: string): string {
  const place = (): string => `Column ${excerpt(column)}`;
  // The most that the server takes is database.schema.table.column.
  const parts = column.split('.', 5);
  if (parts.length > 4)
    throw refusal('INVALID_IDENTIFIER', place, 'it has over 4 parts. For a dot in a name, use sql.id().');
  return parts.map((part) => quoteName(part, place)).join('.');
}

export const columnNamed = memoize((column) => branch(form('atom', quoteColumn(column))));

const quotedAs = memoize((quoted) => branch(formOf([piece(quoted, false)], 'atom', HAS_CODE)));

export function id(...parts: readonly string[]): Fragment<unknown, never> {
  if (parts.length === 0) throw refusal('INVALID_IDENTIFIER', 'sql.id()', 'no name was given. Pass at least one.');
  return quotedAs(parts.map((part, index) => quoteName(part, `Part ${index + 1} of sql.id()`)).join('.'));
}
