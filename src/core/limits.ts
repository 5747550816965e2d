import { refusal } from './errors.js';
import type { Place, SqlweaveError } from './errors.js';

/** The protocol counts parameters in 16 bits. */
export const MAX_PARAMETERS = 65_535;
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
/** A fragment's size is an estimate, so it is refused unwritten only when it is well past the limit. */
export const HOPELESS_SIZE = MAX_TEXT_BYTES * 1.25;
/** The server cuts a longer name, with only a notice. */
export const MAX_NAME_BYTES = 63;

export function exceedsBytes(text: string, limit: number): boolean {
  // A UTF-16 unit takes one to three bytes, so only lengths between those bounds need counting.
  if (text.length * 3 <= limit) return false;
  if (text.length > limit) return true;
  let bytes = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const isSurrogate = unit >= 0xd800 && unit <= 0xdfff;
    bytes += unit < 0x80 ? 1 : unit < 0x800 || isSurrogate ? 2 : 3;
  }
  return bytes > limit;
}

export function tooLarge(place: Place): SqlweaveError {
  return refusal('QUERY_TOO_LARGE', place, 'the text passes 64 MiB. Send data as values, or split the query.');
}

/** A helper that takes many values calls this as it goes, since millions would fill the heap before they compiled. */
export function checkParameterCount(count: number, place: Place): void {
  if (count <= MAX_PARAMETERS) return;
  throw refusal(
    'TOO_MANY_PARAMETERS',
    place,
    'it has more than 65,535 values. Send a list as one array, as isIn() does, or split the query.',
  );
}

/** PostgreSQL refuses NUL in text, and `pg` turns a lone surrogate into U+FFFD. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

/** Ends a sentence about text that is not `isStorable`. */
export const UNSTORABLE = 'holds NUL or a lone surrogate, which PostgreSQL cannot store in text. Remove it';
