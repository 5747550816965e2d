import { sql } from '../../core/index.js';
import type { Database, Queryable } from '../../db/index.js';
import { ownedByExtension } from '../queries.js';
import { SPELLING, reading } from '../read.js';
import { FIRST_USER_OID, addressOf } from './addresses.js';
import { Collector, label } from './collector.js';
import { readColumns, readRelations } from './relations.js';
import { readRoutines } from './routines.js';
import type { Schema } from './schema.js';
import { readSequences } from './sequences.js';
import { readConstraints, readIndexes, readPolicies, readTriggers } from './table-parts.js';
import { readTypes } from './types.js';
import { readUnmanaged } from './unmanaged.js';

/** All that a database holds but its rows and its migration history, in a fixed number of queries. */
export function readSchema(target: Queryable): Promise<Schema> {
  return reading(
    target,
    async (tx) => {
      const collector = await Collector.start(tx);
      await readNamespaces(tx, collector);
      await readExtensions(tx, collector);
      const composites = await readTypes(tx, collector);
      const relations = await readRelations(tx, collector);
      await readColumns(tx, collector, new Map([...relations, ...composites]));
      for (const read of [readSequences, readConstraints, readIndexes, readTriggers, readPolicies])
        await read(tx, collector, relations);
      await readRoutines(tx, collector);
      await readUnmanaged(tx, collector);
      return collector.finish();
    },
    { ...SPELLING, search_path: '' },
  );
}

async function readNamespaces(tx: Database, collector: Collector): Promise<void> {
  const rows = await tx.all(sql<{ oid: number; name: string; owner: number }>`
    SELECT n.oid, nspname AS name, nspowner AS owner FROM pg_namespace n
    WHERE nspname = ANY(${collector.schemas}) AND NOT ${ownedByExtension('pg_namespace', sql`n.oid`)}`);
  for (const { oid, name, owner } of rows) {
    const names = { id: `schema ${label(name)}`, schema: name, name, sql: collector.server.quote(name) };
    collector.add({ kind: 'schema', ...names, definition: '' }, addressOf('schema', oid), { owner });
  }
}

async function readExtensions(tx: Database, collector: Collector): Promise<void> {
  const { quote } = collector.server;
  const rows = await tx.all(sql<{ oid: number; name: string; schema: string; comment: string | null }>`
    SELECT e.oid, extname AS name, nspname AS schema, nullif(obj_description(e.oid, 'pg_extension'), known.comment) AS comment
    FROM pg_extension e JOIN pg_namespace n ON n.oid = extnamespace LEFT JOIN pg_available_extensions known ON known.name = extname
    WHERE e.oid >= ${FIRST_USER_OID}`);
  for (const { oid, name, schema, comment } of rows) {
    const names = { id: `extension ${label(name)}`, schema, name, sql: quote(name), home: quote(schema) };
    collector.add(
      { kind: 'extension', ...names, definition: '', comment: comment ?? undefined },
      addressOf('extension', oid),
    );
  }
}
