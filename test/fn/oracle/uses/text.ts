import { createHash } from 'node:crypto';
import { anyOf, fail } from '../model/expected.js';
import { countOf, printed, textOf } from '../model/values.js';
import { COLUMNS, bigint, boolean, citext, integer, is, isChar, isOneOf, jsonb, text } from '../operands.js';
import type { Cell } from '../operands.js';
import { countParameter, number, pairs, plain, singly, textParameter, varying, word } from '../use.js';
import type { Parameter, Use, Uses } from '../use.js';
import { A_DATE_OBJECT, strictly } from './dates.js';

const TEXT = textParameter();
const PART = textParameter('b', ',', 'A', '', '😀');
const PATTERN = strictly(textParameter('(a)(x)?b', 'b$', ' +', 'B'));
const COUNT = countParameter(2, 0, -1, 7);
/** A mean is printed with as many places as the server sees fit. */
const PRINTED = COLUMNS.filter(({ name }) => name !== 'avg(integer)');

/** The model gets a string for each text, and a number for each count. */
function of(parameters: Parameter[], optional: number, returns: string, model: (...args: any[]) => unknown): Use {
  return {
    ...varying(parameters, optional),
    model: (cells: Cell[]) => model(...cells.map((cell) => (cell.of.js === 'number' ? countOf(cell) : textOf(cell)))),
    returns,
  };
}

const unary = (model: (value: string) => string): Use => of([TEXT], 0, 'string', model);
const slice = (value: string, start: number, end?: number): string => [...value].slice(start, end).join('');

function trimming(left: boolean, right: boolean): Use {
  return of([TEXT, textParameter('ab ', '', '😀a')], 1, 'string', (value: string, characters = ' ') => {
    const [kept, dropped] = [[...value], new Set<string | undefined>(characters)];
    while (left && dropped.has(kept[0])) kept.shift();
    while (right && dropped.has(kept.at(-1))) kept.pop();
    return kept.join('');
  });
}

function padding(join: (value: string, fill: string) => string): Use {
  return of([TEXT, countParameter(7, 2, 0, -1), textParameter('x😀', '')], 1, 'string', (value, length, fill = ' ') => {
    const missing = Math.max(0, length - [...value].length);
    return join(slice(value, 0, Math.max(0, length)), slice(fill.repeat(missing), 0, missing));
  });
}

/**
 * A search of the first argument for the second. The model also gets the flags of a RegExp.
 * As its extension documents, a `citext` is searched whatever the case. Beside another column, either rule is right.
 */
function searching(
  parameters: Parameter[],
  optional: number,
  returns: string,
  model: (flags: string, ...args: any[]) => unknown,
): Use {
  const { combinations, verdict } = varying(parameters, optional);
  const required = parameters.slice(2, parameters.length - optional).map(({ usual }) => usual);
  const sought = (parameters[1] as Parameter).operands.filter((each) => is(each, 'text'));
  const searched = COLUMNS.filter((each) => is(each, 'text') && each !== text);
  return {
    combinations: [...combinations, ...pairs(searched, sought).map((pair) => [...pair, ...required])],
    verdict,
    model(cells: [Cell, Cell, ...Cell[]]) {
      const [first, second] = cells;
      const rest = cells.slice(1).map((cell) => (cell.of.js === 'number' ? countOf(cell) : textOf(cell)));
      const rules = [first, second].filter((cell) => !cell.of.plain || cell === first);
      // A pattern may see the padding of a `char`, as it does in SQL.
      const subjects = isChar(first.of) && returns === 'boolean' ? [first.text, textOf(first)] : [textOf(first)];
      const results = rules.flatMap((rule) =>
        subjects.map((each) => model(isOneOf(rule.of, citext) ? 'iu' : 'u', each, ...rest)),
      );
      return anyOf(...results);
    },
    returns,
  };
}

const literally = (part: string, flags: string): RegExp =>
  new RegExp(part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), flags);
const regExp = (pattern: string, ...flags: string[]): RegExp =>
  new RegExp(pattern, [...new Set(flags.join(''))].join(''));

