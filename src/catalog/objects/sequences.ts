import { sql } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { ownedByExtension } from '../queries.js';
import { addressOf } from './addresses.js';
import type { Collector } from './collector.js';
import type { SequenceOptions } from './kinds.js';
import { partId } from './relations.js';
import type { Relations } from './relations.js';

interface SequenceRow extends SequenceOptions {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly owner: number;
  readonly unlogged: boolean;
  /** The column that owns it, if one does. */
  readonly relation: number;
  readonly column: string;
  readonly identity: string | null;
}

/** An identity's sequence is a part of its column. Any other stands by itself. */
export async function readSequences(tx: Database, collector: Collector, relations: Relations): Promise<void> {
  const { quote } = collector.server;
  const rows = await tx.all(sql<SequenceRow>`
    SELECT c.oid, n.nspname AS schema, c.relname AS name, c.relowner AS owner, c.relpersistence = 'u' AS unlogged,
      format_type(seqtypid, NULL) AS type, seqincrement::text AS increment, seqmin::text AS min, seqmax::text AS max,
      seqstart::text AS start, seqcache::text AS cache, seqcycle AS cycle, a.attrelid AS relation, a.attname AS column,
      CASE WHEN d.deptype <> 'i' THEN NULL WHEN a.attidentity = 'a' THEN 'ALWAYS' WHEN a.attidentity = 'd' THEN 'BY DEFAULT' END AS identity
    FROM pg_sequence JOIN pg_class c ON c.oid = seqrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_depend d ON d.classid = c.tableoid AND d.objid = c.oid AND d.refclassid = c.tableoid AND d.deptype IN ('a', 'i')
    LEFT JOIN pg_attribute a ON a.attrelid = d.refobjid AND a.attnum = d.refobjsubid
    WHERE n.nspname = ANY(${collector.schemas}) AND NOT ${ownedByExtension('pg_class', sql`c.oid`)}`);

  for (const {
    oid,
    schema,
    name,
    owner,
    unlogged,
    relation: tableOid,
    column: columnName,
    identity,
    ...options
  } of rows) {
    const names = collector.named('sequence', schema, name);
    const address = addressOf('relation', oid);
    const relation = relations.get(tableOid);
    if (identity === null)
      collector.add({ kind: 'sequence', ...names, definition: '', options, unlogged }, address, { owner });
    if (relation === undefined) continue;

    const column = partId('column', relation, columnName);
    if (identity === null) {
      const own = { id: `column of ${names.id}`, parent: names.id, definition: `${relation.sql}.${quote(columnName)}` };
      collector.add({ kind: 'ownership', ...names, ...own, column }, undefined, { needs: [column] });
      continue;
    }
    const part = { schema, name: columnName, sql: quote(columnName), parent: column, table: relation.id };
    const own = { id: partId('identity of', relation, columnName), sequence: names.sql, bareSequence: quote(name) };
    collector.add({ kind: 'identity', ...part, ...own, definition: identity, options }, address, {
      needs: [partId('NOT NULL of', relation, columnName)],
    });
  }
}
