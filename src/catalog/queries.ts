import { sql } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import type { ConstraintDescription, IndexDescription, TableDescription } from './description.js';

// One query for each kind of object, whatever their number. Names sort bytewise, so every server gives one order.
// `more` starts the select list, with the columns that only some readers pay for.

export const ownedByExtension = (catalog: string, oid: Fragment): Fragment =>
  sql`EXISTS (SELECT FROM pg_depend WHERE classid = ${sql.literal(catalog)}::regclass AND objid = ${oid} AND deptype = 'e')`;

const namesOf = (relation: Fragment, numbers: Fragment): Fragment => sql`ARRAY(
  SELECT attname::text FROM unnest(${numbers}) WITH ORDINALITY AS k (number, place)
  JOIN pg_attribute ON attrelid = ${relation} AND attnum = k.number ORDER BY k.place)`;

const leading = (more: Fragment | undefined): Fragment => (more ? sql`${more},` : sql``);

export const schemasQuery = sql<{ name: string }>`SELECT nspname AS name FROM pg_namespace`;

export interface RelationRow extends Omit<TableDescription, 'columns' | 'constraints' | 'indexes'> {
  readonly oid: number;
}

export function relationsQuery(condition: Fragment, more?: Fragment): Fragment<RelationRow> {
  return sql<RelationRow>`
    SELECT ${leading(more)} c.oid, n.nspname AS schema, c.relname AS name, obj_description(c.oid, 'pg_class') AS comment,
      CASE c.relkind WHEN 'r' THEN 'table' WHEN 'p' THEN 'partitioned table' WHEN 'f' THEN 'foreign table'
        WHEN 'v' THEN 'view' ELSE 'materialized view' END AS kind,
      c.relpersistence = 'u' AS unlogged, pg_get_partkeydef(c.oid) AS partitioning, coalesce(c.reloptions, '{}') AS options,
      ARRAY(SELECT inhparent::regclass::text FROM pg_inherits WHERE inhrelid = c.oid ORDER BY inhseqno) AS parents,
      CASE WHEN NOT c.relrowsecurity THEN NULL WHEN c.relforcerowsecurity THEN 'forced' ELSE 'on' END AS "rowSecurity",
      ARRAY(SELECT polname FROM pg_policy WHERE polrelid = c.oid ORDER BY 1) AS policies,
      ARRAY(SELECT tgname FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal ORDER BY 1) AS triggers,
      ARRAY(SELECT rulename FROM pg_rewrite WHERE ev_class = c.oid AND rulename <> '_RETURN' ORDER BY 1) AS rules
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND ${condition}
    ORDER BY n.nspname, c.relname`;
}

export const NOT_HISTORY = sql`c.relname NOT IN ('sqlweave_migrations', 'sqlweave_migrations_unfinished')`;

/** Leaves out partitions, what extensions own, and the migration history. */
export function usersOwnIn(schemas: readonly string[]): Fragment {
  return sql`n.nspname = ANY(${schemas}) AND NOT c.relispartition AND NOT ${ownedByExtension('pg_class', sql`c.oid`)}
    AND ${NOT_HISTORY}`;
}

export interface ColumnRow {
  readonly relation: number;
  readonly name: string;
  readonly type: number;
  readonly typeSql: string;
  readonly dimensions: number;
  readonly notNull: boolean;
  readonly partlyNotNull: boolean;
  readonly collation: string | null;
  readonly sequenceOptions: string;
  readonly expression: string | null;
  readonly identity: string;
  readonly generated: string;
  readonly serial: boolean;
  readonly comment: string | null;
}

/** Ascending from 1 through its type's whole range is the default. */
const SEQUENCE_OPTIONS = sql`concat_ws(' ', 'START ' || nullif(seqstart, 1), 'INCREMENT ' || nullif(seqincrement, 1),
  'MINVALUE ' || nullif(seqmin, 1), CASE WHEN seqmax NOT IN (32767, 2147483647, 9223372036854775807) THEN 'MAXVALUE ' || seqmax END,
  'CACHE ' || nullif(seqcache, 1), CASE WHEN seqcycle THEN 'CYCLE' END)`;

