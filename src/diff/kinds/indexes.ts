import type { Constraint, Index, Link, Schema } from '../../catalog/internal.js';
import { asWritten } from '../printed-sql.js';
import { mayFail, scan } from '../steps.js';
import type { Draft } from '../steps.js';
import { words } from '../text.js';
import { isPartitioned, onRows, optionSettings } from './kind.js';
import type { Context, Kind, Setting } from './kind.js';

type Indexed = Index | Constraint;

/** The server builds no partitioned table's index so. Its partitions' come first, and it then only adopts them. */
export function isBuiltOnline({ table }: Indexed, { online, isNew, to }: Context): boolean {
  return online && !isNew(table) && !isPartitioned(table, to);
}

/** Whether its statement reads rows. A partitioned table's does if no step makes the shares, as with declared tables. */
export function readsRows(each: Indexed, { to }: Context): boolean {
  const lacksShare = ({ table }: Link): boolean => !to.partsOf(table).some(({ within }) => within === each.id);
  return !isPartitioned(each.table, to) || (each.isWhole && to.linksTo(each.table).some(lacksShare));
}

/** It was made with `ONLY`, and so adopts no partition's index by itself. */
export function isUnfinished({ isWhole, table }: Indexed, schema: Schema): boolean {
  return !isWhole && isPartitioned(table, schema);
}

/** Joins the shares and the wholes that no other statement does. With no `old`, it has just been made. */
export function attachments(old: Indexed | undefined, each: Indexed, { to, isNew }: Context): Draft[] {
  const attach = (whole: Indexed, share: Indexed): Draft => ({
    sql: `ALTER INDEX ${whole.indexSql} ATTACH PARTITION ${share.indexSql}`,
    runs: 'anywhere',
  });
  const isLinked = ({ table }: Indexed): boolean => to.partsOf(table, 'link').every(({ id }) => !isNew(id));
  const whole = to.get(each.within) as Indexed | undefined;
  const joins = whole && each.index !== null && !isNew(whole.id) && old?.within !== whole.id && isLinked(each);
  const shares =
    old === undefined && isUnfinished(each, to) ? to.objects.filter(({ within }) => within === each.id) : [];
  return [
    ...(shares as Indexed[]).filter(isLinked).map((share) => attach(each, share)),
    ...(joins ? [attach(whole, each)] : []),
  ];
}

export function createIndex(each: Indexed, isUnique: boolean, context: Context): Draft {
  const isOnline = isBuiltOnline(each, context);
  return {
    // Outside a transaction, a file that failed further on is run again from its start.
    sql: words(
      isUnique ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
      isOnline && 'CONCURRENTLY IF NOT EXISTS',
      `${each.sql} ON`,
      isUnfinished(each, context.to) && 'ONLY',
      context.to.sqlOf(each.table),
      asWritten(each.index as string),
    ),
    hazards: onRows(each, context, (table) => [
      !isOnline && readsRows(each, context) && scan(table),
      isUnique && mayFail('two rows have the same key'),
    ]),
    ...(isOnline && { runs: 'outside' }),
  };
}

export function indexSettings(each: Indexed, schema: Schema): (Setting | false)[] {
  const table = `ALTER TABLE ${schema.sqlOf(each.table)}`;
  // Taking either back is the table's business, since another index may have the part by then.
  return [
    ...optionSettings(`ALTER INDEX ${each.indexSql}`, each.options, each.kind === 'index' || each.type === 'exclusion'),
    each.isClustered && { key: 'CLUSTER', set: `${table} CLUSTER ON ${each.sql}` },
    each.isReplicaIdentity && { key: 'REPLICA IDENTITY', set: `${table} REPLICA IDENTITY USING INDEX ${each.sql}` },
  ];
}

export const index: Kind<Index> = {
  create: (each, context) => [createIndex(each, each.unique, context), ...attachments(undefined, each, context)],
  alter: attachments,
  drop: ({ indexSql }) => [{ sql: `DROP INDEX ${indexSql}` }],
  canAlter: (from, to, { same }) =>
    from.table === to.table &&
    from.unique === to.unique &&
    (from.valid || !to.valid) &&
    same(from.definition, to.definition),
  settings: indexSettings,
  target: ({ indexSql }) => `INDEX ${indexSql}`,
  rename: ({ indexSql }, name) => [{ sql: `ALTER INDEX ${indexSql} RENAME TO ${name}` }],
};
