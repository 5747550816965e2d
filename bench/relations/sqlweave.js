import { compile } from 'sqlweave';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { hasMany, t, table } from 'sqlweave/typed';

const authors = table('authors', { id: t.integer().primaryKey(), name: t.text() });
const posts = table('posts', {
  id: t.integer().primaryKey(),
  authorId: t.integer('author_id').references(() => authors.id),
  title: t.text(),
  createdAt: t.timestamptz('created_at'),
});
const tags = table('tags', { id: t.integer().primaryKey(), name: t.text() });
const postTags = table('post_tags', {
  postId: t.integer('post_id').references(() => posts.id),
  tagId: t.integer('tag_id').references(() => tags.id),
});
const postsOf = hasMany(posts.authorId);
const tagsOf = hasMany(tags.id, { through: { from: postTags.postId, to: postTags.tagId } });

const options = (limit) => ({
  orderBy: authors.id,
  limit,
  include: { posts: postsOf.orderBy(posts.id).include({ tags: tagsOf.orderBy(tags.id) }) },
});

export function connect(pool) {
  const stored = repository(database(pool), authors);
  return {
    build: (limit) => compile(stored.sql.findMany(options(limit))),
    read: (limit) => stored.findMany(options(limit)),
    plain: (rows) => rows,
  };
}
