// What other layers use of `sqlweave/db`. None of it is published.

export { enclosing, outsideCurrent, startedIn } from './context.js';
export { withDeadline } from './deadline.js';
export { LIMITS_LEFT } from './options.js';
export type { Attempt } from './context.js';
export { Job } from './jobs.js';
export { inEitherForm } from './forms.js';
export { SCHEMA, keyOf } from './validation.js';
export type { Schema } from './validation.js';

export { statementOf } from './statement.js';
