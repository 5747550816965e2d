import type { Value } from '../core/index.js';
import { arrayLiteral, checkDimension, checkValue, kindOf, refusal } from '../core/internal.js';
import type { Codec } from './codec.js';

const PLACE = 'An array column';

/** An array of one or more dimensions, with NULLs. Its lower bounds are not kept. */
export function arrayOf(element: Codec): Codec<readonly unknown[]> {
  const delimiter = element.delimiter ?? ',';
  const encodeAll = (items: readonly unknown[], dimension: number): Value[] =>
    Array.from(items, (item) => {
      if (item === null || item === undefined) return item as null;
      if (!Array.isArray(item) || element.holdsArrays) return element.encode(item);
      return encodeAll(item, checkDimension(dimension + 1, PLACE));
    });
  return {
    encode(items) {
      if (!Array.isArray(items)) throw refusal('INVALID_VALUE', PLACE, `got ${kindOf(items)}. Pass an array.`);
      const encoded = encodeAll(items, 1);
      // `pg` knows only commas.
      return delimiter === ',' ? encoded : arrayLiteral(checkValue(encoded, PLACE) as Value[], PLACE, delimiter);
    },
    decode: (text) => parseArray(text, delimiter, element.decode),
    element,
    holdsArrays: true,
  };
}

function parseArray(text: string, delimiter: string, decode: (text: string) => unknown): unknown[] {
  const outer: unknown[][] = [];
  let items: unknown[] = [];
  // Bounds other than 1 come first, as in `[0:1]={a,b}`.
  for (let at = text.indexOf('{') + 1; at < text.length - 1;) {
    const character = text[at];
    let end = at + 1;
    if (character === '{') {
      outer.push(items);
      items.push((items = []));
    } else if (character === '}') {
      items = outer.pop() ?? items;
    } else if (character === '"') {
      while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
      const quoted = text.slice(at + 1, end++);
      items.push(decode(quoted.includes('\\') ? quoted.replace(/\\(.)/gs, '$1') : quoted));
    } else if (character !== delimiter) {
      while (end < text.length && text[end] !== delimiter && text[end] !== '}') end++;
      const bare = text.slice(at, end);
      items.push(bare === 'NULL' ? null : decode(bare));
    }
    at = end;
  }
  return items;
}
