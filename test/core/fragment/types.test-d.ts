import type { Pool, QueryConfig } from 'pg';
import { compile, isFragment, join, optional, sql, when, type Fragment, type Value } from 'sqlweave';
import { expectTypeOf, test } from 'vitest';

declare const pool: Pool;
declare const maybeText: string | undefined;
declare const anything: unknown;

test('a template carries its claim and reads no table', () => {
  expectTypeOf(sql<number>`1`).toEqualTypeOf<Fragment<number, never>>();
  expectTypeOf(sql`1`).toEqualTypeOf<Fragment<unknown, never>>();
  expectTypeOf(sql<number>`1`).toExtend<Fragment>();
  expectTypeOf(sql<number>`1`).not.toExtend<Fragment<string>>();
});

test('a fragment is a query config, and a query config is no fragment', () => {
  expectTypeOf(sql`1`).toExtend<QueryConfig>();
  expectTypeOf(sql`1`.values).toEqualTypeOf<unknown[]>();
  expectTypeOf(compile(sql`1`)).not.toExtend<Fragment>();
  expectTypeOf(pool.query<{ id: number }>(sql`select 1 as id`))
    .resolves.toHaveProperty('rows')
    .toEqualTypeOf<{ id: number }[]>();
});

test('a fragment is read-only', () => {
  // @ts-expect-error -- text has no setter
  sql`1`.text = '2';
});

test('Value is what pg sends faithfully', () => {
  expectTypeOf<string | number | bigint | boolean | null | Date | Uint8Array | Buffer>().toExtend<Value>();
  expectTypeOf<{ toPostgres(): string }>().toExtend<Value>();
  expectTypeOf<readonly (readonly (number | null)[])[]>().toExtend<Value>();
  expectTypeOf<undefined>().not.toExtend<Value>();
  expectTypeOf<(string | undefined)[]>().not.toExtend<Value>();
  expectTypeOf<Map<string, string>>().not.toExtend<Value>();
  expectTypeOf<Set<string>>().not.toExtend<Value>();
  expectTypeOf<() => string>().not.toExtend<Value>();
});

test('a template takes only values and fragments', () => {
  expectTypeOf(sql`${1} ${[null, 'a']} ${sql.id('a')}`).toExtend<Fragment>();
  // @ts-expect-error -- may be undefined
  void sql`${maybeText}`;
  // @ts-expect-error -- needs sql.json
  void sql`${{ a: 1 }}`;
  // @ts-expect-error -- needs await
  void sql`${Promise.resolve(1)}`;
  // @ts-expect-error -- needs the two-argument form
  void sql`${optional(maybeText)}`;
  // @ts-expect-error -- a string is no template
  sql('select 1');
});

test('the members of sql are a closed list', () => {
  expectTypeOf<keyof typeof sql>().toEqualTypeOf<'raw' | 'id' | 'json' | 'literal' | 'values' | 'set' | 'empty'>();
});

test('rows and changes may be typed by an interface', () => {
  interface User {
    name: string;
    age?: number;
  }
  const user: User = { name: 'Ada' };
  expectTypeOf(sql.values([user], { only: ['name'], missing: 'default' })).toExtend<Fragment>();
  expectTypeOf(sql.set(user, { only: ['age'] })).toExtend<Fragment>();
  expectTypeOf(sql.json(user)).toExtend<Fragment>();
  // @ts-expect-error -- not a key of the changes
  sql.set(user, { only: ['nmae'] });
  // @ts-expect-error -- 'default' is the one choice
  sql.values([user], { missing: 'null' });
  // @ts-expect-error -- needs sql.json
  sql.set({ settings: { a: 1 } });
});

test('text is never taken where a fragment is meant', () => {
  // @ts-expect-error -- the separator is a fragment
  join([1, 2], ' or ');
  // @ts-expect-error -- so is the body
  when(true, 'a = 1');
});

test('isFragment narrows', () => {
  if (isFragment(anything)) expectTypeOf(anything).toExtend<Fragment>();
});
