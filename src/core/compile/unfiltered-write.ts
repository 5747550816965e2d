import { excerpt, refusal } from '../errors.js';
import { nextToken, spelling } from '../text/lexer.js';

/** These lead up to a statement, which they run. */
const PREAMBLE = /^(?:with|explain|prepare)$/;
const VERB = /^(?:select|insert|update|delete|merge|values|table)$/;
/** The word after one of these is a name, even if it is spelt `update`. */
const BEFORE_NAME = /^(?:with|recursive|prepare|,)$/;

/** Throws if one of the offsets, at each of which a `where()` was absent, lies in an `UPDATE` or a `DELETE`. */
export function refuseUnfilteredWrite(text: string, offsets: readonly number[]): void {
  if (!/update|delete/i.test(text)) return;
  // The word that starts the statement at each open level of parentheses.
  const outer: string[] = [];
  let verb = '';
  let previous = '';
  let token = nextToken(text, 0);
  for (const offset of offsets) {
    for (; token && token.start < offset; token = nextToken(text, token.end)) {
      if (token.kind === 'comment') continue;
      const word = spelling(token);
      if (word === '(') outer.push(verb);
      if (word === '(' || word === ';') verb = '';
      else if (word === ')') verb = outer.pop() ?? '';
      else if (verb === '' || (PREAMBLE.test(verb) && VERB.test(word) && !BEFORE_NAME.test(previous))) verb = word;
      previous = word;
    }
    if (verb === 'update' || verb === 'delete') {
      throw refusal(
        'MISSING_CONDITION',
        `where() in ${excerpt(text, offset)}`,
        `no condition is left, so this would ${verb} every row. Pass a condition, or sql\`true\` to mean every row.`,
      );
    }
  }
}
