import { eq, sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { expectTypeOf, test } from 'vitest';
import { people, postTags, posts, seats, tags } from './tables.js';

declare const db: Database;
type Person = { id: number; name: string; age: number | null; role: string; size: number };

test('a repository is typed by its table', async () => {
  const all = repository(db, people);
  expectTypeOf(await all.find(1)).toEqualTypeOf<Person | undefined>();
  expectTypeOf(await all.update(1, { age: null })).toEqualTypeOf<Person>();
  expectTypeOf(await all.insertMany([{ name: 'a' }])).toEqualTypeOf<number>();
  expectTypeOf(await all.updateMany([{ id: 1, age: 2 }], { returning: true })).toEqualTypeOf<Person[]>();
  // @ts-expect-error The key is a number.
  await all.find('1');
  // @ts-expect-error The name is required.
  await all.insert({ age: 1 });
  // @ts-expect-error The column is generated.
  await all.update(1, { size: 1 });
  // @ts-expect-error The column is another table's.
  await all.findMany({ where: eq(posts.id, 1) });
  // @ts-expect-error The column is another table's.
  await all.upsert({ name: 'a' }, { on: [posts.id] });
});

test('a scope gives its part of a key or a row', async () => {
  const hall = repository(db, seats, { scope: { hall: 1 } });
  expectTypeOf(await hall.insert({ code: 'a' })).toEqualTypeOf<{ hall: number; code: string; guest: string | null }>();
  await hall.find({ code: 'a' });
  // @ts-expect-error Without a scope, the hall is required.
  await repository(db, seats).find({ code: 'a' });
  // @ts-expect-error The hall is a number.
  repository(db, seats, { scope: { hall: '1' } });
  // @ts-expect-error There is no such column.
  repository(db, seats, { scope: { nope: 1 } });
});

test('a loader is typed by its columns', async () => {
  const tagsOf = loader(db, tags.id, { through: { from: postTags.postId, to: postTags.tagId } });
  expectTypeOf(await tagsOf.all(1)).toEqualTypeOf<{ id: number; label: string }[]>();
  expectTypeOf(await loader(db, people.name).maybeOne(null)).toEqualTypeOf<Person | undefined>();
  expectTypeOf(loader(db, people.id)).not.toHaveProperty('add');
  // @ts-expect-error A tag's key is a number.
  await tagsOf.add(1, ['x']);
  // @ts-expect-error The key lacks a part.
  await loader(db, [seats.hall, seats.code]).one({ hall: 1 });
  // @ts-expect-error The column is another table's.
  loader(db, people.id, { where: eq(posts.id, 1) });
});

test('limits change no result', async () => {
  const limits = { signal: AbortSignal.abort(), timeout: 5 };
  const all = repository(db, people, limits);
  expectTypeOf(await all.find(1, limits)).toEqualTypeOf<Person | undefined>();
  expectTypeOf(await all.findMany({ limit: 1, ...limits })).toEqualTypeOf<Person[]>();
  expectTypeOf(await all.insertMany([], { returning: true, ...limits })).toEqualTypeOf<Person[]>();
  expectTypeOf(await loader(db, people.id, limits).one(1)).toEqualTypeOf<Person>();
  expectTypeOf([1, 2].map(all.find)).toEqualTypeOf<Promise<Person | undefined>[]>();
  // @ts-expect-error A statement is not run.
  all.sql.findMany({ timeout: 5 });
  // @ts-expect-error The limits come after the condition.
  await all.count({ timeout: 5 });
});

test('`set` and `onConflict` are typed by the table', async () => {
  const all = repository(db, people);
  expectTypeOf(await all.insertMany([], { onConflict: 'ignore' })).toEqualTypeOf<number>();
  await all.upsertMany([], { set: (excluded) => ({ age: sql`${people.age} + ${excluded.age}`, role: excluded.name }) });
  await all.upsert({ name: 'a' }, { set: { age: null, role: people.name } });
  // @ts-expect-error The age is a number.
  await all.upsertMany([], { set: (excluded) => ({ age: excluded.name }) });
  // @ts-expect-error The column is generated.
  await all.upsert({ name: 'a' }, { set: { size: 1 } });
  // @ts-expect-error The column is another table's.
  await all.upsert({ name: 'a' }, { set: { age: posts.id } });
  // @ts-expect-error Only an insert can ignore a conflict.
  await all.upsertMany([], { onConflict: 'ignore' });
  // @ts-expect-error It changes no stored row.
  await all.findOrInsert({ name: 'a' }, { set: { age: 1 } });
});
