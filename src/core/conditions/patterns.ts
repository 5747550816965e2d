import { refuseExtra } from '../arguments.js';
import type { Place } from '../errors.js';
import { OMITTED } from '../fragment/absence.js';
import { form, withMeaning } from '../fragment/form.js';
import { branch, isNode } from '../fragment/node.js';
import { unwrap } from '../helpers/optional.js';
import { FLAG, readOptions } from '../options.js';
import type { Predicate, UseOptional } from '../types.js';
import { checkValue, unexpectedOptional } from '../values.js';
import { asOperand, placeOf } from './operands.js';
import { apply, operator, refuseNull, withFragment, withValue } from './operator.js';
import type { Prepare } from './operator.js';
import type { Argument, Operand } from './types.js';

/** Matches text against a `LIKE` pattern, as given. It is absent if `optional` left the pattern out. */
export type PatternMatch = {
  <A extends string = never, B extends string = never>(
    operand: Operand<unknown, A>,
    pattern: Argument<string, string, B, UseOptional>,
  ): Predicate<NoInfer<A | B>>;
};

/** Looks for a piece of text, in which `%`, `_` and `\` mean themselves. It is absent if `optional` left it out. */
export type TextMatch = {
  <A extends string = never, B extends string = never>(
    operand: Operand<unknown, A>,
    text: Argument<string, string, B, UseOptional>,
    options?: { readonly ignoreCase?: boolean | undefined },
  ): Predicate<NoInfer<A | B>>;
};

const MATCH_OPTIONS = { ignoreCase: FLAG };

/** `"a" LIKE $1` */
export const like: PatternMatch = /* @__PURE__ */ patternMatch('like', ' LIKE ');
/** `"a" ILIKE $1` */
export const ilike: PatternMatch = /* @__PURE__ */ patternMatch('ilike', ' ILIKE ');
/** `"a" LIKE $1` with the value `%text%`; `ILIKE` with `ignoreCase`. */
export const contains: TextMatch = /* @__PURE__ */ textMatch('contains', '%', '%');
/** `"a" LIKE $1` with the value `text%`; `ILIKE` with `ignoreCase`. */
export const startsWith: TextMatch = /* @__PURE__ */ textMatch('startsWith', '', '%');
/** `"a" LIKE $1` with the value `%text`; `ILIKE` with `ignoreCase`. */
export const endsWith: TextMatch = /* @__PURE__ */ textMatch('endsWith', '%', '');

function patternMatch(name: string, infix: string): PatternMatch {
  const match = operator(name, infix, prepareText);
  return (operand: unknown, pattern: unknown, ...extra: readonly unknown[]) => {
    refuseExtra(extra, `${name}()`, 'It takes no options; ilike() ignores case.');
    return apply(match, operand, pattern);
  };
}

function textMatch(name: string, before: string, after: string): TextMatch {
  const prepare: Prepare = (text, type, place) => before + escapePattern(prepareText(text, type, place)) + after;
  const place = `${name}()`;
  const exact = operator(name, ' LIKE ', prepare);
  const anyCase = operator(name, ' ILIKE ', prepare);
  // Where the text to look for is an expression, only the server knows it, so the server escapes it.
  const escapedByServer = withMeaning(
    ['pattern', before, after],
    form('atom', `('${before}' || regexp_replace(`, String.raw`, E'[\\\\%_]', E'\\\\\\&', 'g') || '${after}')`),
  );
  return (operand, text, options) => {
    const given = unwrap(text);
    if (given === OMITTED) return OMITTED;
    const { ignoreCase } = readOptions(options, MATCH_OPTIONS, place);
    const match = ignoreCase ? anyCase : exact;
    if (!isNode(given)) return withValue(match, operand, given);
    return withFragment(match, operand, branch(escapedByServer, [asOperand(given, placeOf(name, operand))]));
  };
}

function prepareText(text: unknown, _type: unknown, place: Place): string {
  if (typeof text !== 'string') throw unexpectedOptional(refuseNull(text, place), place, 'a string');
  return checkValue(text, place) as string;
}

const WILDCARD = /[\\%_]/;

function escapePattern(text: string): string {
  return WILDCARD.test(text) ? text.replace(/[\\%_]/g, '\\$&') : text;
}
