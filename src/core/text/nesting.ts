import { eachCodeToken, spelling } from './lexer.js';
import type { Token } from './lexer.js';

/** An item of a sequence, with its place among the brackets. */
export interface Nested<Item> {
  readonly item: Item;
  /** A keyword in lower case, or a sign. */
  readonly word: string;
  /** How many pairs of brackets are round it. A bracket lies outside its own pair. */
  readonly depth: number;
  readonly opens: boolean;
  readonly closes: boolean;
}

/** The closing word for each opening one. */
export type Pairs = ReadonlyMap<string, string>;

export const BRACKETS: Pairs = new Map([
  ['(', ')'],
  ['[', ']'],
]);

/** Follows the brackets of any sequence. A closing word that matches no open bracket is an item like the others. */
export function* nest<Item>(
  items: Iterable<Item>,
  wordOf: (item: Item) => string,
  pairs: Pairs = BRACKETS,
): Generator<Nested<Item>, void> {
  const awaited: string[] = [];
  for (const item of items) {
    const word = wordOf(item);
    const closes = word === awaited.at(-1);
    if (closes) awaited.pop();
    const closer = pairs.get(word);
    yield { item, word, depth: awaited.length, opens: closer !== undefined, closes };
    if (closer !== undefined) awaited.push(closer);
  }
}

/** The tokens of SQL text that the parser sees, one at a time, each with its place among the brackets. */
export function nestedCode(text: string): Generator<Nested<Token>, void> {
  return nest(eachCodeToken(text), spelling);
}
