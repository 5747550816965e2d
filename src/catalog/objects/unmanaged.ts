import { join, sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { FIRST_USER_OID } from './addresses.js';
import type { Collector } from './collector.js';
import { COLUMN_OPTIONS } from './relations.js';

// What no plan changes is still read, as a text to compare, so that no difference is passed over.

const all = (list: Fragment): Fragment =>
  sql`(SELECT string_agg(each, ', ' ORDER BY each COLLATE "C") FROM (${list}) AS listed (each))`;
const described = (catalog: Fragment, oid: Fragment): Fragment => sql`pg_describe_object(${catalog}, ${oid}, 0)`;

const relationAt = (oid: Fragment): Fragment => sql`concat_ws(':', 'pg_class'::regclass::oid, ${oid}, 0)`;

interface Source {
  readonly catalog: string;
  /** Of the row `o`. What it depends on is compared too. */
  readonly definition?: Fragment;
  readonly where?: Fragment;
  /** The relation that it is a part of. */
  readonly relation?: Fragment;
  /** With it, the definition is a statement that makes it. */
  readonly drop?: Fragment;
  readonly since?: number;
}

const SOURCES: readonly Source[] = [
  {
    catalog: 'pg_rewrite',
    where: sql`rulename <> '_RETURN'`,
    relation: sql`ev_class`,
    definition: sql`concat(pg_get_ruledef(o.oid), CASE WHEN ev_enabled <> 'O' THEN format(' ALTER TABLE %s %s RULE %I;', ev_class::regclass,
      CASE ev_enabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE ALWAYS' END, rulename) END)`,
    drop: sql`format('DROP RULE %I ON %s', rulename, ev_class::regclass)`,
  },
  {
    catalog: 'pg_statistic_ext',
    relation: sql`stxrelid`,
    definition: sql`concat(pg_get_statisticsobjdef(o.oid), CASE WHEN stxstattarget >= 0
      THEN format('; ALTER STATISTICS %s.%I SET STATISTICS %s', stxnamespace::regnamespace, stxname, stxstattarget) END)`,
    drop: sql`format('DROP STATISTICS %s.%I', stxnamespace::regnamespace, stxname)`,
  },
  {
    catalog: 'pg_class',
    // Foreign tables, and any kind that a later server brings.
    where: sql`relkind NOT IN ('r', 'p', 'v', 'm', 'S', 'i', 'I', 'c', 't')`,
    definition: sql`concat_ws(' ', (SELECT ftoptions FROM pg_foreign_table WHERE ftrelid = o.oid), relacl, pg_get_expr(relpartbound, o.oid), ${all(sql`
      SELECT concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull, attfdwoptions, col_description(attrelid, attnum))
      FROM pg_attribute WHERE attrelid = o.oid AND attnum > 0 AND NOT attisdropped
      UNION ALL SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = o.oid
      UNION ALL SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = o.oid AND contype = 'c'`)})`,
  },
  {
    catalog: 'pg_trigger',
    where: sql`NOT tgisinternal AND EXISTS (SELECT FROM pg_class c WHERE c.oid = tgrelid AND (relkind = 'f' OR c.oid IN (
      SELECT objid FROM pg_depend WHERE classid = c.tableoid AND deptype = 'e')))`,
    definition: sql`pg_get_triggerdef(o.oid)`,
  },
  { catalog: 'pg_type', where: sql`(typtype = 'b' AND typinput <> 'array_in'::regproc OR NOT typisdefined)` },
  { catalog: 'pg_default_acl', definition: all(sql`SELECT unnest(defaclacl)::text`) },
  {
    catalog: 'pg_publication',
    definition: sql`concat(puballtables, pubinsert, pubupdate, pubdelete, pubtruncate, pubviaroot)`,
  },
  { catalog: 'pg_publication_rel', since: 15, definition: sql`pg_get_expr(prqual, prrelid)` },
  { catalog: 'pg_publication_namespace', since: 15 },
  { catalog: 'pg_foreign_data_wrapper', definition: sql`concat(fdwoptions, fdwacl)` },
  { catalog: 'pg_foreign_server', definition: sql`concat(srvtype, srvversion, srvoptions, srvacl)` },
  { catalog: 'pg_event_trigger', definition: sql`concat(evtevent, evtenabled, evttags)` },
  { catalog: 'pg_cast', definition: sql`concat(castfunc::regprocedure, castcontext, castmethod)` },
  {
    catalog: 'pg_collation',
    definition: sql`concat(collprovider, collisdeterministic, collcollate, collctype,
      to_jsonb(o) ->> 'colliculocale', to_jsonb(o) ->> 'colllocale', to_jsonb(o) ->> 'collicurules')`,
  },
  { catalog: 'pg_conversion', definition: sql`concat(conforencoding, contoencoding, conproc, condefault)` },
  {
    catalog: 'pg_operator',
    definition: sql`concat(oprcode, oprrest, oprjoin, oprcom::regoperator, oprnegate::regoperator, oprcanmerge, oprcanhash)`,
  },
  { catalog: 'pg_opclass', definition: sql`concat(opcintype::regtype, opckeytype::regtype, opcdefault)` },
  {
    catalog: 'pg_opfamily',
    definition: all(sql`SELECT ${described(sql`tableoid`, sql`oid`)} FROM pg_amop WHERE amopfamily = o.oid
      UNION ALL SELECT ${described(sql`tableoid`, sql`oid`)} FROM pg_amproc WHERE amprocfamily = o.oid`),
  },
  {
    catalog: 'pg_ts_config',
    definition: all(
      sql`SELECT concat_ws(' ', maptokentype, mapseqno, mapdict::regdictionary) FROM pg_ts_config_map WHERE mapcfg = o.oid`,
    ),
  },
  {
    catalog: 'pg_ts_dict',
    definition: sql`concat((SELECT tmplname FROM pg_ts_template WHERE oid = dicttemplate), dictinitoption)`,
  },
  { catalog: 'pg_ts_parser', definition: sql`concat(prsstart, prstoken, prsend, prsheadline, prslextype)` },
  { catalog: 'pg_ts_template', definition: sql`concat(tmplinit, tmpllexize)` },
  { catalog: 'pg_language', definition: sql`concat(lanpltrusted, lanacl)` },
  { catalog: 'pg_am', definition: sql`concat(amtype, amhandler)` },
  { catalog: 'pg_transform', definition: sql`concat(trffromsql, trftosql)` },
];

