import { sql } from '../../core/index.js';
import type { Grant, GrantClass } from './kinds.js';
import { FIRST_USER_OID } from './addresses.js';

/** Stands for an object's owner in a grant, so that databases with different owners compare. No role is spelt so. */
export const OWNER = 'OWNER';

/** What `ALL` means. */
export const PRIVILEGES: Readonly<Record<GrantClass, readonly string[]>> = {
  TABLE: ['SELECT', 'INSERT', 'UPDATE', 'DELETE', 'TRUNCATE', 'REFERENCES', 'TRIGGER', 'MAINTAIN'],
  COLUMN: ['SELECT', 'INSERT', 'UPDATE', 'REFERENCES'],
  SEQUENCE: ['SELECT', 'UPDATE', 'USAGE'],
  ROUTINE: ['EXECUTE'],
  TYPE: ['USAGE'],
  SCHEMA: ['USAGE', 'CREATE'],
};

/** Those of an object on which nothing was granted or revoked. */
export function defaultGrants(on: GrantClass): Grant[] {
  const roles = on === 'COLUMN' ? [] : on === 'ROUTINE' || on === 'TYPE' ? [OWNER, 'PUBLIC'] : [OWNER];
  return roles.flatMap((role) => PRIVILEGES[on].map((privilege) => ({ role, privilege, grantable: false })));
}

const GRANTS = sql`(SELECT coalesce(json_agg(each ORDER BY role COLLATE "C", privilege), '[]') FROM (
  SELECT CASE grantee WHEN 0 THEN 'PUBLIC' WHEN owner THEN ${sql.literal(OWNER)} ELSE grantee::regrole::text END AS role,
    privilege_type AS privilege, bool_or(is_grantable) AS grantable
  FROM aclexplode(CASE WHEN cardinality(acl) > 0 THEN acl END) GROUP BY 1, 2) AS each)`;

export const grantsQuery = sql<{ address: string; grants: Grant[] }>`
  SELECT concat_ws(':', tableoid, oid, number) AS address, ${GRANTS} AS grants FROM (
    SELECT tableoid, oid, 0, relacl, relowner FROM pg_class WHERE oid >= ${FIRST_USER_OID}
    UNION ALL SELECT c.tableoid, c.oid, attnum, attacl, relowner FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
      WHERE attrelid >= ${FIRST_USER_OID} AND NOT attisdropped
    UNION ALL SELECT tableoid, oid, 0, proacl, proowner FROM pg_proc WHERE oid >= ${FIRST_USER_OID}
    UNION ALL SELECT tableoid, oid, 0, typacl, typowner FROM pg_type WHERE oid >= ${FIRST_USER_OID}
    UNION ALL SELECT tableoid, oid, 0, nspacl, nspowner FROM pg_namespace
  ) AS granted (tableoid, oid, number, acl, owner) WHERE acl IS NOT NULL`;

export const defaultGrantsQuery = sql<{ key: string; grants: Grant[] }>`
  SELECT key, ${GRANTS} AS grants FROM (
    SELECT concat_ws(' ', CASE defaclobjtype WHEN 'r' THEN 'TABLE' WHEN 'S' THEN 'SEQUENCE' WHEN 'f' THEN 'ROUTINE'
      WHEN 'T' THEN 'TYPE' WHEN 'n' THEN 'SCHEMA' END, nspname) AS key, defaclacl AS acl, defaclrole AS owner
    FROM pg_default_acl LEFT JOIN pg_namespace n ON n.oid = defaclnamespace
    WHERE pg_get_userbyid(defaclrole) = current_user) AS given`;
