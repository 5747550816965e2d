// All that the package knows of `pg`. It has no entry of its own, and never imports `pg`.

// Recognising and borrowing a connection
export { DATABASE, KEEPS_KEYS, LENDERS, refuseUnsupported, requireTarget, targetKind } from './targets.js';
export type { Queryable } from './targets.js';
export { borrow, sizeOfPool } from './borrow.js';
export type { Exchange, Loan } from './loan.js';

// Queries and results
export type { Client, QueryConfig, QueryResult, TypeParsers } from './pg.js';
export { PreparedStatements } from './prepared.js';
export { describeEach } from './describe.js';
export type { Described } from './describe.js';
export { uniqueName } from './names.js';
export { emptyResult, refuseDuplicateColumns } from './results.js';
export { describeDirectly, isDirect, queryDirectly } from './direct.js';
export { canCompileRows, rowMaker } from './rows.js';
export type { Row, RowMaker } from './rows.js';
export { CopyIn, SourceFailure, copyOut } from './copy.js';
export type { Chunks, Valve } from './copy.js';

// Cancelling
export { cancelUntil } from './cancel.js';
export { GRACE_MS, settlesWithin } from './grace.js';
export { CANCEL_OPTIONS } from './cancel-options.js';
export type { CancelOptions } from './cancel-options.js';

// Errors
export { connectionFailed, isServerError } from './errors.js';
export { refusedParameter } from './errors.js';
