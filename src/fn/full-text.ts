import { BOOLEAN, REAL, TEXT, TSVECTOR, sqlTypeNamed } from '../typed/internal.js';
import { LITERAL, define, infix } from './define.js';
import type { Fn } from './types.js';

/** `config` names a text search configuration, such as `'english'`. */
type Parser = Fn<[config: string, text: string], string>;

const TSQUERY = /* @__PURE__ */ sqlTypeNamed('tsquery');

export const toTsvector: Parser = /* @__PURE__ */ define('to_tsvector', [LITERAL, TEXT], TSVECTOR);
export const toTsquery: Parser = /* @__PURE__ */ define('to_tsquery', [LITERAL, TEXT], TSQUERY);
export const plaintoTsquery: Parser = /* @__PURE__ */ define('plainto_tsquery', [LITERAL, TEXT], TSQUERY);
export const phrasetoTsquery: Parser = /* @__PURE__ */ define('phraseto_tsquery', [LITERAL, TEXT], TSQUERY);
/** Takes what people type into a search box. */
export const websearchToTsquery: Parser = /* @__PURE__ */ define('websearch_to_tsquery', [LITERAL, TEXT], TSQUERY);
/** `document @@ query` */
export const tsMatches: Fn<[document: string, query: string], boolean> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('@@'),
  [TSVECTOR, TSQUERY],
  BOOLEAN,
);
export const tsRank: Fn<[document: string, query: string], number> = /* @__PURE__ */ define(
  'ts_rank',
  [TSVECTOR, TSQUERY],
  REAL,
);
/** The result is not escaped for HTML. */
export const tsHeadline: Fn<[config: string, text: string, query: string, options?: string], string> =
  /* @__PURE__ */ define('ts_headline', [LITERAL, TEXT, TSQUERY, TEXT], TEXT);
export const setweight: Fn<[document: string, weight: 'A' | 'B' | 'C' | 'D'], string> = /* @__PURE__ */ define(
  'setweight',
  [TSVECTOR, LITERAL],
  TSVECTOR,
);
export const tsConcat: Fn<[string, string, ...string[]], string> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('||'),
  [TSVECTOR],
  TSVECTOR,
);
