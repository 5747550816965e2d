import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { isDeclarable } from '../declarable.js';
import { constraintsQuery, indexesQuery } from '../queries.js';
import type { ConstraintRow, IndexRow } from '../queries.js';
import { addressOf } from './addresses.js';
import { label } from './collector.js';
import type { Collector } from './collector.js';
import type { Trigger } from './kinds.js';
import { partId } from './relations.js';
import type { Relation, Relations } from './relations.js';

// Constraints, indexes, triggers and policies.

interface MoreOfIndex {
  readonly oid: number;
  /** 0 unless it is a partition's share. */
  readonly whole: number;
  readonly isClustered: boolean;
  readonly isReplicaIdentity: boolean;
}

interface MoreOfConstraint extends Omit<MoreOfIndex, 'isClustered' | 'isReplicaIdentity'> {
  readonly isLocal: boolean;
  readonly index: (MoreOfIndex & { definition: string; options: string[]; valid: boolean }) | null;
}

const MORE_OF_INDEX = sql`c.oid, i.indisclustered AS "isClustered", i.indisreplident AS "isReplicaIdentity",
  coalesce((SELECT inhparent FROM pg_inherits WHERE inhrelid = c.oid), 0) AS whole`;

const MORE_OF_CONSTRAINT = sql`c.oid, c.conparentid AS whole, c.conislocal AS "isLocal",
  (SELECT json_build_object('oid', indexrelid::bigint, 'definition', pg_get_indexdef(indexrelid), 'isClustered', indisclustered,
      'isReplicaIdentity', indisreplident, 'valid', indisvalid,
      'whole', coalesce((SELECT inhparent::bigint FROM pg_inherits WHERE inhrelid = indexrelid), 0),
      'options', coalesce((SELECT reloptions FROM pg_class WHERE oid = indexrelid), '{}'))
    FROM pg_index WHERE indexrelid = c.conindid AND c.contype <> 'f') AS index`;

const NAME = String.raw`(?:"[^"]*"|[^ "])+`;
const INDEX_HEAD = new RegExp(`^CREATE (?:UNIQUE )?INDEX ${NAME} ON (?:ONLY )?${NAME} `);
/** The server prints each value as a literal or a word. */
const INDEX_OPTIONS = /(?<=\)|DISTINCT) WITH \((?:\w+=(?:'[^']*'|\w+)(?:, )?)+\)/;

function partOf(collector: Collector, noun: string, relation: Relation, name: string) {
  const { id: table, schema } = relation;
  const id = `${noun} ${label(name)} on ${label(schema, relation.name)}`;
  return { id, schema, name, sql: collector.server.quote(name), parent: table, table };
}

export async function readConstraints(tx: Database, collector: Collector, relations: Relations): Promise<void> {
  const query = constraintsQuery([...relations.keys()], MORE_OF_CONSTRAINT);
  for (const row of await tx.all(query as Fragment<ConstraintRow & MoreOfConstraint>)) {
    const { index, name } = row;
    const relation = relations.get(row.relation) as Relation;
    const definition = row.definition.replace(/ NOT VALID$/, '');
    const needsNotNull = row.kind === 'primaryKey' || index?.isReplicaIdentity;
    collector.add(
      {
        kind: 'constraint',
        ...partOf(collector, 'constraint', relation, name),
        type: row.kind,
        definition,
        valid: definition === row.definition,
        isLocal: row.isLocal,
        isDeclarable: isDeclarable(row),
        index: index && index.definition.replace(INDEX_HEAD, ''),
        indexSql: collector.named('index', relation.schema, name).sql,
        indexComment: (index && collector.commentAt(addressOf('relation', index.oid))) ?? null,
        isWhole: index?.valid ?? true,
        options: index?.options ?? [],
        isClustered: index?.isClustered ?? false,
        isReplicaIdentity: index?.isReplicaIdentity ?? false,
      },
      addressOf('constraint', row.oid),
      {
        // A partition's key may be its share of a plain index.
        within:
          row.whole !== 0 ? addressOf('constraint', row.whole) : !!index?.whole && addressOf('relation', index.whole),
        needs: needsNotNull ? row.columns.map((column) => partId('NOT NULL of', relation, column)) : [],
      },
    );
  }
}

export async function readIndexes(tx: Database, collector: Collector, relations: Relations): Promise<void> {
  const query = indexesQuery([...relations.keys()], MORE_OF_INDEX);
  for (const row of await tx.all(query as Fragment<IndexRow & MoreOfIndex>)) {
    const { name, unique, valid, options, isClustered, isReplicaIdentity } = row;
    const relation = relations.get(row.relation) as Relation;
    const { id, sql: indexSql } = collector.named('index', relation.schema, name);
    const index = row.definition.replace(INDEX_HEAD, '');
    collector.add(
      {
        kind: 'index',
        ...partOf(collector, 'index', relation, name),
        ...{ id, indexSql, index, unique, valid, options, isClustered, isReplicaIdentity },
        isWhole: valid,
        definition: options.length > 0 ? index.replace(INDEX_OPTIONS, '') : index,
      },
      addressOf('relation', row.oid),
      { within: row.whole !== 0 && addressOf('relation', row.whole) },
    );
  }
}

interface PartRow {
  readonly oid: number;
  readonly relation: number;
  readonly name: string;
  readonly definition: string;
}

export async function readTriggers(tx: Database, collector: Collector, relations: Relations): Promise<void> {
  // A partition's copy of a trigger comes and goes with its table's.
  const rows = await tx.all(sql<PartRow & Pick<Trigger, 'state'>>`
    SELECT oid, tgrelid AS relation, tgname AS name, pg_get_triggerdef(oid) AS definition,
      CASE tgenabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' WHEN 'A' THEN 'ENABLE ALWAYS' END AS state
    FROM pg_trigger WHERE tgrelid = ANY(${[...relations.keys()]}) AND NOT tgisinternal AND tgparentid = 0`);
  for (const { oid, relation, name, definition, state } of rows) {
    const part = partOf(collector, 'trigger', relations.get(relation) as Relation, name);
    collector.add({ kind: 'trigger', ...part, definition, state }, addressOf('trigger', oid));
  }
}

export async function readPolicies(tx: Database, collector: Collector, relations: Relations): Promise<void> {
  const rows = await tx.all(sql<PartRow>`
    SELECT oid, polrelid AS relation, polname AS name, concat_ws(' ', CASE WHEN NOT polpermissive THEN 'AS RESTRICTIVE' END,
      'FOR ' || CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' ELSE 'ALL' END,
      'TO ' || (SELECT string_agg(role::regrole::text, ', ' ORDER BY role::regrole::text COLLATE "C") FROM unnest(polroles) AS role WHERE role <> 0),
      'USING (' || pg_get_expr(polqual, polrelid) || ')', 'WITH CHECK (' || pg_get_expr(polwithcheck, polrelid) || ')') AS definition
    FROM pg_policy WHERE polrelid = ANY(${[...relations.keys()]})`);
  for (const { oid, relation, name, definition } of rows) {
    const part = partOf(collector, 'policy', relations.get(relation) as Relation, name);
    collector.add({ kind: 'policy', ...part, definition }, addressOf('policy', oid));
  }
}