export function columnsQuery(relations: readonly number[], more?: Fragment): Fragment<ColumnRow> {
  return sql<ColumnRow>`
    SELECT ${leading(more)} a.attrelid AS relation, a.attname AS name, a.atttypid AS type, format_type(a.atttypid, a.atttypmod) AS "typeSql",
      a.attndims::integer AS dimensions, a.attnotnull AS "notNull", pg_get_expr(d.adbin, d.adrelid) AS expression,
      a.attidentity AS identity, a.attgenerated AS generated, col_description(a.attrelid, a.attnum) AS comment,
      d.oid IS NOT NULL AND EXISTS (
        SELECT FROM pg_depend o
        WHERE o.refclassid = 'pg_class'::regclass AND o.refobjid = a.attrelid AND o.refobjsubid = a.attnum
          AND o.classid = 'pg_class'::regclass AND o.deptype = 'a'
          AND pg_get_expr(d.adbin, d.adrelid) = format('nextval(%s::regclass)', '''' || replace(o.objid::regclass::text, '''', '''''') || '''')
      ) AS serial,
      a.attnotnull AND EXISTS (
        SELECT FROM pg_constraint c
        WHERE c.conrelid = a.attrelid AND c.contype = 'n' AND c.conkey[1] = a.attnum
          AND (NOT c.convalidated OR c.connoinherit AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.conrelid))
      ) AS "partlyNotNull",
      (SELECT a.attcollation::regcollation::text FROM pg_type WHERE oid = a.atttypid AND typcollation <> a.attcollation) AS collation,
      coalesce((
        SELECT ${SEQUENCE_OPTIONS} FROM pg_depend o JOIN pg_sequence ON seqrelid = o.objid
        WHERE (d.oid IS NOT NULL OR a.attidentity <> '') AND o.classid = 'pg_class'::regclass
          AND o.refclassid = 'pg_class'::regclass AND o.refobjid = a.attrelid AND o.refobjsubid = a.attnum
        ORDER BY seqrelid LIMIT 1
      ), '') AS "sequenceOptions"
    FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
    WHERE a.attrelid = ANY(${relations}) AND a.attnum > 0 AND NOT a.attisdropped
    ORDER BY a.attrelid, a.attnum`;
}

/** A flag that came with a recent PostgreSQL. It is read through JSON, since naming it would fail on an older server. */
export const newerFlag = (row: Fragment, name: string, otherwise: boolean): Fragment =>
  sql`coalesce((to_jsonb(${row}) ->> ${sql.literal(name)})::boolean, ${sql.literal(otherwise)})`;

const NULLS_NOT_DISTINCT = newerFlag(sql`i`, 'indnullsnotdistinct', false);
const SET_COLUMNS = sql`translate(to_jsonb(c) ->> 'confdelsetcols', '[]', '{}')::smallint[]`;

const actionOf = (code: Fragment): Fragment =>
  sql`CASE ${code} WHEN 'c' THEN 'cascade' WHEN 'r' THEN 'restrict' WHEN 'n' THEN 'set null' WHEN 'd' THEN 'set default' ELSE 'no action' END`;

export interface ConstraintRow extends ConstraintDescription {
  readonly relation: number;
}

export function constraintsQuery(relations: readonly number[], more?: Fragment): Fragment<ConstraintRow> {
  // A foreign key to a partitioned table has a hidden copy for each partition, on the same table.
  return sql`
    SELECT ${leading(more)} c.conrelid AS relation, c.conname AS name,
      CASE c.contype WHEN 'p' THEN 'primaryKey' WHEN 'u' THEN 'unique' WHEN 'f' THEN 'foreignKey' WHEN 'c' THEN 'check' ELSE 'exclusion' END AS kind,
      ${namesOf(sql`c.conrelid`, sql`c.conkey`)} AS columns,
      (SELECT json_build_object('schema', n.nspname, 'table', r.relname, 'columns', ${namesOf(sql`c.confrelid`, sql`c.confkey`)},
          'onDelete', ${actionOf(sql`c.confdeltype`)}, 'onUpdate', ${actionOf(sql`c.confupdtype`)},
          'setColumns', ${namesOf(sql`c.conrelid`, SET_COLUMNS)},
          'match', CASE c.confmatchtype WHEN 'f' THEN 'full' ELSE 'simple' END)
        FROM pg_class r JOIN pg_namespace n ON n.oid = r.relnamespace WHERE r.oid = c.confrelid) AS "references",
      pg_get_expr(c.conbin, c.conrelid) AS condition,
      c.contype = 'u' AND (SELECT ${NULLS_NOT_DISTINCT} FROM pg_index i WHERE i.indexrelid = c.conindid) AS "nullsNotDistinct",
      CASE WHEN c.condeferred THEN 'deferred' WHEN c.condeferrable THEN 'immediate' END AS initially,
      c.convalidated AND (c.contype = 'f' OR NOT EXISTS (SELECT FROM pg_index WHERE indexrelid = c.conindid AND NOT indisvalid)) AS valid,
      ${newerFlag(sql`c`, 'conenforced', true)} AS enforced, ${newerFlag(sql`c`, 'conperiod', false)} AS temporal,
      pg_get_constraintdef(c.oid) AS definition
    FROM pg_constraint c
    WHERE c.conrelid = ANY(${relations}) AND c.contype IN ('p', 'u', 'f', 'c', 'x')
      AND NOT EXISTS (SELECT FROM pg_constraint whole WHERE whole.oid = c.conparentid AND whole.conrelid = c.conrelid)
    ORDER BY c.conrelid, c.conname`;
}

