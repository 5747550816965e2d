// The results here are worked out from the chapter on full-text search in PostgreSQL's manual.
import * as fn from 'sqlweave/fn';
import { fail } from '../model/expected.js';
import { parseRatio } from '../model/ratios.js';
import type { Ratio } from '../model/ratios.js';
import { numberLike, textOf } from '../model/values.js';
import { columnsOf, holding, is, isOneOf, tsquery, tsvector } from '../operands.js';
import type { Cell, Operand } from '../operands.js';
import { example, parameter, plain, textParameter, varying, verdictOf } from '../use.js';
import type { Parameter, Use, Uses } from '../use.js';
import { strictly } from './dates.js';

const CONFIG: Parameter = {
  ...strictly(textParameter('english', 'simple')),
  // The server wants a `regconfig`, which a column of text is not.
  verdict: (operand) => verdictOf(!!operand.plain, is(operand, 'text')),
};

/** From each text to its result in `english` and in `simple`. A text with none is a syntax error. */
function parsing(results: Record<string, [english: string, simple: string]>): Use {
  return {
    ...varying([CONFIG, strictly(textParameter(...Object.keys(results)))]),
    model: ([config, text]) => results[textOf(text)]?.[textOf(config) === 'english' ? 0 : 1] ?? fail(),
    returns: 'string',
  };
}

/** Takes a type of full-text search. Text in its place holds samples that mean the same, cast or parsed. */
function searchParameter(
  type: Operand,
  samples: string[],
  words: string[],
  textVerdict: 'answer' | 'either',
): Parameter {
  const usual = holding(type, ...samples);
  const columns = columnsOf('string').map((each) =>
    each === type ? usual : is(each, 'text') ? holding(each, ...words) : each,
  );
  return parameter(usual, [...columns, plain(type, samples[0] as string)], (operand) =>
    is(operand, 'text') ? textVerdict : verdictOf(isOneOf(operand, type)),
  );
}

const FAT_CAT = "'cat':2 'fat':1";
const vector = (textVerdict: 'answer' | 'either') =>
  searchParameter(tsvector, [FAT_CAT, ''], ['fat cat', ''], textVerdict);
const QUERY = searchParameter(tsquery, ["'fat'", "'dog'"], ['fat', 'dog'], 'either');
/** Cast, text would have no positions; parsed, it would. So only a `tsvector` has one meaning here. */
const VECTOR: Parameter = { ...vector('either'), verdict: (operand) => verdictOf(isOneOf(operand, tsvector)) };

const isFound = (document: Cell, query: Cell): boolean => document.text.includes(textOf(query).replaceAll("'", ''));

export const fullText: Uses = {
  toTsvector: parsing({ 'The Fat Rats': ["'fat':2 'rat':3", "'fat':2 'rats':3 'the':1"], '': ['', ''] }),
  toTsquery: parsing({
    'The & Fat & Rats': ["'fat' & 'rat'", "'the' & 'fat' & 'rats'"],
    'cats:*': ["'cat':*", "'cats':*"],
  }),
  plaintoTsquery: parsing({ 'The Fat & Rats': ["'fat' & 'rat'", "'the' & 'fat' & 'rats'"], '': ['', ''] }),
  phrasetoTsquery: parsing({ 'The Fat Rats': ["'fat' <-> 'rat'", "'the' <-> 'fat' <-> 'rats'"], '': ['', ''] }),
  websearchToTsquery: parsing({
    '"fat rats" or -cats': ["'fat' <-> 'rat' | !'cat'", "'fat' <-> 'rats' | !'cats'"],
    '': ['', ''],
  }),
  tsMatches: {
    ...varying([vector('answer'), QUERY]),
    model: ([document, query]) => isFound(document, query),
    returns: 'boolean',
  },
  tsRank: {
    ...varying([VECTOR, QUERY]),
    // One match of the lowest weight, 0.1, over the sum of the inverse squares.
    model: ([document, query]) =>
      numberLike(parseRatio(isFound(document, query) ? '0.06079271' : '0') as Ratio, 'number', 1e-8),
    returns: 'number',
  },
  tsHeadline: {
    ...varying(
      [CONFIG, strictly(textParameter('a fat <cat', '')), QUERY, strictly(textParameter('StartSel=[, StopSel=]'))],
      1,
    ),
    model: ([, text, query, options]) =>
      textOf(text).replace(textOf(query).replaceAll("'", ''), options ? '[$&]' : '<b>$&</b>'),
    returns: 'string',
  },
  setweight: [
    ...(['A', 'D'] as const).map((weight): Use => ({
      ...varying([VECTOR]),
      label: weight,
      build: ([document]) => fn.setweight(document, weight),
      // The lowest weight is not printed.
      model: ([document]) => document.text.replace(/\d/g, weight === 'D' ? '$&' : `$&${weight}`),
      returns: 'string',
    })),
  ],
  tsConcat: [
    {
      ...varying([VECTOR, VECTOR]),
      model: ([a, b]) => (a.text && b.text ? "'cat':2,4 'fat':1,3" : a.text || b.text),
      returns: 'string',
    },
    example('three', () => fn.tsConcat('a:1', 'b:1', 'a:1'), 'string', "'a':1,3 'b':2"),
  ],
};
