// What the other layers use of the core. None of it is published.

// Reading SQL
export { codeTokens, nextToken, spelling, tokenize, unquoted } from './text/lexer.js';
export type { Token } from './text/lexer.js';
export { controlOf, splitStatements } from './text/statements.js';
export type { Statement } from './text/statements.js';

// Fragments
export { annotate, inline, isAbsent, rankOf, typeOf } from './fragment/metadata.js';
export { Deferred } from './fragment/deferred.js';
export { NAME } from './fragment/splice.js';
export type { Count, Term } from './helpers/clauses.js';
export type { ExpressionType, Named } from './types.js';

// Values and options
export { stringifyJson } from './helpers/json.js';
export { checkParameterCount, exceedsBytes, isStorable } from './limits.js';
export { hexOf, pad, serverText } from './helpers/literals.js';
export { COMBINE_CONDITIONS, checkOptions, refuseExtra } from './options.js';
export { checkDimension, checkValue } from './values.js';

// Errors
export { excerpt, kindOf, refusal, shareAcrossCopies, tagOf } from './errors.js';

export { HASH_LENGTH, hash } from './hash.js';
export { memoize } from './cache.js';
