import { HASH_LENGTH, hash, isStorable } from '../../core/internal.js';
import { Fault, badDefinition } from '../errors.js';
import type { SortKey } from './order.js';

/** The server's text of each sort value of one row. */
export type Position = readonly (string | null)[];

// A stored format: `1`, the hash of the sort, the position as JSON in base64url, and the hash of all that.
// The hashes catch accidental damage, not forgery. A forged position can only move the page within the scope.
const VERSION = '1';

export function makeCursor(position: Position, terms: readonly SortKey[]): string {
  const misdeclared = terms.find((term, index) => position[index] === null && !term.isNullable);
  if (misdeclared) {
    throw badDefinition(
      `Field \`${misdeclared.field}\``,
      'it is NULL in a row, so paging would skip rows. Drop `notNull`, and keep it out of `key`.',
    );
  }
  const body = VERSION + hashOfSort(terms) + toBase64Url(JSON.stringify(position));
  return body + hash(body);
}

/** Without `terms`, only the cursor's own form is checked. */
export function openCursor(cursor: string, terms: readonly SortKey[] | undefined): Position | Fault {
  const body = cursor.slice(0, -HASH_LENGTH);
  const position =
    cursor.startsWith(VERSION) && cursor === body + hash(body) ? readPosition(body.slice(1 + HASH_LENGTH)) : undefined;
  if (position === undefined) return damagedCursor();
  if (terms === undefined) return position;
  if (body.slice(1, 1 + HASH_LENGTH) !== hashOfSort(terms)) {
    return new Fault(
      'INVALID_CURSOR',
      'The cursor is from another sort. Keep the sort, or start again with no cursor.',
    );
  }
  const fits =
    position.length === terms.length && terms.every((term, index) => term.isNullable || position[index] !== null);
  return fits ? position : damagedCursor();
}

export function damagedCursor(): Fault {
  return new Fault(
    'INVALID_CURSOR',
    'The cursor is cut short or changed. Send it as it was given, or start again without it.',
  );
}

function readPosition(encoded: string): Position | undefined {
  try {
    const bytes = Uint8Array.from(atob(encoded.replaceAll('-', '+').replaceAll('_', '/')), (byte) =>
      byte.charCodeAt(0),
    );
    const position: unknown = JSON.parse(new TextDecoder().decode(bytes));
    const isValue = (value: unknown): boolean => value === null || (typeof value === 'string' && isStorable(value));
    return Array.isArray(position) && position.every(isValue) ? (position as Position) : undefined;
  } catch {
    return undefined;
  }
}

function toBase64Url(text: string): string {
  const bytes = /^[ -~]*$/.test(text)
    ? text
    : Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');
  return btoa(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

function hashOfSort(terms: readonly SortKey[]): string {
  const parts = terms.map(({ field, descending, nullsFirst, words, order: { collation } }) => [
    field,
    descending,
    nullsFirst,
    ...(collation === undefined ? words : [{ collation }]),
  ]);
  return hash(JSON.stringify(parts));
}