function objectsOf({ catalog, definition, where, relation, drop }: Source): Fragment {
  const needs = all(sql`SELECT pg_describe_object(refclassid, refobjid, refobjsubid) FROM pg_depend
    WHERE classid = o.tableoid AND objid = o.oid`);
  return sql`
    SELECT concat_ws(':', o.tableoid, o.oid, 0), ${described(sql`o.tableoid`, sql`o.oid`)}, i.schema, i.name,
      ${drop && definition ? definition : sql`concat(${definition ?? sql`NULL`}, ${needs})`}, ${relation ? relationAt(relation) : sql`NULL`}, ${drop ?? sql`NULL`}
    FROM ${sql.id(catalog)} o, pg_identify_object(o.tableoid, o.oid, 0) AS i
    WHERE o.oid >= ${FIRST_USER_OID} AND ${where ?? sql`TRUE`}
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = o.tableoid AND objid = o.oid AND deptype IN ('e', 'i'))`;
}

const ofRelation = (what: string, value: Fragment, rest: Fragment): Fragment => sql`
  SELECT NULL, ${sql.literal(`${what} of `)} || ${described(sql`c.tableoid`, sql`c.oid`)}, NULL, NULL, ${value}::text, ${relationAt(sql`c.oid`)}, NULL
  FROM pg_class c ${rest} AND c.oid >= ${FIRST_USER_OID} AND c.relkind <> 't'`;

