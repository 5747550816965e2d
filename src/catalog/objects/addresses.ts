import { sql } from '../../core/index.js';

// The server knows an object by its address: its catalog, its oid there, and a column's number.

/** Everything with a lower oid came with the server. */
export const FIRST_USER_OID = sql`16384`;

/** The oids of the catalogs, which no version changes. */
const CATALOGS = {
  type: 1247,
  routine: 1255,
  relation: 1259,
  default: 2604,
  constraint: 2606,
  schema: 2615,
  trigger: 2620,
  extension: 3079,
  policy: 3256,
};

export function addressOf(catalog: keyof typeof CATALOGS, oid: number, column = 0): string {
  return `${CATALOGS[catalog]}:${oid}:${column}`;
}

/** The address of a column's relation. */
export function wholeOf(address: string): string {
  return address.replace(/\d+$/, '0');
}

export interface DependencyRow {
  readonly address: string;
  readonly needs: string;
  /** It is a part of what it needs, as an array type is of its element, or a function of its extension. */
  readonly isInternal: boolean;
}

export const dependenciesQuery = sql<DependencyRow>`
  SELECT concat_ws(':', classid, objid, objsubid) AS address, concat_ws(':', refclassid, refobjid, refobjsubid) AS needs,
    deptype IN ('i', 'e') AS "isInternal"
  FROM pg_depend
  WHERE objid >= ${FIRST_USER_OID} AND deptype NOT IN ('P', 'S')
    AND NOT (classid = 'pg_trigger'::regclass AND deptype = 'i')`;

export const commentsQuery = sql<{ address: string; comment: string }>`
  SELECT concat_ws(':', classoid, objoid, objsubid) AS address, description AS comment FROM pg_description
  WHERE objoid >= ${FIRST_USER_OID} OR classoid = 'pg_namespace'::regclass`;
