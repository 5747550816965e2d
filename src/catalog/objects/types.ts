import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { ownedByExtension } from '../queries.js';
import { addressOf } from './addresses.js';
import { label } from './collector.js';
import type { Collector } from './collector.js';
import type { Relation, Relations } from './relations.js';

interface TypeRow {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: 'enum' | 'domain' | 'composite' | 'range';
  readonly owner: number;
  readonly relation: number;
  readonly definition: string;
  readonly labels: readonly string[];
  readonly default: string | null;
  readonly notNull: boolean;
  readonly checks: readonly { oid: number; name: string; definition: string; valid: boolean }[];
}

const collationUnless = (own: Fragment, type: Fragment): Fragment =>
  sql`(SELECT ${own}::regcollation::text FROM pg_type WHERE oid = ${type} AND typcollation <> ${own})`;

const range = (version: number): Fragment => sql`(
  SELECT concat_ws(', ', 'SUBTYPE = ' || format_type(rngsubtype, NULL),
    'MULTIRANGE_TYPE_NAME = ' || ${version >= 14 ? sql`format_type(rngmultitypid, NULL)` : sql`NULL`},
    (SELECT format('SUBTYPE_OPCLASS = %s.%I', opcnamespace::regnamespace, opcname) FROM pg_opclass WHERE oid = rngsubopc AND NOT opcdefault),
    'COLLATION = ' || ${collationUnless(sql`rngcollation`, sql`rngsubtype`)}, 'SUBTYPE_DIFF = ' || nullif(rngsubdiff::text, '-'))
  FROM pg_range WHERE rngtypid = t.oid)`;

/** Gives the composite types, whose attributes are read with the columns. */
export async function readTypes(tx: Database, collector: Collector): Promise<Relations> {
  const rows = await tx.all(sql<TypeRow>`
    SELECT t.oid, n.nspname AS schema, t.typname AS name, t.typowner AS owner, t.typrelid AS relation,
      CASE t.typtype WHEN 'e' THEN 'enum' WHEN 'd' THEN 'domain' WHEN 'c' THEN 'composite' ELSE 'range' END AS kind,
      CASE t.typtype WHEN 'r' THEN ${range(collector.server.version)} WHEN 'd' THEN concat_ws(' COLLATE ',
        format_type(t.typbasetype, t.typtypmod), ${collationUnless(sql`t.typcollation`, sql`t.typbasetype`)}) ELSE '' END AS definition,
      ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels,
      pg_get_expr(t.typdefaultbin, 0) AS "default", t.typnotnull AS "notNull",
      (SELECT coalesce(json_agg(json_build_object('oid', oid::bigint, 'name', conname, 'valid', convalidated,
        'definition', pg_get_constraintdef(oid))), '[]') FROM pg_constraint WHERE contypid = t.oid AND contype = 'c') AS checks
    FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace LEFT JOIN pg_class c ON c.oid = t.typrelid
    WHERE n.nspname = ANY(${collector.schemas}) AND (t.typtype IN ('e', 'd', 'r') OR c.relkind = 'c')
      AND NOT ${ownedByExtension('pg_type', sql`t.oid`)}`);

  const composites = new Map<number, Relation>();
  for (const { oid, schema, name, kind, owner, relation, definition, labels, checks, ...domain } of rows) {
    // One noun for all, since a column keeps its type's name when an enum becomes a domain.
    const type = { ...collector.named('type', schema, name), definition };
    collector.add(
      kind === 'enum'
        ? { ...type, kind, labels }
        : kind === 'domain'
          ? { ...type, kind, ...domain }
          : { ...type, kind },
      addressOf('type', oid),
      { owner },
    );
    if (kind === 'composite') composites.set(relation, { ...type, kind });
    for (const check of checks) {
      const id = `check ${label(check.name)} on ${type.id}`;
      const part = { id, schema, name: check.name, sql: collector.server.quote(check.name), parent: type.id };
      collector.add(
        { kind: 'domainCheck', ...part, definition: check.definition.replace(/ NOT VALID$/, ''), valid: check.valid },
        addressOf('constraint', check.oid),
      );
    }
  }
  return composites;
}
