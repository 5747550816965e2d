// What is known of a fragment without reading its text, as the bits of one number.

/** Holds more than whitespace and comments. */
export const HAS_CODE = 1;
/** Its parentheses don't balance. A fragment that evens them out again loses this trait. */
export const UNEVEN = 2;
/** Holds a bare value at a place where it may be a slip, so the finished text must be searched for slips. */
export const EXPOSED_VALUE = 4;
/** Holds a `$n` that was written in `sql.raw` with no values, and so is plain text. */
export const RAW_PARAMETER = 8;
/** Holds a `joinIfUsed`, or a use of one, so it must be decided which joins are written. */
export const HOLDS_JOIN = 1024;
/** The traits that pass from a fragment to every fragment that holds it. */
export const INHERITED = HAS_CODE | UNEVEN | EXPOSED_VALUE | RAW_PARAMETER | HOLDS_JOIN;

/** Is a `joinIfUsed`. Its `value` stands for it, and is that of each of its uses too. */
export const OPTIONAL_JOIN = 2048;

/** Is one value and no other code, as sql`${1}` is. */
export const BARE_VALUE = 128;
/** Lies wholly inside one pair of parentheses. */
export const ENCLOSED = 256;

// An absent node has ABSENT, alone or with LEFT_OUT, ABSENT_WHERE or SPACED. The last two can occur together.
// The table under "Absence" in docs/contributing.md says how they combine.

/** Has no code, and helpers skip it. */
export const ABSENT = 16;
/** Absent because `optional` left it out. */
export const LEFT_OUT = 32;
/** An absent `where()`, which an `UPDATE` or a `DELETE` refuses. */
export const ABSENT_WHERE = 64;
/** An absent template that was written with whitespace, so the words on either side of it are not meant to touch. */
export const SPACED = 512;
