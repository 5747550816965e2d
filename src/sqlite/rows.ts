import { excerpt, refusal } from '../core/internal.js';
import type { Statement } from './statement.js';
import { plainOf } from './values.js';
import type { Stored } from './values.js';

/** Both drivers give arrays much faster than objects. */
export type Cells = readonly Stored[];

/** Makes a plain object of each row of a statement's result, with its values decoded. */
export function rowMaker(names: readonly string[], { text, readers }: Statement): (cells: Cells) => object {
  const duplicate = names.find((name, at) => names.indexOf(name) < at);
  if (duplicate !== undefined)
    throw refusal('DUPLICATE_COLUMN', excerpt(text), `two columns are named \`${duplicate}\`. Rename one with AS.`);
  const reads = names.map((name) => readers?.get(name) ?? plainOf);
  // Only where it is a property already does `__proto__` take a value.
  const blank = names.includes('__proto__') && Object.fromEntries(names.map((name) => [name, null]));
  return (cells) => {
    const row: Record<string, unknown> = blank ? { ...blank } : {};
    for (let at = 0; at < names.length; at++) {
      const cell = cells[at] as Stored;
      row[names[at] as string] = cell === null ? null : (reads[at] as typeof plainOf)(cell);
    }
    return row;
  };
}
