import { excerpt, memoize, refusal } from '../core/internal.js';
import { unsupported } from './errors.js';

// The last step of compiling, which needs the whole text and reads it as SQLite does. The rules leave it these marks.
// No user's text can hold one, as it can't hold a NUL.

/** Inside a quoted name that a user wrote. */
export const AS_WRITTEN = '\0';
/** Round the terms of an `orderBy`. */
export const [TERMS, END_OF_TERMS] = ['/*\0terms*/', '/*\0end*/'];
/** In place of the word. */
export const OFFSET = '/*\0offset*/';
/** Before a pattern that no index can serve. */
export const UNANCHORED = '/*\0unanchored*/';

export const TOKEN =
  /(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]|--[^\n]*|\/\*[^]*?\*\/|[$:@]?[\w\x80-\uffff][\w$\x80-\uffff]*|::|\S/g;

export interface Text {
  readonly text: string;
  /** The same, with `+?` for a limit or an unanchored pattern. For a bare `?` there, SQLite plans each run anew. */
  readonly reusable: string;
  /** For each `?`, the index of its value. */
  readonly order: readonly number[];
  /** Its tokens outside parentheses, in lower case, with one space between. A quoted one is only its quote. */
  readonly outline: string;
}

/** What is open at one depth of parentheses. */
interface Level {
  isInTerms?: boolean;
  hasLimit?: boolean;
  /** The part that an offset with no limit before it became. */
  offsetAt?: number;
}

export const finish = memoize((source): Text => {
  const parts: string[] = [];
  const order: number[] = [];
  const unplanned = new Set<number>();
  const outline: string[] = [];
  const outer: Level[] = [];
  let level: Level = {};
  let copied = 0;
  /** The last two tokens of code, and the part that the last is. */
  let [beforeLast, last, lastAt] = ['', '', 0];

  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    const word = /^['"`[]/.test(token) ? token.charAt(0) : token.toLowerCase();
    refuseMisread(token, () => excerpt(source.replace(/\/\*\0\w+\*\/|\0/g, ''), index), source[index - 1] ?? ' ');
    if (last === 'column' && word === 'if')
      throw unsupported('IF EXISTS or IF NOT EXISTS for a column', 'Leave it out.');
    let part = token;
    if (level.isInTerms && (token === END_OF_TERMS || token === ',') && beforeLast !== 'nulls')
      parts[lastAt] += last === 'desc' ? ' NULLS FIRST' : ' NULLS LAST';

    if (token === TERMS || token === END_OF_TERMS) [part, level.isInTerms] = ['', token === TERMS];
    else if (token === UNANCHORED) part = '';
    else if (token === OFFSET) {
      part = level.hasLimit ? 'OFFSET ' : 'LIMIT -1 OFFSET ';
      if (!level.hasLimit) level.offsetAt = parts.length + 1;
    } else if (word === 'limit') {
      // `LIMIT a, b` has the offset first.
      if (level.offsetAt !== undefined) [parts[level.offsetAt], part] = ['LIMIT ', ','];
      level.hasLimit = true;
    } else if (word === '"' && !token.includes(AS_WRITTEN)) {
      part = `\`${token.slice(1, -1).replaceAll('""', '"').replaceAll('`', '``')}\``;
    } else if (/^\$\d+$/.test(token)) {
      part = '?';
      if (last === 'limit' || source.endsWith(UNANCHORED, index)) unplanned.add(parts.length + 1);
      order.push(Number(token.slice(1)) - 1);
    }
    parts.push(source.slice(copied, index), part.replaceAll(AS_WRITTEN, ''));
    copied = index + token.length;

    if (/^(?:--|\/\*)/.test(token)) continue;
    [beforeLast, last, lastAt] = [last, word, parts.length - 1];
    if (token === ')') level = outer.pop() ?? {};
    if (outer.length === 0) outline.push(word);
    if (token === '(') outer.push(level);
    if (token === '(' || token === ';') level = {};
  }
  parts.push(source.slice(copied));
  const reusable = parts.map((part, index) => (unplanned.has(index) ? '+?' : part)).join('');
  return { text: parts.join(''), reusable, order, outline: outline.join(' ') };
});

/** Refuses what SQLite would read in another way than PostgreSQL's lexer has. */
function refuseMisread(token: string, place: () => string, before: string): void {
  if (token === '::') throw unsupported(`The cast in ${place()}`, 'Write CAST(… AS …).');
  if (/^(?:[?@]|:.|\$(?!\d+$))/.test(token)) {
    throw refusal(
      'UNSUPPORTED',
      place(),
      `SQLite would take ${token} for a parameter, which no value fills. Pass a value as \${…}.`,
    );
  }
  if (token.startsWith('[') && /[\w)"`\]]/.test(before))
    throw unsupported(`The array or subscript in ${place()}`, 'It would read [ ] as the quotes of a name.');
  if (/^[[`].*\$\d/s.test(token))
    throw unsupported(`The value in ${place()}`, 'It would be part of a quoted name. Use sql.id() for a name.');
  if (/^\/\*[^]*\/\*|^--.*\r(?!$)/s.test(token))
    throw unsupported(`The comment in ${place()}`, 'It would end elsewhere. Nest no comment, and end a line with \\n.');
}
