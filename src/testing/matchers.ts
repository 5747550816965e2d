import { SqlweaveError } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import type { Named } from '../core/internal.js';
import type { Queryable } from '../driver/internal.js';

import { containSql, matchSql, requireCondition } from './compare.js';
import type { Verdict } from './compare.js';
import { guardTable } from './guard/matcher.js';
import type { QueryLike } from './query.js';
import { beValidSql } from './validity.js';

/**
 * The matchers, as `expect(query)` has them. They compare tokens: whitespace, comments and the case of bare words don't
 * count. Text that comes without `values` matches whatever the values are.
 */
export interface SqlMatchers<Result = void> {
  /** The whole query has this text and these values. */
  toMatchSql(expected: string | QueryLike, values?: readonly unknown[]): Result;
  /** This SQL stands anywhere in the query, whatever its `$n`s are there. */
  toContainSql(part: string | QueryLike, values?: readonly unknown[]): Result;
  /** This condition is ANDed into the outer `WHERE`, in every branch of a `UNION`. */
  toRequireCondition(condition: string | QueryLike, values?: readonly unknown[]): Result;
  /** Each read, update and delete of the table, anywhere in the query, is limited to rows whose column has this value. */
  toGuardTable(table: string | Named, column: string | Fragment, value: unknown): Result;
  /** The server can plan the query. Nothing runs. Await it. */
  toBeValidSql(database: Queryable | SqliteDatabase): Promise<void>;
}

/** Written out, since a user's declaration file can't name the type that `sqlweave/sqlite` has for it. */
type SqliteDatabase = { readonly '~sqlweave.sqlite': true };

type Compare = (received: unknown, expected: string | QueryLike, values?: readonly unknown[]) => Verdict;

/** For `expect.extend`, in Vitest or Jest. */
export const matchers: {
  toMatchSql: Compare;
  toContainSql: Compare;
  toRequireCondition: Compare;
  toGuardTable: (received: unknown, table: string | Named, column: string | Fragment, value: unknown) => Verdict;
  toBeValidSql: (received: unknown, database: Queryable | SqliteDatabase) => Promise<Verdict>;
} = {
  toMatchSql: (received, expected, values) => matchSql(received, expected, values, 'toMatchSql()'),
  toContainSql: containSql,
  toRequireCondition: requireCondition,
  toGuardTable: guardTable,
  toBeValidSql: beValidSql,
};

/**
 * `toMatchSql` for `node:test` and any other runner.
 *
 * @throws `SQL_MISMATCH`, with a diff as its message.
 */
export function assertSql(query: QueryLike, expected: string | QueryLike, values?: readonly unknown[]): void {
  const { pass, message } = matchSql(query, expected, values, 'assertSql()');
  if (!pass) throw new SqlweaveError('SQL_MISMATCH', message());
}