/** Traits of objects that are otherwise managed, and what has no address that everybody may read. */
const TRAITS: readonly Fragment[] = [
  ofRelation('tablespace', sql`spcname`, sql`JOIN pg_tablespace t ON t.oid = reltablespace WHERE TRUE`),
  ofRelation('type', sql`reloftype::regtype`, sql`WHERE reloftype <> 0`),
  ofRelation(
    'logging',
    sql`c.relpersistence`,
    sql`JOIN pg_depend ON classid = c.tableoid AND objid = c.oid AND deptype = 'i'
    JOIN pg_class t ON t.oid = refobjid WHERE c.relkind = 'S' AND c.relpersistence <> t.relpersistence`,
  ),
  ofRelation('access method', sql`amname`, sql`JOIN pg_am m ON m.oid = relam WHERE relkind = 'm' AND amname <> 'heap'`),
  sql`SELECT NULL, 'storage and statistics of ' || pg_describe_object(c.tableoid, c.oid, attnum), NULL, NULL,
      concat_ws(' ', attstorage, nullif(attstattarget, -1), ${COLUMN_OPTIONS}), ${relationAt(sql`c.oid`)}, NULL
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 JOIN pg_type t ON t.oid = atttypid
    WHERE c.oid >= ${FIRST_USER_OID} AND relkind IN ('m', 'i', 'I')
      AND (attstattarget >= 0 OR ${COLUMN_OPTIONS} <> '{}' OR relkind = 'm' AND attstorage <> typstorage)`,
  sql`SELECT NULL, 'form of ' || ${described(sql`tableoid`, sql`oid`)}, NULL, NULL, pg_get_constraintdef(oid), ${relationAt(sql`conrelid`)}, NULL
    FROM pg_constraint WHERE contype = 'n' AND conrelid <> 0 AND (connoinherit OR NOT convalidated)`,
  sql`SELECT NULL, 'state of ' || ${described(sql`t.tableoid`, sql`t.oid`)}, NULL, NULL, t.tgenabled::text,
      CASE whole.tgparentid WHEN 0 THEN concat_ws(':', whole.tableoid, whole.oid, 0) ELSE ${relationAt(sql`t.tgrelid`)} END, NULL
    FROM pg_trigger t JOIN pg_trigger whole ON whole.oid = t.tgparentid WHERE NOT t.tgisinternal AND t.tgenabled <> whole.tgenabled`,
  sql`SELECT NULL, 'version of extension ' || extname, NULL, extname, extversion, NULL, NULL
    FROM pg_extension JOIN pg_available_extensions ON name = extname WHERE extversion <> default_version`,
  sql`SELECT NULL, 'grants on ' || ${described(sql`classid`, sql`objid`)}, NULL, NULL, coalesce(relacl, proacl)::text, NULL, NULL
    FROM pg_depend LEFT JOIN pg_class c ON c.tableoid = classid AND c.oid = objid LEFT JOIN pg_proc p ON p.tableoid = classid AND p.oid = objid
    LEFT JOIN pg_init_privs ON classoid = classid AND objoid = objid AND pg_init_privs.objsubid = 0
    WHERE deptype = 'e' AND coalesce(relacl, proacl) IS DISTINCT FROM initprivs AND coalesce(relacl, proacl) IS NOT NULL`,
  sql`SELECT NULL, format('user mapping for %s on server %s', usename, srvname), NULL, NULL, umoptions::text, NULL, NULL FROM pg_user_mappings`,
  sql`SELECT NULL, 'subscription ' || subname, NULL, NULL, subpublications::text, NULL, NULL
    FROM pg_subscription WHERE subdbid = (SELECT oid FROM pg_database WHERE datname = current_database())`,
  sql`SELECT NULL, format('%s label of %s', provider, pg_describe_object(classoid, objoid, objsubid)), NULL, NULL, label, NULL, NULL FROM pg_seclabel`,
];

interface Row {
  readonly address: string | null;
  readonly id: string;
  readonly schema: string | null;
  readonly name: string | null;
  readonly definition: string | null;
  /** The address of what it is a part of. */
  readonly parent: string | null;
  readonly drop: string | null;
}

export async function readUnmanaged(tx: Database, collector: Collector): Promise<void> {
  const sources = SOURCES.filter(({ since = 0 }) => since <= collector.server.version).map(objectsOf);
  const rows = await tx.all(sql<Row>`
    SELECT address, id, (parse_ident(schema))[1] AS schema, name, definition, parent, drop
    FROM (${join([...sources, ...TRAITS], sql` UNION ALL `)}) AS each (address, id, schema, name, definition, parent, drop)`);
  for (const { address, id, schema, name, definition, parent, drop } of rows) {
    const names = { id, schema: schema ?? '', name: name ?? '', sql: '' };
    collector.add(
      { kind: 'unmanaged', ...names, definition: definition?.replace(/;$/, '') ?? '', drop },
      address ?? undefined,
      { parent: parent ?? false },
    );
  }
}
