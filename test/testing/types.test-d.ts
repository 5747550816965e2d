import type { Client, Pool, PoolClient } from 'pg';
import { eq, sql } from 'sqlweave';
import { assertSql, combinations, formatSql, recorder, withRollback } from 'sqlweave/testing';
import { alias, t, table } from 'sqlweave/typed';
import { expect, expectTypeOf, test } from 'vitest';

declare const pool: Pool;
declare const client: Client;
const query = sql`select 1`;

test('the matchers are on expect', () => {
  expect(query).toMatchSql('select $1', [1] as const);
  expect(query).not.toContainSql(eq('a', 1));
  expect(query).toRequireCondition({ text: 'a' });
  expectTypeOf(expect(query).not.toBeValidSql(pool)).toEqualTypeOf<Promise<void>>();
  // @ts-expect-error a number is no SQL
  expect(query).toMatchSql(1);
  // @ts-expect-error values come in an array
  expect(query).toMatchSql('select $1', 1);
  // @ts-expect-error a URL is no client
  void expect(query).toBeValidSql('postgres://');
});

test('toGuardTable takes names, or a declared table and column', () => {
  const users = table('users', { tenantId: t.integer('tenant_id') });
  expectTypeOf(expect(query).toGuardTable('users', 'tenant_id', 7)).toBeVoid();
  expect(query).not.toGuardTable(users, users.tenantId, 7);
  expect(query).toGuardTable(alias(users, 'u'), sql.id('tenant_id'), 7);
  // @ts-expect-error the value is needed
  expect(query).toGuardTable('users', 'tenant_id');
  // @ts-expect-error a number is no table
  expect(query).toGuardTable(7, 'tenant_id', 7);
  // @ts-expect-error one column at a time
  expect(query).toGuardTable('users', ['tenant_id'], 7);
});

test('assertSql and formatSql take a query', () => {
  expectTypeOf(formatSql(query)).toBeString();
  // @ts-expect-error the query comes first
  assertSql('select 1', query);
});

test('each key of a combination is optional', () => {
  expectTypeOf(combinations({ name: 'a', age: 9 })).toEqualTypeOf<Iterable<{ name?: string; age?: number }>>();
});

test('a recorder gives the rows that are claimed', async () => {
  expectTypeOf((await recorder().query<{ id: number }>(query)).rows).toEqualTypeOf<{ id: number }[]>();
  // @ts-expect-error a result is an array of rows
  recorder({ id: 1 });
});

test('a recorder takes counts, and may skip transactions', () => {
  recorder({ rowCount: 1 }, { rows: [{ id: 1 }], rowCount: undefined }, [], new Error());
  expectTypeOf(recorder.skipTransactions<Pool>({ rowCount: 1 })).toEqualTypeOf(recorder<Pool>());
  // @ts-expect-error a count is a number
  recorder.skipTransactions({ rowCount: '1' });
});

test('withRollback infers its client and its result', () => {
  const withPool = withRollback(pool, async (inner) => {
    expectTypeOf(inner).toExtend<PoolClient>();
    return inner.escapeLiteral('a');
  });
  expectTypeOf(withPool).toEqualTypeOf<Promise<string>>();
  expectTypeOf(withRollback(client, (inner) => inner)).toEqualTypeOf<Promise<Client>>();
});
