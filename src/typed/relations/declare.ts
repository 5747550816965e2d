import { CHECKED_ON_USE, readOptions } from '../../core/internal.js';
import type { Column } from '../expression.js';
import { badSchema } from '../schema/errors.js';
import type { Source } from '../schema/source.js';
import { tableOf } from '../schema/table-info.js';
import { readColumns, referredBy } from './keys.js';
import { relation } from './relation.js';
import type { Relation } from './types.js';

/** A foreign key's column, or all those of a composite one. */
type Key = Column | readonly Column[];
type One<Of extends Key> = Of extends readonly Column[] ? Of[number] : Of;
type NameOf<Of extends Key> = One<Of>['~sqlweave']['from'];

/** The column that `.references()` named. Of a `foreignKey()`, the types know nothing. */
type Referred<Of extends Key> = Of extends {
  readonly '~trait': { readonly references: () => infer Target extends Column };
}
  ? Target
  : never;
type OwnerOf<Of extends Key> = Referred<Of>['~sqlweave']['from'];
type Sureness<Of extends Key> = null extends One<Of>['~sqlweave']['type'] ? 'maybe' : 'one';

type Through<From extends Key> = {
  /** The link table's columns that refer to the owner, and those that refer to the first argument. */
  readonly through: { readonly from: From; readonly to: Key };
};

type Has<Gives extends 'many' | 'maybe'> = {
  <const Of extends Key>(key: Of): Relation<One<Of>['~row'], NameOf<Of>, OwnerOf<Of>, Gives, NameOf<Of> | OwnerOf<Of>>;
  <const Of extends Key, const From extends Key>(
    key: Of,
    options: Through<From>,
  ): Relation<One<Of>['~row'], NameOf<Of>, OwnerOf<From>, Gives, NameOf<Of> | NameOf<From> | OwnerOf<From>>;
};

function has(place: string, gives: 'list' | 'row'): never {
  const declare = (key: Key, options?: Through<Key>): unknown => {
    const columns = readColumns(key, place);
    const { through } = readOptions(options, { through: CHECKED_ON_USE }, place);
    if (through === undefined)
      return relation(() => ({ first: { near: referredBy(columns, place), far: columns } }), gives);

    const given = readOptions(through, { from: CHECKED_ON_USE, to: CHECKED_ON_USE }, `\`through\` of ${place}`);
    const [from, to] = [
      readColumns(given.from, `\`through.from\` of ${place}`),
      readColumns(given.to, `\`through.to\` of ${place}`),
    ];
    if (from[0]?.table !== to[0]?.table || to.length !== columns.length)
      throw badSchema(
        place,
        '`through` takes columns of one link table, and `to` one for each column of the first argument.',
      );
    return relation(
      () => ({ first: { near: referredBy(from, place), far: from }, second: { near: to, far: columns } }),
      gives,
    );
  };
  return declare as never;
}

/**
 * The rows whose foreign key refers to the owner, or those that a link table pairs with it.
 *
 * @example
 * const postsOf = hasMany(posts.authorId);
 * const tagsOf = hasMany(tags.id, { through: { from: postTags.postId, to: postTags.tagId } });
 */
export const hasMany: Has<'many'> = /* @__PURE__ */ has('hasMany()', 'list');

/** As `hasMany`, for one row or `null`. The server refuses a second one, unless `limit(1)` chooses. */
export const hasOne: Has<'maybe'> = /* @__PURE__ */ has('hasOne()', 'row');

/** The row that a foreign key refers to. For a key that `foreignKey()` declares, pass that row's table too. */
export function belongsTo<const Of extends Key, To extends Source>(
  key: Of,
  table: To,
): Relation<To['~source']['row'], To['~source']['name'], NameOf<Of>, Sureness<Of>, To['~source']['name'] | NameOf<Of>>;
export function belongsTo<const Of extends Key>(
  key: Of,
): [Referred<Of>] extends [never]
  ? Relation<Record<string, unknown>, string, NameOf<Of>, Sureness<Of>>
  : Relation<Referred<Of>['~row'], OwnerOf<Of>, NameOf<Of>, Sureness<Of>, OwnerOf<Of> | NameOf<Of>>;
export function belongsTo(key: Key, table?: Source): unknown {
  const place = 'belongsTo()';
  const near = readColumns(key, place);
  const to = table && tableOf(table, place).table;
  return relation(() => ({ first: { near, far: referredBy(near, place, to) } }), 'row');
}
