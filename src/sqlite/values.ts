import { hexOf, tagOf } from '../core/internal.js';
import { unsupported } from './errors.js';

/** What every driver binds alike. A `bigint` is an INTEGER, and a number a REAL. */
export type Stored = string | number | bigint | Uint8Array | null;

/** A value that its type has converted already. */
export class Converted {
  constructor(readonly stored: Stored) {}
}

/** A checked value of no known type, as SQLite stores it. */
export function storedOf(value: unknown): Stored {
  if (typeof value === 'string' || value === null) return value;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) === value) return value;
    throw unsupported('An integer of more than 64 bits', 'Pass it as text.');
  }
  if (value instanceof Converted) return value.stored;
  if (ArrayBuffer.isView(value)) return bytesOf(value as Uint8Array);
  if (tagOf(value) === 'Date') return isoText(value as Date);
  if (Array.isArray(value))
    throw unsupported('An array as a value', 'Use isIn() for a list, or sql.json() to store it.');
  throw unsupported('A value with toPostgres()', 'Pass a plain value.');
}

/** node:sqlite binds an empty buffer that has no memory behind it as NULL. */
function bytesOf(bytes: Uint8Array): Uint8Array {
  return bytes.length > 0 ? Uint8Array.prototype.slice.call(bytes) : new Uint8Array(new ArrayBuffer(1), 0, 0);
}

/** Such texts sort as their instants do. */
export function isoText(date: Date): string {
  const text = date.toISOString();
  if (/^(?!0000)\d/.test(text)) return text;
  throw unsupported('A time outside the years 1 to 9999', 'Its text would sort wrongly. Store a number.');
}

/** For DDL, which takes no parameters. */
export function literalOf(stored: Stored): string {
  if (stored === null) return 'NULL';
  if (typeof stored === 'string') return `'${stored.replaceAll("'", "''")}'`;
  if (typeof stored === 'object') return `x'${hexOf(stored)}'`;
  const digits = String(stored).replace('Infinity', '9e999');
  const numeral = typeof stored === 'number' && /^-?\d+$/.test(digits) ? `${digits}.0` : digits;
  return stored < 0 ? `(${numeral})` : numeral;
}

/** A value of a column with no declared type. An integer is a number if it fits. */
export function plainOf(stored: Stored): unknown {
  if (typeof stored === 'bigint') {
    const number = Number(stored);
    return Number.isSafeInteger(number) ? number : stored;
  }
  return typeof stored === 'object' && stored !== null
    ? new Uint8Array(stored.buffer, stored.byteOffset, stored.length)
    : stored;
}
