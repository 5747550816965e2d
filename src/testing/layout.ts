import { nextToken } from '../core/internal.js';
import { RESERVED } from './reserved.js';
import { STARTS_QUERY, nestedTerms } from './terms.js';
import type { Term } from './terms.js';

export interface Line {
  readonly indent: number;
  readonly terms: Term[];
}

/** One level of brackets or of CASE. Only a query, or the text as a whole, has clauses that start lines. */
interface Level {
  readonly isQuery: boolean;
  readonly indent: number;
  openBetweens: number;
}

const CLAUSE =
  /^(?:select|from|where|having|window|limit|offset|fetch|union|intersect|except|values|set|returning|insert|update|delete)$/;
const JOIN_WORD = /^(?:natural|inner|left|right|full|cross|outer|join)$/;
/** After these, a clause's keyword is part of something else: `is distinct from`, `for update`, `delete from`. */
const CONTINUES = /^(?:for|key|do|on|delete|rows|default|within|then)$/;
const SPACED_BEFORE_BRACKET = /^(?:values|exists|over|filter|conflict|by|between|set|materialized)$/;
/** A list breaks at its next comma once its line is about this long. */
const WRAP_AT = 80;
/** Keeps the output linear in size, however deep the nesting. */
const MAX_INDENT = 16;

/** Breaks terms into lines. The result depends on the terms alone, not on the whitespace that was between them. */
export function layOut(terms: readonly Term[]): Line[] {
  const lines: Line[] = [];
  // One for each depth.
  const levels: Level[] = [{ isQuery: true, indent: 0, openBetweens: 0 }];
  let line: Line | undefined;
  let nextIndent = 0;
  let width = 0;
  const breakLine = (indent: number): void => {
    line = undefined;
    nextIndent = Math.min(indent, MAX_INDENT);
  };
  const wordAt = (index: number): string => terms[index]?.word ?? '';

  let index = -1;
  for (const { item: term, word, depth, opens, closes } of nestedTerms(terms)) {
    index++;
    const level = levels[depth] as Level;
    if (closes) {
      const closed = levels[depth + 1] as Level;
      if (closed.isQuery) breakLine(closed.indent - 1);
    } else if (word === 'between') {
      level.openBetweens++;
    } else if (word === 'and' && level.openBetweens > 0) {
      level.openBetweens--;
    } else if (level.isQuery && (word === 'and' || word === 'or') && wordAt(index + 1) !== 'replace') {
      breakLine(level.indent + 1);
    } else if (level.isQuery && startsClause(wordAt, index)) {
      breakLine(level.indent);
    }

    if (line === undefined) {
      lines.push((line = { indent: nextIndent, terms: [] }));
      width = 0;
    }
    line.terms.push(term);
    // The key's length, unlike the text's, is the same for `a` and "a", so equal queries break alike.
    width += term.key.length;

    if (opens) {
      const isQuery = word === '(' && STARTS_QUERY.test(wordAt(index + 1));
      const indent = isQuery ? line.indent + 1 : level.indent;
      levels[depth + 1] = { isQuery, indent, openBetweens: 0 };
      if (isQuery) breakLine(indent);
    } else if (word === ';') {
      breakLine(level.indent);
    } else if (word.startsWith('--') || (word === ',' && width > (level.isQuery ? WRAP_AT : 2 * WRAP_AT))) {
      breakLine(level.indent + 1);
    }
  }
  return lines;
}

function startsClause(wordAt: (index: number) => string, index: number): boolean {
  const [before, word, after] = [wordAt(index - 1), wordAt(index), wordAt(index + 1)];
  if (JOIN_WORD.test(word)) return !JOIN_WORD.test(before) && (word === 'join' || JOIN_WORD.test(after));
  if (word === 'order' || word === 'group') return after === 'by';
  if (word === 'on') return after === 'conflict';
  if (word === 'for') return /^(?:update|no|share|key)$/.test(after);
  if (word === 'from' && before === 'distinct') return false;
  return CLAUSE.test(word) && !CONTINUES.test(before);
}

/** A line as text. `show` writes a term, so that a value can stand beside its `$n`. */
export function lineText({ indent, terms }: Line, show = (term: Term): string => term.token.text): string {
  return terms.reduce(
    (text, term, index) => text + (index > 0 && !isTight(terms, index) ? ' ' : '') + show(term),
    '  '.repeat(indent),
  );
}

/** Whether a term is written against the one before it. It never is if the two would fuse. */
function isTight(terms: readonly Term[], index: number): boolean {
  const [earlier, left, right] = [terms[index - 2], terms[index - 1] as Term, terms[index] as Term];
  const isSign = /^[-+]$/.test(left.word) && !(earlier && endsOperand(earlier));
  const isCall =
    (right.word === '(' || right.word === '[') &&
    (/^(?:any|some|array|cast|left|right)$/.test(left.word) ||
      (endsOperand(left) && (right.word === '[' || left.word !== ')'))) &&
    !/^(?:into|table)$/.test(earlier?.word ?? '');
  const looksTight = isSign || isCall || /^(?:[([.]|::)$/.test(left.word) || /^(?:[)\],;.]|::)$/.test(right.word);
  return looksTight && nextToken(left.token.text + right.token.text, 0)?.end === left.token.text.length;
}

function endsOperand({ token, word }: Term): boolean {
  if (token.kind === 'word') return word === 'end' || !(RESERVED.has(word) || SPACED_BEFORE_BRACKET.test(word));
  return token.kind === 'punctuation' ? word === ')' || word === ']' : token.kind !== 'operator';
}
