// Another copy of the package may work on the same connection.
const PREFIX = `sqlweave_${Math.random().toString(36).slice(2, 10)}_`;
let count = 0;

/** A name for a prepared statement, a cursor or a savepoint, which is never given again. */
export function uniqueName(): string {
  return PREFIX + String(++count);
}
