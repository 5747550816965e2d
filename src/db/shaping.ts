import { unreadable } from '../codecs/internal.js';
import { excerpt, refusal, toCamelCase } from '../core/internal.js';
import type { QueryResult } from '../driver/internal.js';

// What the options `bigint` and `camelCase` do to rows.

type Decode = (text: string) => unknown;
export type Adapt = (decode: Decode) => Decode;

/** Makes a decoder give each `bigint` as asked, also in arrays. `undefined` if they stay as they are. */
export function bigintsAs(kind: 'bigint' | 'number' | 'string' | undefined): Adapt | undefined {
  if (kind === undefined || kind === 'bigint') return undefined;
  const convert = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(convert);
    if (typeof value !== 'bigint') return value;
    if (kind === 'string') return String(value);
    if (Number.isSafeInteger(Number(value))) return Number(value);
    throw unreadable('bigint', "it is too large for a number. Cast the column to text, or use bigint: 'string'.");
  };
  return (decode) => (text) => convert(decode(text));
}

/** Renames the keys of a result's rows in place. */
export function camelCaseRows(result: QueryResult, text: string): void {
  const { rows, fields } = result;
  if (fields.length === 0 && rows.length > 1) {
    // A recorder's rows need not have the same keys.
    rows.forEach((row, at) => {
      const alone = { ...result, rows: [row] };
      camelCaseRows(alone, text);
      rows[at] = alone.rows[0] as typeof row;
    });
    return;
  }
  const names = rows[0] ? Object.keys(rows[0]) : fields.map(({ name }) => name);
  const keys = names.map(toCamelCase);
  const clash = keys.findIndex((key, index) => keys.indexOf(key) < index);
  if (clash >= 0) {
    const problem = `under camelCase, \`${names[keys.indexOf(keys[clash] as string)]}\` and \`${names[clash]}\` have one key. Rename one with AS.`;
    throw refusal('DUPLICATE_COLUMN', excerpt(text), problem);
  }
  if (keys.every((key, index) => key === names[index])) return;
  // Copies of one object share a shape, and have even `__proto__` as a key of their own.
  const blank: Record<string, unknown> = Object.fromEntries(keys.map((key) => [key, null]));
  rows.forEach((row, at) => {
    const renamed = { ...blank };
    for (let index = 0; index < keys.length; index++) renamed[keys[index] as string] = row[names[index] as string];
    rows[at] = renamed;
  });
}
