export { database } from './database.js';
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
export type { QueryTrace, TransactionTrace } from './tracing.js';
export type { CancelOptions, Queryable } from '../driver/internal.js';
export { QueryError } from '../running/internal.js';
export type { QueryEvent } from '../running/internal.js';
