import { and, lte, optional, sql } from '../core/index.js';
import type { Condition, Fragment } from '../core/index.js';
import { ANY_OBJECT, readOptions, refusal } from '../core/internal.js';
import type { Term } from '../core/internal.js';
import type { Database } from '../db/index.js';
import { inEitherForm } from '../db/internal.js';
import { CANCEL_OPTIONS, requireTarget } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import { rowNumber } from '../fn/index.js';
import { from } from '../typed/index.js';
import type { Column } from '../typed/index.js';
import { COUNT, typed } from '../typed/internal.js';
import { POSITION, batching } from './batching.js';
import { KeyColumns } from './keys.js';
import { Links } from './links.js';
import type { Row } from './model.js';
import { COLUMNS, FILTER_OPTIONS } from './options.js';

const RANK = 'sqlweave_rank';

type Columns = Column | readonly Column[];
type One<Of extends Columns> = Of extends readonly Column[] ? Of[number] : Of;
type NameOf<Of extends Columns> = One<Of>['~sqlweave']['from'];
/** For one column its value, and for several an object. */
type KeyOf<Of extends Columns> = Of extends readonly Column[]
  ? { readonly [Each in Of[number] as Each['~key']]: Each['~sqlweave']['type'] | null }
  : One<Of>['~sqlweave']['type'];

/** `timeout` holds for each batch of keys. */
export interface LoaderOptions<Name extends string> extends CancelOptions {
  readonly where?: Condition<Name> | readonly Condition<Name>[] | undefined;
  readonly orderBy?: Term<Name> | readonly Term<Name>[] | undefined;
  /** For each key. */
  readonly limit?: number | undefined;
}

/** Loads made in one tick become one query. Nothing is kept afterwards. A `null` key has no rows. */
export interface Loader<Key, Row> {
  all(key: Key | null): Promise<Row[]>;
  /** @throws `NO_ROWS` or `TOO_MANY_ROWS`, for this key alone. */
  one(key: Key): Promise<Row>;
  maybeOne(key: Key | null): Promise<Row | undefined>;
}

/** A many-to-many. Both methods give the number of links changed, and ignore the loader's `where`. */
export interface LinkLoader<Key, Row, OtherKey> extends Loader<Key, Row> {
  /** Skips a link that is there already, if the link table has a unique key to tell that by. */
  add(key: Key, others: readonly OtherKey[]): Promise<number>;
  remove(key: Key, others: readonly OtherKey[]): Promise<number>;
}

/**
 * Loads rows through a link table: `from` is its columns that hold the key, and `to` those that refer to `columns`.
 *
 * @example
 * const tagsOf = loader(db, tags.id, { through: { from: postTags.postId, to: postTags.tagId } });
 */
export function loader<const Of extends Columns, const From extends Columns>(
  db: Database<unknown>,
  columns: Of,
  options: LoaderOptions<NoInfer<NameOf<Of> | NameOf<From>>> & {
    readonly through: { readonly from: From; readonly to: Columns };
  },
): LinkLoader<KeyOf<From>, One<Of>['~row'], KeyOf<Of>>;
/**
 * Loads the rows of a table whose column, or columns, equal a key.
 *
 * @example
 * const postsOf = loader(db, posts.userId, { orderBy: desc(posts.id), limit: 3 });
 */
export function loader<const Of extends Columns>(
  db: Database<unknown>,
  columns: Of,
  options?: LoaderOptions<NoInfer<NameOf<Of>>> & { readonly through?: undefined },
): Loader<KeyOf<Of>, One<Of>['~row']>;
export function loader(
  db: Database<unknown>,
  columns: Columns,
  options?: LoaderOptions<string> & { readonly through?: { readonly from: Columns; readonly to: Columns } | undefined },
): Loader<unknown, unknown> | LinkLoader<unknown, unknown, unknown> {
  const place = 'loader()';
  requireTarget(db, ['database'], place);
  const given = readOptions(options, { ...FILTER_OPTIONS, ...CANCEL_OPTIONS, through: ANY_OBJECT }, place);
  const { where, orderBy = [], limit, signal, timeout } = given;
  const through =
    given.through && readOptions(given.through, { from: COLUMNS, to: COLUMNS }, `\`through\` of ${place}`);
  const target = new KeyColumns(columns, place);
  const keyed = through ? new KeyColumns(through.from ?? [], `\`through.from\` of ${place}`) : target;
  const linked = through && new KeyColumns(through.to ?? [], `\`through.to\` of ${place}`);
  const table = linked
    ? from(target.table).innerJoin(linked.table, and(linked.equalTo(target.expressions)))
    : from(target.table);
  const filtered = table.where(where);
  const rows = filtered.orderBy(orderBy).limit(optional(limit));

  const all = batching(keyed, async (keys) => {
    const { source, position, matches, narrowing } = keyed.joined(keys);
    const numbered = { [POSITION]: typed(position, COUNT) };
    if (limit === undefined)
      return await db.all(
        rows
          .innerJoin(source, and(matches))
          .where(narrowing)
          .select({ ...target.table, ...numbered }),
        { signal, timeout },
      );
    // This reads only `limit` rows for each key from an index, but Citus can't run it on a distributed table.
    const limited = rows.correlate(source).where(matches).select().as('sqlweave_limited');
    const lateral = from(source)
      .crossJoin(limited)
      .select({ ...limited, ...numbered });
    const byRank = (): Fragment => {
      // With the key's columns in the partition, each shard can rank its own rows if it holds all those of a key.
      const rank = rowNumber().over({ partitionBy: [...keyed.expressions, position], orderBy: orderBy as Fragment[] });
      const ranked = filtered
        .innerJoin(source, and(matches))
        .where(narrowing)
        .select({ ...target.table, ...numbered, [RANK]: rank })
        .as('sqlweave_ranked');
      const { [RANK]: place, ...loaded } = ranked;
      return from(ranked)
        .where(lte(place, optional(limit)))
        .orderBy(place)
        .select(loaded);
    };
    return await inEitherForm(db, 'all', lateral, byRank, { signal, timeout });
  });
  const maybeOne = async (key: unknown): Promise<Row | undefined> => {
    const [row, second] = await all(key);
    if (second)
      throw refusal('TOO_MANY_ROWS', place, 'a key has more than one row. Use all(), or give the loader a limit of 1.');
    return row;
  };
  const one = async (key: unknown): Promise<Row> => {
    const row = await maybeOne(key);
    if (row) return row;
    throw refusal('NO_ROWS', place, 'a key has no row. If there may be none, use maybeOne().');
  };
  if (linked === undefined) return { all, one, maybeOne };

  const links = new Links(keyed, linked, target);
  return {
    all,
    one,
    maybeOne,
    async add(key, others) {
      const insert = links.add(key, others);
      // Without RETURNING, Citus counts the links that it skips too.
      return insert ? await inEitherForm(db, 'run', insert, () => sql`${insert} RETURNING 1`, { signal, timeout }) : 0;
    },
    async remove(key, others) {
      const removal = links.remove(key, others);
      return removal ? await db.run(removal, { signal, timeout }) : 0;
    },
  };
}
