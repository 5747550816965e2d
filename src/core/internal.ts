// What the other layers use of the core. None of it is published.

// Reading SQL
export { codeTokens, nextToken, spelling, unquoted } from './text/lexer.js';
export type { Token } from './text/lexer.js';
export { BRACKETS, nest, nestedCode } from './text/nesting.js';
export type { Nested } from './text/nesting.js';
export { controlOf, splitStatements } from './text/statements.js';
export type { Statement } from './text/statements.js';
export { toCamelCase } from './text/casing.js';
export { isWrite } from './text/verbs.js';

// Fragments
export {
  annotate,
  compilePart,
  holdsJoin,
  inline,
  isAbsent,
  isCondition,
  means,
  rankOf,
  typeOf,
  usesJoin,
} from './fragment/metadata.js';
export { holdersAt, holdsType, mentions, sharingTerms } from './fragment/walk.js';
export { unwrap } from './helpers/optional.js';
export { Deferred } from './fragment/deferred.js';
export { BRAND, ITEMS, NAME } from './fragment/brand.js';
export type { Count, Term } from './helpers/clauses.js';
export type { ExpressionType, Named, UseWhen } from './types.js';

// Trees, for a writer of another database's SQL
export { compileTree, write } from './compile/compiler.js';
export { isDropped, joinUsesIn } from './compile/joins.js';
export { form } from './fragment/form.js';
export type { Form } from './fragment/form.js';
export type { DeclaredColumn, Meaning } from './fragment/meaning.js';
export { branch, parameter } from './fragment/node.js';
export type { Node } from './fragment/node.js';
export { withChildren, withTexts } from './fragment/rewrite.js';
export { requireNode } from './fragment/splice.js';
export { columnNamed } from './helpers/identifiers.js';

// Values, and their text
export { isRecord } from './helpers/records.js';
export { checkDimension, checkValue, copyOfValue } from './values.js';
export { MAX_NAME_BYTES, MAX_PARAMETERS, checkParameterCount, exceedsBytes, isStorable } from './limits.js';
export { stringifyJson } from './helpers/json.js';
export { arrayLiteral, hexOf, serverText } from './text/value-text.js';
export { inlineValues } from './helpers/literals.js';
export { utcText } from './text/time-text.js';

// Arguments and options
export { COMBINE_CONDITIONS, refuseExtra } from './arguments.js';
export { listOf, oneOf, orNull, readOptions, recordOf, wholeNumber } from './options.js';
export { ANY_OBJECT, ANY_STRING, CALLBACK, CHECKED_ON_USE, FLAG, STRINGS, TRUE_OR_FALSE } from './options.js';
export type { Rule, Rules } from './options.js';

// Errors
export { excerpt, kindOf, refusal, shareAcrossCopies, tagOf } from './errors.js';

export { lineAt, withCaret } from './text/caret.js';

export { HASH_LENGTH, hash } from './hash.js';
export { memoize } from './cache.js';
