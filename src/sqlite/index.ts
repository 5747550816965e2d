export { compile } from './compile.js';
export { database } from './database.js';
export type { Database, DatabaseOptions, Handle, QueryOptions, TransactionOptions } from './types.js';
export { QueryError } from '../running/internal.js';
export type { QueryEvent } from '../running/internal.js';
