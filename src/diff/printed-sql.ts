import { nestedCode, spelling, unquoted } from '../core/internal.js';
import type { Token } from '../core/internal.js';

// The server prints some expressions in a form that it then reads as another, and versions print a few differently.

interface Group {
  readonly start: number;
  end: number;
  readonly opener: string;
  readonly items: Item[];
}
type Item = Token | Group;

const isGroup = (item: Item | undefined, opener?: string): item is Group =>
  item !== undefined && 'items' in item && (opener ?? item.opener) === item.opener;
const wordOf = (item: Item | undefined): string => (item === undefined || 'items' in item ? '' : spelling(item));

function treeOf(text: string): Group {
  const open: Group[] = [{ start: 0, end: text.length, opener: '', items: [] }];
  for (const { item, opens, closes } of nestedCode(text)) {
    const group = open.at(-1) as Group;
    if (closes) (open.pop() as Group).end = item.end;
    else if (!opens) group.items.push(item);
    else {
      open.push({ start: item.start, end: item.end, opener: item.text, items: [] });
      group.items.push(open.at(-1) as Group);
    }
  }
  return open[0] as Group;
}

/** The `AND` or `OR` that joins a group's items, if that is all it holds. */
function connectiveOf({ opener, items }: Group): string | undefined {
  const word = wordOf(items.find((item) => /^(?:and|or)$/.test(wordOf(item))));
  const isQuery = items.some((item) => /^(?:select|values|with|join|case|where|between)$/.test(wordOf(item)));
  return opener === '(' && word !== '' && !isQuery ? word : undefined;
}

/** Its words, with `(a AND b) AND c` made flat, and a cast of `ARRAY[…]` moved onto each element. */
function wordsOf(group: Group): string[] {
  const { items } = group;
  const connective = connectiveOf(group);
  const result: string[] = [];
  for (let at = 0; at < items.length; at++) {
    const item = items[at] as Item;
    if (!isGroup(item)) {
      // A function's body has the line ends of the file that it came from.
      result.push(
        item.kind === 'string' && item.text.startsWith('$') ? item.text.replace(/\r\n?/g, '\n') : unquoted(item),
      );
      continue;
    }
    const [keyword, elements] = item.items;
    const isCast = item.items.length === 2 && wordOf(keyword) === 'array' && wordOf(items[at + 1]) === '::';
    const brackets = at + 2 + items.slice(at + 2, at + 6).findIndex((each) => isGroup(each, '['));
    if (isCast && isGroup(elements, '[') && brackets > at + 2) {
      const cast = [')', ...wordsOf({ ...group, opener: '', items: items.slice(at + 1, brackets) })];
      const each = elements.items.flatMap((part) =>
        wordOf(part) === ',' ? [...cast, ',', '('] : wordsOf({ ...elements, items: [part] }),
      );
      result.push('array', '[', '(', ...each, ...cast, ']');
      at = brackets;
      continue;
    }
    const isOperand = at === 0 || wordOf(items[at - 1]) === connective;
    const isFlat = connective !== undefined && isOperand && connectiveOf(item) === connective;
    for (const word of isFlat ? wordsOf(item) : [item.opener, ...wordsOf(item), item.opener === '(' ? ')' : ']'])
      result.push(word);
  }
  return result;
}

/** What the server calls a column that is only a cast, where that is not the type's last word. */
const CAST_NAMES =
  /^(?:varchar|bpchar|int[248]|float[48]|bool|timestamp|timestamptz|time|timetz|numeric|varbit|\?column\?)$/;

/** How many words at a place say nothing, if the other text lacks them. */
function idleWords(words: readonly string[], at: number, mayQualify: boolean): number {
  const [before = '', word, next = ''] = [words[at - 1], words[at], words[at + 1]];
  const followsCast = words.slice(Math.max(0, at - 6), at).includes('::');
  if (word === 'as' && (next === '?column?' || (followsCast && (next === before || CAST_NAMES.test(next))))) return 2;
  const isColumn = next === '.' && words[at + 3] !== '(' && !/^(?:::|from|join|only|collate|into|update)$/.test(before);
  return mayQualify && isColumn ? 2 : 0;
}

/**
 * Whether two printed texts mean the same. From PostgreSQL 16, a query on one table doesn't name it before each column,
 * so `qualifies` says which of the two may have more names.
 */
export function sameSql(left: string, right: string, qualifies: 'left' | 'right' | undefined): boolean {
  if (left === right) return true;
  const [one, other] = [wordsOf(treeOf(left)), wordsOf(treeOf(right))];
  for (let [here, there] = [0, 0]; here < one.length || there < other.length;) {
    const isSame = one[here] === other[there];
    // A column may have its table's name.
    if (isSame && (one[here + 1] === '.') === (other[there + 1] === '.')) {
      [here, there] = [here + 1, there + 1];
      continue;
    }
    const inLeft = idleWords(one, here, qualifies === 'left');
    const inRight = inLeft > 0 ? 0 : idleWords(other, there, qualifies === 'right');
    if (inLeft + inRight === 0) return false;
    [here, there] = [here + inLeft, there + inRight];
  }
  return true;
}

const VARCHAR_LIST = /\b(ANY|ALL) \(\((ARRAY\[(?:'(?:[^']|'')*'::character varying(?:, )?)+\])\)::text\[\]\)/g;

/** Printed SQL as it must be written for the server to store what it had: with its `IN` lists and its `BETWEEN`. */
export function asWritten(printed: string): string {
  const text = printed.replace(VARCHAR_LIST, '$1 ($2)');
  if (!text.includes(' >= ')) return text;

  const sides = (item: Item | undefined, operator: string): string[] => {
    const sign = isGroup(item, '(') ? item.items.find((each) => wordOf(each) === operator) : undefined;
    return item && sign ? [text.slice(item.start + 1, sign.start), text.slice(sign.end, item.end - 1)] : [];
  };
  const written = (group: Group): string => {
    let [result, copied] = ['', group.start];
    for (const item of group.items.filter((each) => isGroup(each))) {
      // Only BETWEEN leaves an AND at the start of another.
      const isNested = item === group.items[0] && connectiveOf(group) === 'and' && connectiveOf(item) === 'and';
      const [[value, low], [again, high]] = [sides(item.items[0], '>='), sides(item.items[2], '<=')];
      const isRange = isNested && item.items.length === 3 && value !== undefined && value === again;
      result += text.slice(copied, item.start) + (isRange ? `(${value}BETWEEN${low} AND${high})` : written(item));
      copied = item.end;
    }
    return result + text.slice(copied, group.end);
  };
  return written(treeOf(text));
}
