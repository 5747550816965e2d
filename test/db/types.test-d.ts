import type pg from 'pg';
import { sql } from 'sqlweave';
import { database, type Database, type QueryEvent, type QueryTrace, type TransactionTrace } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import * as v from 'valibot';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

type User = { id: number; name: string };

declare const db: Database;
const users = sql<User>`select id, name from users`;
const unclaimed = sql`select 1`;

test('it takes a pool, a client or a recorder', () => {
  expectTypeOf<pg.Pool | pg.Client | pg.PoolClient>().toExtend<Parameters<typeof database>[0]>();
  expectTypeOf(database(recorder())).toExtend<Database>();
  expectTypeOf(database({} as pg.Pool)).toExtend<Database>();
  expectTypeOf(database({} as pg.Pool)).toExtend<Pick<pg.Pool, 'query'>>();
});

test("results follow the fragment's claim", () => {
  expectTypeOf(db.all(users)).resolves.toEqualTypeOf<User[]>();
  expectTypeOf(db.one(users)).resolves.toEqualTypeOf<User>();
  expectTypeOf(db.maybeOne(users)).resolves.toEqualTypeOf<User | undefined>();
  expectTypeOf(db.value(sql<{ count: bigint }>`select count(*)`)).resolves.toEqualTypeOf<bigint>();
  expectTypeOf(db.value(sql<Date>`select now()`)).resolves.toEqualTypeOf<Date>();
  expectTypeOf(db.run(users)).resolves.toEqualTypeOf<number>();
  expectTypeOf(db.stream(users)).toEqualTypeOf<AsyncGenerator<User, void, undefined>>();
  expectTypeOf(db.transaction((tx) => tx.one(users))).resolves.toEqualTypeOf<User>();
  expectTypeOf(db.pipeline([users, unclaimed])).resolves.toEqualTypeOf<[User[], Record<string, unknown>[]]>();
});

test('with no claim, nothing is any', () => {
  expectTypeOf(db.one(unclaimed)).resolves.toEqualTypeOf<Record<string, unknown>>();
  expectTypeOf(db.value(unclaimed)).resolves.toBeUnknown();
});

test("a schema's output wins over the claim", () => {
  const schema = z.object({ id: z.number().transform(String) });
  expectTypeOf(db.all(users, { schema })).resolves.toEqualTypeOf<{ id: string }[]>();
  expectTypeOf(db.one(users, { schema: v.object({ id: v.number() }) })).resolves.toEqualTypeOf<{ id: number }>();
  expectTypeOf(db.value(unclaimed, { schema: z.bigint() })).resolves.toEqualTypeOf<bigint>();
});

test('misuse does not compile', () => {
  // @ts-expect-error a string is no fragment
  void db.all('select 1');
  // @ts-expect-error run() has no rows to check
  void db.run(users, { schema: z.number() });
  // @ts-expect-error no such level
  void db.transaction(() => {}, { isolation: 'snapshot' });
  // @ts-expect-error a setting can't be missing
  void db.transaction(() => {}, { settings: { 'app.tenant': undefined } });
});

test('the options of a service', () => {
  const pool = {} as pg.Pool;
  expectTypeOf(database(pool, { bigint: 'number', camelCase: true, ambient: true, timeout: 5 })).toExtend<Database>();
  expectTypeOf(db.afterCommit(async () => 1)).toBeVoid();
  expectTypeOf(db.transaction((tx) => tx.one(users, { label: 'a' }), { label: 'b' })).resolves.toEqualTypeOf<User>();
  expectTypeOf<QueryEvent['label']>().toEqualTypeOf<string | undefined>();
  expectTypeOf<keyof QueryTrace>().toEqualTypeOf<'text' | 'label' | 'rowCount' | 'error'>();
  expectTypeOf<keyof TransactionTrace>().toEqualTypeOf<'label' | 'isSavepoint' | 'attempt' | 'error'>();
  // @ts-expect-error no such form
  database(pool, { bigint: 'float' });
  // @ts-expect-error a transaction's callback has no limit
  void db.transaction(() => {}, { timeout: 5 });
  // @ts-expect-error work that has already begun is no callback
  db.afterCommit(db.run(users));
});
