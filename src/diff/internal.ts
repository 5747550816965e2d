// What writing migrations uses of `sqlweave/diff`. None of it is published.
export { compare } from './compare.js';
export type { CompareOptions } from './compare.js';
export type { Scope } from './scope.js';
export { isPassingName, literal } from './text.js';
export { respelt } from './respelt.js';
