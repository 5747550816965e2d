import { isFragment, join, sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { BOOLEAN, INTEGER, TEXT, arrayType, familyOf, isType, operand, sqlTypeOf } from '../typed/internal.js';
import { BOUND } from './bounds.js';
import { typeOfArgument } from './common-type.js';
import { define, infix } from './define.js';
import type { Syntax } from './define.js';
import { OWN, mayBeNull, only, resolve } from './parameters.js';
import type { Fn } from './types.js';

type Text<Rest extends readonly unknown[] = []> = Fn<[text: string, ...Rest], string>;

const TEXTS = /* @__PURE__ */ arrayType(TEXT);

/** What is looked for in the first argument. Beside a `citext` a value is one too, or its case would count. */
const SOUGHT = /* @__PURE__ */ only(['text'], ([text]) =>
  isType(typeOfArgument(text), 'citext') ? typeOfArgument(text) : TEXT,
);

const isCitext = (arg: Fragment): boolean => isType(sqlTypeOf(arg), 'citext');

/** The extension would find an empty `citext` everywhere. It gives NULL for this, which leaves it to `text`'s function. */
const unlessEmpty = (sought: Fragment): Fragment => (isCitext(sought) ? sql`nullif(${sought}, '')` : sought);

const replacing: Syntax['write'] = (args) => {
  const [text, from, to] = args as [Fragment, Fragment, Fragment];
  if (!isCitext(text) || !isCitext(from)) return sql`replace(${join(args)})`;
  const asText = sql`replace(${operand(text)}::text, ${operand(from)}::text, ${operand(to)}::text)`;
  // It also reads a backslash in the replacement as a regular expression's would.
  const literally = sql`replace(${operand(to)}::text, chr(92), repeat(chr(92), 2))::citext`;
  return sql`coalesce(replace(${text}, ${unlessEmpty(from)}, ${literally}), ${asText})`;
};

/** For a `citext`, the extension gives NULL where there is no such part. */
const splitting: Syntax['write'] = (args) => {
  const [text, delimiter, position] = args as [Fragment, Fragment, Fragment];
  if (!isCitext(text)) return sql`split_part(${join(args)})`;
  const asText = sql`split_part(${operand(text)}::text, ${operand(delimiter)}::text, ${position})`;
  return sql`coalesce(split_part(${text}, ${unlessEmpty(delimiter)}, ${position}), ${asText})`;
};

/** As in SQL, of a range it is the bound. */
function cased(name: string): never {
  const isRange = ([arg]: readonly unknown[]): boolean =>
    isFragment(arg) && familyOf(sqlTypeOf(arg) ?? TEXT) === 'range';
  return define(
    name,
    [only(['text', 'range'], (args) => (isRange(args) ? undefined : TEXT))],
    (args) => (isRange(args) ? resolve(BOUND, args, 0) : TEXT),
    (args) => isRange(args) || mayBeNull(args[0]),
  );
}

export const lower: Text = /* @__PURE__ */ cased('lower');
export const upper: Text = /* @__PURE__ */ cased('upper');
export const initcap: Text = /* @__PURE__ */ define('initcap', [TEXT], TEXT);
export const reverse: Text = /* @__PURE__ */ define('reverse', [TEXT], TEXT);
export const md5: Text = /* @__PURE__ */ define('md5', [TEXT], TEXT);
export const length: Fn<[text: string], number> = /* @__PURE__ */ define(
  'length',
  [/* @__PURE__ */ only(['text', 'tsvector', '"bit"', 'varbit', 'bytea'], OWN)],
  INTEGER,
);
export const trim: Text<[characters?: string]> = /* @__PURE__ */ define('btrim', [TEXT], TEXT);
export const ltrim: Text<[characters?: string]> = /* @__PURE__ */ define('ltrim', [TEXT], TEXT);
export const rtrim: Text<[characters?: string]> = /* @__PURE__ */ define('rtrim', [TEXT], TEXT);
export const left: Text<[count: number]> = /* @__PURE__ */ define('left', [TEXT, INTEGER], TEXT);
export const right: Text<[count: number]> = /* @__PURE__ */ define('right', [TEXT, INTEGER], TEXT);
/** `start` counts from 1. */
export const substring: Text<[start: number, count?: number]> = /* @__PURE__ */ define('substr', [TEXT, INTEGER], TEXT);
export const lpad: Text<[length: number, fill?: string]> = /* @__PURE__ */ define('lpad', [TEXT, INTEGER, TEXT], TEXT);
export const rpad: Text<[length: number, fill?: string]> = /* @__PURE__ */ define('rpad', [TEXT, INTEGER, TEXT], TEXT);
export const repeat: Text<[times: number]> = /* @__PURE__ */ define('repeat', [TEXT, INTEGER], TEXT);
export const replace: Text<[from: string, to: string]> = /* @__PURE__ */ define(
  { name: 'replace', write: replacing },
  [TEXT, SOUGHT],
  TEXT,
);
export const splitPart: Text<[delimiter: string, position: number]> = /* @__PURE__ */ define(
  { name: 'splitPart', write: splitting },
  [TEXT, SOUGHT, INTEGER],
  TEXT,
);
/** Counts from 1, and gives 0 if the part is not there. */
export const strpos: Fn<[text: string, part: string], number> = /* @__PURE__ */ define(
  'strpos',
  [TEXT, SOUGHT],
  INTEGER,
);
/** Takes any types, and skips NULLs. */
export const concat: Fn<[unknown, ...unknown[]], string, 'never'> = /* @__PURE__ */ define(
  'concat',
  [OWN],
  TEXT,
  'never',
);
export const stringToArray: Fn<[text: string, delimiter: string], string[]> = /* @__PURE__ */ define(
  'string_to_array',
  [TEXT],
  TEXTS,
);

/** `text ~ pattern` */
export const matches: Fn<[text: string, pattern: string], boolean> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('matches', '~'),
  [TEXT],
  BOOLEAN,
);
/** `text ~* pattern` */
export const imatches: Fn<[text: string, pattern: string], boolean> = /* @__PURE__ */ define(
  /* @__PURE__ */ infix('imatches', '~*'),
  [TEXT],
  BOOLEAN,
);
export const regexpReplace: Text<[pattern: string, replacement: string, flags?: string]> = /* @__PURE__ */ define(
  'regexp_replace',
  [TEXT, SOUGHT, TEXT],
  TEXT,
);
/** The groups of the first match, or NULL. */
export const regexpMatch: Fn<[text: string, pattern: string, flags?: string], (string | null)[], 'always'> =
  /* @__PURE__ */ define('regexp_match', [TEXT, SOUGHT, TEXT], TEXTS, 'always');
export const regexpSplitToArray: Fn<[text: string, pattern: string, flags?: string], string[]> = /* @__PURE__ */ define(
  'regexp_split_to_array',
  [TEXT, SOUGHT, TEXT],
  TEXTS,
);
