// What other layers use of `sqlweave/db`. None of it is published.

export { enclosing, outsideCurrent, startedIn } from './context.js';
export { withDeadline } from './deadline.js';
export { LIMITS_LEFT } from './options.js';
export type { Attempt } from './context.js';
export { Job } from './jobs.js';
export { inEitherForm, runsOnCitus } from './forms.js';

export { statementOf } from './statement.js';
export { Reading } from './row-source.js';
export type { RowSource } from './row-source.js';
export { listOfNames } from './copy-columns.js';
export { IS_PGLITE, RAW_COPY } from './copy-from.js';
export type { RawCopy } from './copy-from.js';
