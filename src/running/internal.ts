// What running a query means on any database. It has no entry of its own.

export { reporter, requireCallback, runAside } from './callbacks.js';
export type { QueryEvent, Report, Reporting } from './callbacks.js';
export { closed, commitUnknown, endedByOthers, rolledBack } from './outcomes.js';
export { IN_FAILED_TRANSACTION, QueryError, offsetOfPosition } from './query-error.js';
export type { ServerError } from './query-error.js';
export { Queue, inTurn } from './queue.js';
export type { Checked, ColumnOf, RowOf } from './rows.js';
export { shared } from './shared.js';
export { singleOf } from './single.js';
export type { SingleCaller } from './single.js';
export { SQLITE_DATABASE, SQLITE_NOTATION } from './sqlite.js';
export type { Notation, Prepare, SqliteDatabase } from './sqlite.js';
export { SCHEMA, keyOf, validateRows } from './validation.js';
export type { Schema } from './validation.js';
