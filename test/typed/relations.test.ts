import { desc, eq, gt, not, sql } from 'sqlweave';
import { repository } from 'sqlweave/entity';
import { alias, belongsTo, createTable, from, hasMany, t, table, update } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useRig } from '../entity/rig.js';
import { LIBRARY, authorOf, authors, books, booksOf, chaptersOf, mentorOf, oneBookOf, tags } from './library.js';

const rig = useRig(
  LIBRARY.map((each) => createTable(each)),
  `truncate authors, books, chapters, tags, author_tags;
   insert into authors values (1, 1, null, null), (2, 1, null, 1), (3, 2, null, 1);
   insert into books values (1, 1, null, 1, 10, now(), null), (1, 2, null, 1, 40, now(), null), (2, 3, null, 1, 50, now(), null)`,
);
const idsOf = booksOf.orderBy(books.id).select({ id: books.id });
const code = (expected: string, message: RegExp) =>
  expect.objectContaining({ code: expected, message: expect.stringMatching(message) });

test('find, findOne and findMany each include in one query', async () => {
  const repo = repository(rig.db, authors, { scope: { tenant: 1 } });
  const include = { books: idsOf };
  const first = { id: 1, tenant: 1, rank: null, mentorId: null, books: [{ id: 1n }, { id: 2n }] };
  expect(await repo.find(1, { include })).toEqual(first);
  expect(await repo.findOne(eq(authors.id, 1), { include, timeout: 5000 })).toEqual(first);
  expect(await repo.findMany({ include, orderBy: authors.id })).toEqual([
    first,
    expect.objectContaining({ books: [] }),
  ]);
  expect(await rig.db.one(repo.sql.find(1, { include }))).toEqual(first);
  expect(await repo.find(3, { include })).toBeUndefined();
});

test('find still maps over keys, and findOne still refuses a second condition', async () => {
  const repo: any = repository(rig.db, authors);
  expect(await Promise.all([1, 2].map(repo.find))).toMatchObject([{ id: 1 }, { id: 2 }]);

  await expect(repo.findOne(eq(authors.id, 1), eq(authors.id, 2))).rejects.toThrow(/and\(\)/);
  expect(() => repo.sql.findOne(eq(authors.id, 1), eq(authors.id, 2))).toThrow(/and\(\)/);
});

test('a relation stands in any select, condition, sort and returning', async () => {
  const dear = booksOf.where(gt(books.price, 30));
  const query = from(authors).select({ id: authors.id, n: dear.count(), mentor: mentorOf.select({ id: authors.id }) });
  expect(await rig.db.all(query.where(dear.exists()))).toEqual([{ id: 1, n: 2, mentor: null }]);
  expect(await rig.db.all(query.where(not(dear.exists())).orderBy(dear.count(), desc(authors.id)))).toEqual([
    { id: 3, n: 0, mentor: { id: 1 } },
    { id: 2, n: 0, mentor: { id: 1 } },
  ]);
  const changed = update(authors).set({ rank: booksOf.count() }).where(eq(authors.id, 1));
  expect(await rig.db.one(changed.returning({ rank: authors.rank, books: idsOf.limit(1) }))).toEqual({
    rank: 3,
    books: [{ id: 1n }],
  });
});

test('a relation reads its own rows where the outer query has that table too', async () => {
  const query = from(books).innerJoin(authors, eq(authors.id, books.authorId)).select({ n: booksOf.count() });
  expect(await rig.db.all(query)).toEqual([{ n: 3 }, { n: 3 }, { n: 3 }]);
});

test('the server refuses a second row of hasOne', async () => {
  await expect(repository(rig.db, authors).find(1, { include: { book: oneBookOf } })).rejects.toMatchObject({
    code: '21000',
  });
});

test("a relation doesn't take an alias for its owner", async () => {
  const query = from(alias(authors, 'a')).select({ n: booksOf.count() as never });
  await expect(rig.db.all(query)).rejects.toMatchObject({ code: '42P01' });
});

test.each<[string, () => unknown, string, RegExp]>([
  ['a column with no foreign key', () => hasMany(books.rank).text, 'INVALID_DEFINITION', /no foreign key.*references/],
  ['a key to another table', () => belongsTo(books.authorId, tags).text, 'INVALID_DEFINITION', /no foreign key to/],
  ['columns of two tables', () => hasMany([books.id, authors.id]), 'INVALID_VALUE', /hasMany/],
  ['a limit of undefined', () => booksOf.limit(undefined as never), 'UNDEFINED_VALUE', /limit/i],
  ['an include that is a list', () => booksOf.include([authorOf] as never), 'INVALID_VALUE', /object of relations/],
  [
    "another table's relation",
    () => booksOf.include({ again: booksOf as never }).text,
    'INVALID_QUERY',
    /belongs to .*authors.*Include it there/,
  ],
  [
    'one at the wrong level of a repository',
    () => repository(rig.db, authors).sql.findMany({ include: { chapters: chaptersOf as never } }).text,
    'INVALID_QUERY',
    /belongs to .*books/,
  ],
])('%s is refused', (_, make, expected, message) => {
  expect(make).toThrow(code(expected, message));
});

test('tables of one name in two schemas relate', async () => {
  await rig.stored(
    'create schema old; create table old.authors (id int, current_id int); insert into old.authors values (7, 2)',
  );
  const old = table(['old', 'authors'], { id: t.integer(), current_id: t.integer().references(() => authors.id) });
  const query = from(authors)
    .select({ n: hasMany(old.current_id).count() })
    .orderBy(sql`${authors.id}`);
  expect(await rig.db.all(query)).toEqual([{ n: 0 }, { n: 1 }, { n: 0 }]);
});
