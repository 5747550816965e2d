import { sql } from '../../core/index.js';
import type { Fragment } from '../../core/index.js';
import type { Database } from '../../db/index.js';
import { ownedByExtension, routinesQuery } from '../queries.js';
import { addressOf } from './addresses.js';
import type { Collector } from './collector.js';
import type { Routine } from './kinds.js';

interface Row extends Pick<Routine, 'schema' | 'name' | 'kind' | 'definition' | 'signature' | 'defaults' | 'body'> {
  readonly oid: number;
  readonly owner: number;
  readonly inputs: string;
}

const COMMON = sql`p.oid, p.proowner AS owner, oidvectortypes(p.proargtypes) AS inputs`;

const MORE_OF_ROUTINE = sql`${COMMON}, pg_get_functiondef(p.oid) AS definition,
  concat_ws(' ', p.prokind, pg_get_function_identity_arguments(p.oid), pg_get_function_result(p.oid)) AS signature,
  CASE WHEN p.prolang IN (SELECT oid FROM pg_language WHERE lanname IN ('c', 'internal')) THEN '' ELSE p.prosrc END AS body`;

const routine = (word: string, column: Fragment): Fragment =>
  sql`${sql.literal(`${word} = `)} || (SELECT format('%s.%I', pronamespace::regnamespace, proname) FROM pg_proc WHERE oid = ${column})`;
const modify = (
  word: string,
  column: Fragment,
): Fragment => sql`CASE WHEN ${column} <> CASE aggkind WHEN 'n' THEN 'r' ELSE 'w' END::"char"
  THEN ${sql.literal(`${word} = `)} || CASE ${column} WHEN 'r' THEN 'read_only' WHEN 's' THEN 'shareable' ELSE 'read_write' END END`;

/** The server has no function that prints one. */
const AGGREGATE = sql`format(E'CREATE AGGREGATE %s.%I(%s) (\n  %s\n)', n.oid::regnamespace, p.proname,
  coalesce(nullif(pg_get_function_arguments(p.oid), ''), '*'), concat_ws(E',\n  ',
    ${routine('SFUNC', sql`aggtransfn`)}, 'STYPE = ' || format_type(aggtranstype, NULL), 'SSPACE = ' || nullif(aggtransspace, 0),
    'INITCOND = ' || quote_literal(agginitval), ${routine('FINALFUNC', sql`aggfinalfn`)},
    CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END, ${modify('FINALFUNC_MODIFY', sql`aggfinalmodify`)},
    ${routine('COMBINEFUNC', sql`aggcombinefn`)}, ${routine('SERIALFUNC', sql`aggserialfn`)}, ${routine('DESERIALFUNC', sql`aggdeserialfn`)},
    ${routine('MSFUNC', sql`aggmtransfn`)}, ${routine('MINVFUNC', sql`aggminvtransfn`)},
    'MSTYPE = ' || format_type(nullif(aggmtranstype, 0), NULL), 'MSSPACE = ' || nullif(aggmtransspace, 0),
    'MINITCOND = ' || quote_literal(aggminitval), ${routine('MFINALFUNC', sql`aggmfinalfn`)},
    CASE WHEN aggmfinalextra THEN 'MFINALFUNC_EXTRA' END, ${modify('MFINALFUNC_MODIFY', sql`aggmfinalmodify`)},
    (SELECT format('SORTOP = OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname) FROM pg_operator WHERE oid = aggsortop),
    CASE WHEN aggkind = 'h' THEN 'HYPOTHETICAL' END, CASE p.proparallel WHEN 's' THEN 'PARALLEL = SAFE' WHEN 'r' THEN 'PARALLEL = RESTRICTED' END))`;

export async function readRoutines(tx: Database, collector: Collector): Promise<void> {
  const { schemas } = collector;
  const plain = await tx.all(routinesQuery(schemas, MORE_OF_ROUTINE) as Fragment<unknown> as Fragment<Row>);
  const aggregates = await tx.all(sql<Row>`
    SELECT ${COMMON}, n.nspname AS schema, p.proname AS name, 'aggregate' AS kind, ${AGGREGATE} AS definition,
      '' AS signature, 0 AS defaults, '' AS body
    FROM pg_aggregate JOIN pg_proc p ON p.oid = aggfnoid JOIN pg_namespace n ON n.oid = p.pronamespace
    WHERE n.nspname = ANY(${schemas}) AND NOT ${ownedByExtension('pg_proc', sql`p.oid`)}`);

  for (const { oid, owner, inputs, schema, name, kind, definition, signature, defaults, body } of [
    ...plain,
    ...aggregates,
  ]) {
    // One noun for all, since they share their names.
    const names = collector.named('routine', schema, name);
    const own = { id: `${names.id}(${inputs})`, sql: `${names.sql}(${inputs})`, definition: definition.trimEnd() };
    collector.add({ ...names, ...own, kind, signature, defaults, body }, addressOf('routine', oid), { owner });
  }
}
