import { codeTokens, memoize, spelling } from '../core/internal.js';
import type { Token } from '../core/internal.js';
import { builtInType } from './built-in.js';

/** A SQL type's name, taken apart. `CHARACTER VARYING(3)[]` is `{ name: 'varchar', size: [3], dimensions: 1, … }`. */
export interface TypeName {
  /** As SQL. Every spelling of a built-in type gives the same one. For an array, it is the element's. */
  readonly name: string;
  /** The numbers in its parentheses, and those that SQL implies: `char` is `char(1)`, and `numeric(5)` is `numeric(5,0)`. */
  readonly size: readonly number[];
  /** An interval's, such as `day to second`; else empty. */
  readonly fields: string;
  /** 0 unless it is an array. */
  readonly dimensions: number;
}

/** Takes any text: one that is no type's name just matches none. */
export const parseTypeName: (text: string) => TypeName = /* @__PURE__ */ memoize((text) => {
  const tokens = codeTokens(text);
  const arrayStart = tokens.findIndex(
    (token, index) =>
      token.text === '[' || (spelling(token) === 'array' && index > 0 && tokens[index - 1]?.text !== '.'),
  );
  const arrayPart = arrayStart < 0 ? [] : tokens.splice(arrayStart);
  const dimensions = arrayStart < 0 ? 0 : Math.max(1, arrayPart.filter((token) => token.text === '[').length);
  const size = takeSize(tokens);
  const written = spell(tokens);
  // The catalog calls the array of `int8` `_int8`.
  const element = written.startsWith('_') ? builtInType(written.slice(1)) : undefined;
  if (element) return { name: element.name, size, fields: '', dimensions: 1 };
  const fields = /^interval (.*)/.exec(written)?.[1] ?? '';
  const name = fields ? 'interval' : builtInName(written, size);
  if (size.length === 0 && /^(?:bpchar|"bit")$/.test(name) && !/bpchar|[".]/.test(written)) size.push(1);
  if (name === 'numeric' && size.length === 1) size.push(0);
  return { name, size: written === 'float' ? [] : size, fields, dimensions };
});

/** Our spelling of a built-in type; any other name as it is. */
function builtInName(written: string, [bits = 53]: readonly number[]): string {
  if (written === 'float' && bits <= 24) return 'real';
  const [, inCatalog] = /^(?:"?pg_catalog"?\.|(?="))"?([a-z\d]+)"?$/.exec(written) ?? [];
  // In quotes or after a schema, `char` is the catalog's one-byte type, and not SQL's.
  return builtInType(inCatalog === 'char' ? '"char"' : (inCatalog ?? written))?.name ?? written;
}

/** The type as SQL. */
export function writeTypeName({ name, size, fields, dimensions }: TypeName): string {
  return `${name}${fields && ` ${fields}`}${size.length > 0 ? `(${size.join(',')})` : ''}${'[]'.repeat(dimensions)}`;
}

/** Removes the size from the tokens. Parentheses that hold more than numbers, as in `geometry(Point, 4326)`, stay. */
function takeSize(tokens: Token[]): number[] {
  const open = tokens.findIndex(({ text }) => text === '(');
  const close = tokens.findIndex(({ text }) => text === ')');
  const inside = tokens.slice(open + 1, close).map(({ text }) => text);
  const numbers = inside.join('').split(',');
  if (open < 0 || close < open || !numbers.every((number) => /^-?\d+$/.test(number))) return [];
  tokens.splice(open, close - open + 1);
  return numbers.map(Number);
}

/** Bare words in lower case, and one space wherever the text had a gap. */
function spell(tokens: readonly Token[]): string {
  return tokens
    .map((token, index) => ((tokens[index - 1]?.end ?? token.start) < token.start ? ' ' : '') + spelling(token))
    .join('');
}
