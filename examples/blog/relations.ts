import { hasMany } from 'sqlweave/typed';
import { posts, postTags, tags } from './schema.js';

export const postsOf = hasMany(posts.authorId).orderBy(posts.slug);
export const tagsOf = hasMany(tags.id, { through: { from: postTags.postId, to: postTags.tagId } }).orderBy(tags.name);
