export { isPool, isServerError, textBefore } from './targets.js';
export type { Queryable, ServerError } from './targets.js';
export type { CancelOptions } from './cancel-options.js';
export type { Client, Pool, QueryConfig, QueryResult, TypeParsers } from './pg.js';
export { cancelUntil } from './cancel.js';
export { PreparedStatements } from './prepared.js';
export { uniqueName } from './names.js';
export { Lock, inTurn } from './queue.js';
