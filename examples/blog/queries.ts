import { desc, eq, isNotNull, optional } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { from } from 'sqlweave/typed';
import { tagsOf } from './relations.js';
import { authors, posts, postTags, tags } from './schema.js';

export interface Article {
  readonly slug: string;
  readonly title: string;
  readonly author: string;
  readonly tags: readonly string[];
  /** A draft has none. */
  readonly publishedAt: Date | null;
}

/** Adds a post, or replaces the one with its slug, together with its author and tags. */
export function savePost(db: Database, { author, tags: names, ...post }: Article): Promise<void> {
  return db.transaction(async (tx) => {
    const { id: authorId } = await repository(tx, authors).findOrInsert({ name: author }, { on: [authors.name] });
    const { id } = await repository(tx, posts).upsert({ ...post, authorId }, { on: [posts.slug] });
    const tagRows = names.map((name) => ({ name }));
    const stored = await repository(tx, tags).upsertMany(tagRows, { on: [tags.name], returning: true });
    const tagIds = stored.map((tag) => tag.id);
    await repository(tx, postTags).deleteWhere(eq(postTags.postId, id));
    await loader(tx, tags.id, { through: { from: postTags.postId, to: postTags.tagId } }).add(id, tagIds);
  });
}

/** The published posts, newest first, each with its tags. */
export function feed(tag?: string) {
  return from(posts)
    .innerJoin(authors, eq(authors.id, posts.authorId))
    .where(
      isNotNull(posts.publishedAt),
      optional(tag, (name) => tagsOf.where(eq(tags.name, name)).exists()),
    )
    .select({ title: posts.title, author: authors.name, tags: tagsOf.select({ name: tags.name }) })
    .orderBy(desc(posts.publishedAt));
}

export const postCounts = from(authors)
  .leftJoin(posts, eq(posts.authorId, authors.id))
  .groupBy(authors.id)
  .select({ name: authors.name, written: fn.count(posts.id), published: fn.count(posts.publishedAt) })
  .orderBy(authors.name);
