// Tables that relate in every way: by one column and by two, to themselves, and through a link.
import { belongsTo, foreignKey, hasMany, hasOne, primaryKey, t, table } from 'sqlweave/typed';

export const authors = table('authors', {
  id: t.integer().primaryKey(),
  tenant: t.integer(),
  rank: t.integer().nullable(),
  mentorId: t
    .integer()
    .named('mentor_id')
    .nullable()
    .references(() => authors.id),
});

export const books = table(
  'books',
  {
    tenant: t.integer(),
    id: t.bigint(),
    rank: t.integer().nullable(),
    authorId: t
      .integer()
      .named('author_id')
      .references(() => authors.id),
    price: t.numeric(),
    soldAt: t.timestamptz().named('sold_at'),
    cover: t.bytea().nullable(),
  },
  (columns) => [primaryKey(columns.tenant, columns.id)],
);

export const chapters = table(
  'chapters',
  {
    id: t.integer().primaryKey(),
    tenant: t.integer(),
    bookId: t.bigint().named('book_id').nullable(),
    rank: t.integer().nullable(),
  },
  (columns) => [foreignKey([columns.tenant, columns.bookId], () => [books.tenant, books.id])],
);

/** No tenant owns a tag. */
export const tags = table('tags', { id: t.text().primaryKey(), rank: t.integer().nullable() });

export const authorTags = table('author_tags', {
  tenant: t.integer(),
  authorId: t
    .integer()
    .named('author_id')
    .references(() => authors.id),
  tagId: t
    .text()
    .named('tag_id')
    .references(() => tags.id),
});

export const LIBRARY = [authors, books, chapters, tags, authorTags];

export const booksOf = hasMany(books.authorId);
export const oneBookOf = hasOne(books.authorId);
export const authorOf = belongsTo(books.authorId);
export const pupilsOf = hasMany(authors.mentorId);
export const mentorOf = belongsTo(authors.mentorId);
export const chaptersOf = hasMany([chapters.tenant, chapters.bookId]);
export const bookOf = belongsTo([chapters.tenant, chapters.bookId], books);
export const tagsOf = hasMany(tags.id, { through: { from: authorTags.authorId, to: authorTags.tagId } });
export const taggedBy = hasMany(authors.id, { through: { from: authorTags.tagId, to: authorTags.authorId } });
