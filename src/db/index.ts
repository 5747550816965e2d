export { database } from './database.js';
export { QueryError } from './errors.js';
export type {
  CopyOptions,
  Database,
  DatabaseOptions,
  Plan,
  PlanNode,
  QueryOptions,
  StreamOptions,
  TransactionOptions,
} from './types.js';
export type { QueryEvent } from './connection.js';
export type { QueryTrace, TransactionTrace } from './tracing.js';
export type { CancelOptions, Queryable } from '../driver/internal.js';
