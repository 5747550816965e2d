import { eq, exists, gt } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { belongsTo, from, hasMany, insertInto, t, table, update } from 'sqlweave/typed';
import type { Column, ColumnBuilder, Insert, Row, Table } from 'sqlweave/typed';
import { expectTypeOf, test } from 'vitest';
import {
  authorOf,
  authors,
  bookOf,
  books,
  booksOf,
  chapters,
  chaptersOf,
  mentorOf,
  oneBookOf,
  tags,
  tagsOf,
} from './library.js';

declare const db: Database;
type Author = { id: number; tenant: number; rank: number | null; mentorId: number | null };

test('what a row includes', async () => {
  const [row] = await repository(db, authors).findMany({
    include: {
      books: booksOf.select({ id: books.id }).include({ author: authorOf, count: chaptersOf.count() }),
      first: oneBookOf.select({ price: books.price }),
      mentor: mentorOf,
      tags: tagsOf.where(gt(tags.rank, authors.rank)),
    },
  });
  expectTypeOf(row!).toEqualTypeOf<{
    id: number;
    tenant: number;
    rank: number | null;
    mentorId: number | null;
    books: { id: bigint; author: Author; count: number }[];
    first: { price: string } | null;
    mentor: Author | null;
    tags: { id: string; rank: number | null }[];
  }>();
  expectTypeOf(await repository(db, authors).find(1)).toEqualTypeOf<Author | undefined>();
  const found = await repository(db, chapters).find(1, { include: { book: bookOf } });
  expectTypeOf(found!.book).toEqualTypeOf<Row<typeof books> | null>();
});

test('a parent may be missing after a filter, or an outer join', async () => {
  const selected = from(books).select({ sure: authorOf, filtered: authorOf.where(eq(authors.id, 1)) });
  expectTypeOf(await db.one(selected)).toEqualTypeOf<{ sure: Author; filtered: Author | null }>();
  const joined = from(tags).leftJoin(books, eq(books.rank, tags.rank)).select({ author: authorOf });
  expectTypeOf(await db.one(joined)).toEqualTypeOf<{ author: Author | null }>();
});

test("a relation stands only where its owner's row is", () => {
  // @ts-expect-error -- it is a book's

  void repository(db, authors).findMany({ include: { author: authorOf } });
  // @ts-expect-error -- authors is not in FROM
  from(tags).select({ books: booksOf });
  // @ts-expect-error -- chapters is not read here
  booksOf.where(eq(chapters.id, 1));
});

test('tables may refer to each other, with or without an annotation', async () => {
  const teams = table('teams', { id: t.integer(), captain: t.integer().references(() => players.id) });
  const players = table('players', { id: t.integer(), team: t.integer().references(() => teams.id) });
  const nodes = table('nodes', { id: t.integer(), up: t.integer().references((): Column<number> => nodes.id) });
  const row = await db.one(from(teams).select({ captain: belongsTo(teams.captain), all: hasMany(players.team) }));
  expectTypeOf(row).toEqualTypeOf<{ captain: { id: number; team: number }; all: { id: number; team: number }[] }>();
  expectTypeOf<Row<typeof nodes>>().toEqualTypeOf<{ id: number; up: number }>();
});

test('a builder with a reference or numbers is still a plain one', () => {
  type Shapes = { id: ColumnBuilder<number>; price: ColumnBuilder<string> };
  const shapes = { id: t.integer().references(() => authors.id), price: t.numeric() } satisfies Shapes;

  const declared: Table<'x', Shapes> = table('x', shapes);
  insertInto(declared).values({ id: 1, price: '1' });
  expectTypeOf<Insert<typeof declared>>().toEqualTypeOf<{ id: number; price: string }>();
  expectTypeOf<Insert<typeof books>['price']>().toEqualTypeOf<string>();
});

test('an embedded record', async () => {
  const users = table('users', {
    home: t.embed({ city: t.text(), zip: t.numeric().nullable() }),
    work: t.embed({ city: t.text() }).nullable(),
    made: t
      .timestamp()
      .asDate()
      .onInsert(() => new Date()),
  });
  expectTypeOf<Row<typeof users>>().toEqualTypeOf<{
    home: { city: string; zip: string | null };
    work: { city: string } | null;
    made: Date;
  }>();
  const cities = from(users).select({ home: users.home.city, work: users.work.city });
  expectTypeOf(await db.one(cities)).toEqualTypeOf<{ home: string; work: string | null }>();
  insertInto(users).values({ home: { city: 'a', zip: 1 } });
  update(users).set({ home: { zip: null }, work: null });
  // @ts-expect-error -- the city is missing
  insertInto(users).values({ home: {} });
  // @ts-expect-error -- a city is text
  eq(users.home.city, 1);
});

test('a number stands for a numeric, and for no other string', () => {
  gt(books.price, 30);
  gt(books.rank, books.price);
  gt(fn.sum(books.price), 30);
  // @ts-expect-error -- an id is text
  gt(tags.id, 30);
  // @ts-expect-error -- an id is text
  insertInto(tags).values({ id: 1 });
});

test('a subquery with no .select() says so', () => {
  // @ts-expect-error -- it is no query yet
  exists(from(books));
  // @ts-expect-error -- it is no query yet
  from(books).asList();
  expectTypeOf(from(books).text).toHaveProperty('it is no query yet: call .select()');
});

test("in a total's row, a key may be NULL", async () => {
  const items = { tenant: books.tenant, count: fn.count(), level: fn.grouping(books.tenant) };
  type Totals = { tenant: number | null; count: number; level: number };
  expectTypeOf(await db.one(from(books).groupBy(fn.rollup(books.tenant)).select(items))).toEqualTypeOf<Totals>();
  const selected = from(books).select({ tenant: books.tenant });
  expectTypeOf(await db.one(selected.groupBy(fn.cube(books.tenant)))).toEqualTypeOf<{ tenant: number | null }>();
});
