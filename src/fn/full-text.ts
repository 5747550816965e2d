import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import {
  BOOLEAN,
  REAL,
  TEXT,
  TSVECTOR,
  familyOf,
  isType,
  keyword,
  operand,
  sqlTypeNamed,
  sqlTypeOf,
} from '../typed/internal.js';
import type { SqlType } from '../typed/internal.js';
import { commonType } from './common-type.js';
import { define, infix } from './define.js';
import type { Syntax } from './define.js';
import { LITERAL, TEXT_LITERAL, only } from './parameters.js';
import type { Param, Typing } from './parameters.js';
import type { Fn } from './types.js';

/** `config` names a text search configuration, such as `'english'`. */
type Parser = Fn<[config: string, text: string], string>;

const TSQUERY = /* @__PURE__ */ sqlTypeNamed('tsquery');

/** A function whose first argument names a configuration. The server looks up no text that is computed, unless it is cast. */
function configured(name: string, params: readonly Param[], result: SqlType): never {
  const write: Syntax['write'] = ([config, ...rest]) => {
    const type = sqlTypeOf(config as Fragment);
    const named = type && familyOf(type) ? sql`${operand(config as Fragment)}::text::regconfig` : (config as Fragment);
    return sql`${keyword(name)}(${join([named, ...rest])})`;
  };
  return define(
    { name: name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()), write },
    [only(['text', 'enum'], LITERAL), ...params],
    result,
  );
}

/** A value is of this type. An expression may also be of that family, which the server takes as it is. */
const either = (type: SqlType, family: string): Param =>
  only([type.sqlType, family], (args, index) => (isFragment(args[index]) ? undefined : type));

export const toTsvector: Parser = /* @__PURE__ */ configured(
  'to_tsvector',
  [/* @__PURE__ */ either(TEXT, 'json')],
  TSVECTOR,
);
export const toTsquery: Parser = /* @__PURE__ */ configured('to_tsquery', [TEXT], TSQUERY);
export const plaintoTsquery: Parser = /* @__PURE__ */ configured('plainto_tsquery', [TEXT], TSQUERY);
export const phrasetoTsquery: Parser = /* @__PURE__ */ configured('phraseto_tsquery', [TEXT], TSQUERY);
/** Takes what people type into a search box. */
export const websearchToTsquery: Parser = /* @__PURE__ */ configured('websearch_to_tsquery', [TEXT], TSQUERY);
/** `document @@ query` */
export const tsMatches: Fn<[document: string, query: string], boolean> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('tsMatches', '@@'),
  [/* @__PURE__ */ either(TSVECTOR, 'text'), TSQUERY],
  BOOLEAN,
);
export const tsRank: Fn<[document: string, query: string], number> = /* @__PURE__ */ define(
  'ts_rank',
  [TSVECTOR, TSQUERY],
  REAL,
);
/** The result is not escaped for HTML. */
export const tsHeadline: Fn<[config: string, text: string, query: string, options?: string], string> =
  /* @__PURE__ */ configured('ts_headline', [TEXT, TSQUERY, TEXT], TEXT);
export const setweight: Fn<[document: string, weight: 'A' | 'B' | 'C' | 'D'], string> = /* @__PURE__ */ define(
  'setweight',
  [TSVECTOR, TEXT_LITERAL],
  TSVECTOR,
);
/** Documents, or queries, of which one must match. */
const JOINED: Typing = (args) => {
  const type = commonType(args.filter(isFragment));
  return isType(type, 'tsquery') ? TSQUERY : TSVECTOR;
};

export const tsConcat: Fn<[string, string, ...string[]], string> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('tsConcat', '||'),
  [/* @__PURE__ */ only(['tsvector', 'tsquery'], JOINED)],
  JOINED,
);
