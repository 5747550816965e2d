// What other layers use of `sqlweave/db`. None of it is published.
export { connectionFailed } from './errors.js';
export { outsideCurrent } from './transaction.js';
export { keyOf } from './validation.js';
export type { Schema } from './validation.js';
