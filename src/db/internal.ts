// What other layers use of `sqlweave/db`. None of it is published.

export { outsideCurrent } from './transaction.js';
export { SCHEMA, keyOf } from './validation.js';
export type { Schema } from './validation.js';