export interface IndexRow extends Omit<IndexDescription, 'terms'> {
  readonly relation: number;
  readonly definition: string;
}

export function indexesQuery(relations: readonly number[], more?: Fragment): Fragment<IndexRow> {
  return sql<IndexRow>`
    SELECT ${leading(more)} i.indrelid AS relation, c.relname AS name, i.indisunique AS "unique", m.amname AS method,
      pg_get_indexdef(i.indexrelid) AS definition, pg_get_expr(i.indpred, i.indrelid) AS condition,
      ${namesOf(sql`i.indrelid`, sql`(i.indkey::smallint[])[i.indnkeyatts:]`)} AS include, ${NULLS_NOT_DISTINCT} AS "nullsNotDistinct",
      i.indisvalid AS valid, coalesce(c.reloptions, '{}') AS options
    FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am m ON m.oid = c.relam
    WHERE i.indrelid = ANY(${relations}) AND NOT EXISTS (
      SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND refclassid = 'pg_constraint'::regclass AND deptype = 'i')
    ORDER BY i.indrelid, c.relname`;
}

export interface RoutineRow {
  readonly schema: string;
  readonly name: string;
  readonly kind: 'function' | 'procedure';
  readonly comment: string | null;
  readonly types: readonly number[];
  readonly modes: readonly string[] | null;
  readonly names: readonly string[] | null;
  readonly defaults: number;
  readonly returns: number;
  /** The table or composite type whose rows it returns; else 0. */
  readonly relation: number;
  readonly returnsSet: boolean;
}

/** Overloads come in an order that their arguments alone decide. */
export function routinesQuery(schemas: readonly string[], more?: Fragment): Fragment<RoutineRow> {
  return sql<RoutineRow>`
    SELECT ${leading(more)} n.nspname AS schema, p.proname AS name, CASE p.prokind WHEN 'p' THEN 'procedure' ELSE 'function' END AS kind,
      obj_description(p.oid, 'pg_proc') AS comment, coalesce(p.proallargtypes, p.proargtypes::oid[]) AS types,
      p.proargmodes AS modes, p.proargnames AS names, p.pronargdefaults AS defaults, p.prorettype AS returns,
      coalesce((SELECT typrelid FROM pg_type WHERE oid = t.typbasetype), t.typrelid) AS relation, p.proretset AS "returnsSet"
    FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace JOIN pg_type t ON t.oid = p.prorettype
    WHERE n.nspname = ANY(${schemas}) AND p.prokind IN ('f', 'p') AND NOT ${ownedByExtension('pg_proc', sql`p.oid`)}
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'i')
    ORDER BY n.nspname, p.proname, p.pronargs, pg_get_function_identity_arguments(p.oid) COLLATE "C"`;
}

export interface TypeRow {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  /** `d` for a domain, `e` for an enum, `p` for a pseudo-type. */
  readonly kind: string;
  readonly sql: string;
  /** An array's element, or a domain's base type; else 0. */
  readonly inner: number;
  readonly baseSql: string;
  readonly delimiter: string;
  readonly notNull: boolean;
  readonly default: string | null;
  readonly labels: readonly string[];
  readonly comment: string | null;
  readonly isUsersOwn: boolean;
}

/** The given types, those that they are made of, and the enums of the given schemas. */
export function typesQuery(oids: readonly number[], schemas: readonly string[]): Fragment<TypeRow> {
  const inner = sql`CASE WHEN t.typinput = 'array_in'::regproc THEN t.typelem ELSE t.typbasetype END`;
  return sql<TypeRow>`
    WITH RECURSIVE wanted (oid) AS (
      SELECT t.oid FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
      WHERE t.oid = ANY(${oids}) OR (t.typtype = 'e' AND n.nspname = ANY(${schemas}))
      UNION SELECT ${inner} FROM wanted JOIN pg_type t USING (oid)
    )
    SELECT t.oid, n.nspname AS schema, t.typname AS name, t.typtype AS kind, format_type(t.oid, -1) AS sql, ${inner} AS "inner",
      format_type(t.typbasetype, t.typtypmod) AS "baseSql", t.typnotnull AS "notNull", pg_get_expr(t.typdefaultbin, 0) AS "default",
      ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels,
      obj_description(t.oid, 'pg_type') AS comment, t.typdelim AS delimiter,
      n.nspname = ANY(${schemas}) AND NOT ${ownedByExtension('pg_type', sql`t.oid`)} AS "isUsersOwn"
    FROM wanted JOIN pg_type t USING (oid) JOIN pg_namespace n ON n.oid = t.typnamespace
    ORDER BY n.nspname, t.typname`;
}