export const strings: Uses = {
  lower: unary((value) => value.toLowerCase()),
  upper: unary((value) => value.toUpperCase()),
  initcap: unary((value) => value.toLowerCase().replace(/(?<![a-z\d])[a-z]/g, (letter) => letter.toUpperCase())),
  reverse: unary((value) => [...value].reverse().join('')),
  md5: unary((value) => createHash('md5').update(value).digest('hex')),
  length: of([TEXT], 0, 'number', (value) => [...value].length),
  trim: trimming(true, true),
  ltrim: trimming(true, false),
  rtrim: trimming(false, true),
  left: of([TEXT, COUNT], 0, 'string', (value, count) => slice(value, 0, count)),
  right: of([TEXT, COUNT], 0, 'string', (value, count) => (count === 0 ? '' : slice(value, -count))),
  substring: of([TEXT, COUNT, COUNT], 1, 'string', (value, start, count = Infinity) =>
    count < 0 ? fail() : slice(value, Math.max(0, start - 1), Math.max(0, start - 1 + count)),
  ),
  lpad: padding((value, fill) => fill + value),
  rpad: padding((value, fill) => value + fill),
  repeat: of([TEXT, COUNT], 0, 'string', (value, count) => value.repeat(Math.max(0, count))),
  stringToArray: {
    ...varying([TEXT, PART]),
    model(cells: (Cell | null)[]) {
      const [value, by] = cells.map((cell) => cell && textOf(cell));
      if (typeof value !== 'string') return null;
      // With a NULL delimiter, each character is an item.
      return value === '' || typeof by !== 'string' ? [...value] : by === '' ? [value] : value.split(by);
    },
    returns: 'string[]',
    nulls: 'own',
  },
  replace: searching([TEXT, PART, textParameter('<>', '', '\\1')], 0, 'string', (flags, value, from, to) =>
    from === '' ? value : value.split(literally(from, flags)).join(to),
  ),
  splitPart: searching([TEXT, PART, COUNT], 0, 'string', (flags, value, by, position) => {
    const parts = by === '' ? [value] : value.split(literally(by, flags));
    return position === 0 ? fail() : (parts.at(position > 0 ? position - 1 : position) ?? '');
  }),
  strpos: searching([TEXT, PART], 0, 'number', (flags, value, part) => {
    const at = value.search(literally(part, flags));
    return at < 0 ? 0 : [...value.slice(0, at)].length + 1;
  }),
  matches: searching([TEXT, PATTERN], 0, 'boolean', (flags, value, pattern) => regExp(pattern, flags).test(value)),
  imatches: searching([TEXT, PATTERN], 0, 'boolean', (_, value, pattern) => regExp(pattern, 'iu').test(value)),
  regexpReplace: searching(
    [TEXT, PATTERN, textParameter('<\\&>', ''), strictly(textParameter('g', 'i', 'gi'))],
    1,
    'string',
    (flags, value, pattern, replacement, more = '') =>
      value.replace(regExp(pattern, flags, more), (found: string) => replacement.replace('\\&', () => found)),
  ),
  regexpMatch: {
    ...searching(
      [TEXT, PATTERN, strictly(textParameter('i', ''))],
      1,
      'string[]',
      (flags, value, pattern, more = '') => {
        const found = regExp(pattern, flags, more).exec(value);
        return found && (found.length > 1 ? found.slice(1).map((group) => group ?? null) : [found[0]]);
      },
    ),
    nulls: 'also',
  },
  regexpSplitToArray: searching(
    [TEXT, PATTERN, strictly(textParameter('i', ''))],
    1,
    'string[]',
    (flags, value, pattern, more = '') => value.split(regExp(pattern.replaceAll('(', '(?:'), flags, more)),
  ),
  concat: {
    combinations: [
      ...singly(PRINTED),
      ...pairs(PRINTED, [word('!')]),
      ...pairs([text], [number(2), number(0.1), number(3e9), plain(bigint, '9007199254740993'), plain(boolean, 't')]),
      ...pairs([text], [A_DATE_OBJECT, plain(text, null), plain(jsonb, '{"a": 1}')]),
      [integer, text, boolean],
    ],
    verdict: () => 'answer',
    model: (cells: (Cell | null)[], { zone }) => cells.map((cell) => (cell ? printed(cell, zone) : '')).join(''),
    returns: 'string',
    nulls: 'never',
  },
};
