import { relations } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';

const authors = pgTable('authors', { id: integer().primaryKey(), name: text().notNull() });
const posts = pgTable('posts', {
  id: integer().primaryKey(),
  authorId: integer('author_id').notNull(),
  title: text().notNull(),
  createdAt: timestamp('created_at', { withTimezone: true }).notNull(),
});
const tags = pgTable('tags', { id: integer().primaryKey(), name: text().notNull() });
const postTags = pgTable('post_tags', { postId: integer('post_id').notNull(), tagId: integer('tag_id').notNull() });

const schema = {
  ...{ authors, posts, tags, postTags },
  ofAuthors: relations(authors, ({ many }) => ({ posts: many(posts) })),
  ofPosts: relations(posts, ({ one, many }) => ({
    author: one(authors, { fields: [posts.authorId], references: [authors.id] }),
    tags: many(postTags),
  })),
  ofPostTags: relations(postTags, ({ one }) => ({
    post: one(posts, { fields: [postTags.postId], references: [posts.id] }),
    tag: one(tags, { fields: [postTags.tagId], references: [tags.id] }),
  })),
};

export function connect(pool) {
  const db = drizzle(pool, { schema });
  const read = (limit) =>
    db.query.authors.findMany({
      orderBy: authors.id,
      limit,
      with: {
        posts: { orderBy: posts.id, with: { tags: { columns: {}, orderBy: postTags.tagId, with: { tag: true } } } },
      },
    });
  return {
    build(limit) {
      const { sql, params } = read(limit).toSQL();
      return { text: sql, values: params };
    },
    read,
    /** Each tag comes inside its link's row. Taking it out is not timed. */
    plain: (rows) =>
      rows.map((author) => ({
        ...author,
        posts: author.posts.map((post) => ({ ...post, tags: post.tags.map(({ tag }) => tag) })),
      })),
  };
}
