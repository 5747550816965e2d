// What the other layers use of the core. None of it is published.

// Reading SQL
export { codeTokens, nextToken, spelling, tokenize, unquoted } from './lexer.js';
export type { Token } from './lexer.js';
export { controlOf, splitStatements } from './statements.js';
export type { Statement } from './statements.js';

// Fragments
export { annotate, inline, isAbsent, rankOf, typeOf } from './metadata.js';
export { Deferred } from './deferred.js';
export { NAME } from './splice.js';
export type { Count, Term } from './clauses.js';
export type { ExpressionType, Named } from './types.js';

// Values and options
export { stringifyJson } from './json.js';
export { checkParameterCount, exceedsBytes, isStorable } from './limits.js';
export { hexOf, pad, textOf as serverText } from './literals.js';
export { COMBINE_CONDITIONS, checkOptions, refuseExtra } from './options.js';
export { checkDimension, checkValue } from './values.js';

// Errors
export { excerpt, kindOf, refusal, shareAcrossCopies, tagOf } from './errors.js';

// The driver
export { isPool, isServerError, textBefore } from './driver.js';
export type { Queryable, ServerError } from './driver.js';
export type { CancelOptions } from './cancel-options.js';

export { HASH_LENGTH, hash } from './hash.js';
export { memoize } from './cache.js';
export { inTurn } from './turns.js';
