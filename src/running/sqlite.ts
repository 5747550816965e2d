import type { CompiledQuery } from '../core/index.js';

// How the other entries know what `sqlweave/sqlite` gives, and use it, without importing it.

/** Its `database()` and its `tx` hold a `Prepare` under this key. */
export const SQLITE_DATABASE = Symbol.for('sqlweave.sqlite.database');
export interface SqliteDatabase {
  /** Exists in types only. */
  readonly '~sqlweave.sqlite': true;
}
/** Gives SQLite's complaint about a statement, if it has one. Nothing runs. */
export type Prepare = (query: unknown) => Promise<string | undefined>;

/** What its `compile()` gives holds a `Notation` under this key. */
export const SQLITE_NOTATION = Symbol.for('sqlweave.sqlite.notation');
export interface Notation {
  /** SQLite's text, or that of a fragment, with `$n` and double quotes, which is how the matchers read SQL. */
  query(query: object): CompiledQuery;
  /** A value as it is sent. */
  value(value: unknown): unknown;
}
