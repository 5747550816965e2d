import type { Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { postsOf, tagsOf } from './relations.js';
import { authors, posts } from './schema.js';

/** Every author, their posts and those posts' tags, in one query. */
export function archive(db: Database) {
  return repository(db, authors).findMany({
    orderBy: authors.name,
    include: { posts: postsOf.select({ slug: posts.slug }).include({ tags: tagsOf }) },
  });
}
