// The source of truth: after a change here, `sqlweave migrate new --to` writes the migration. See the README.
import { sql } from 'sqlweave';
import { index, primaryKey, t, table } from 'sqlweave/typed';

export const authors = table('authors', {
  id: t.integer().identity().primaryKey(),
  name: t.text().unique(),
});

export const postTags = table('post_tags', {
  postId: t.integer('post_id').references(() => posts.id, { onDelete: 'cascade' }),
  tagId: t.integer('tag_id').references(() => tags.id, { onDelete: 'cascade' }),
}, (columns) => [
  primaryKey(columns.postId, columns.tagId),
  index(columns.tagId),
]);

export const posts = table('posts', {
  id: t.integer().identity().primaryKey(),
  authorId: t.integer('author_id').references(() => authors.id),
  slug: t.text().unique(),
  title: t.text(),
  createdAt: t.timestamptz('created_at').default(sql`now()`),
  publishedAt: t.timestamptz('published_at').nullable(),
}, (columns) => [
  index(columns.authorId),
  index(columns.publishedAt).where(sql`published_at IS NOT NULL`).named('posts_published_idx'),
]);

export const tags = table('tags', {
  id: t.integer().identity().primaryKey(),
  name: t.text().unique(),
});
