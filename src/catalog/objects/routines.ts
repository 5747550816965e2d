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
    ${routine('sfunc', sql`aggtransfn`)}, 'stype = ' || format_type(aggtranstype, NULL), 'sspace = ' || nullif(aggtransspace, 0),
    'initcond = ' || quote_literal(agginitval), ${routine('finalfunc', sql`aggfinalfn`)},
    CASE WHEN aggfinalextra THEN 'finalfunc_extra' END, ${modify('finalfunc_modify', sql`aggfinalmodify`)},
    ${routine('combinefunc', sql`aggcombinefn`)}, ${routine('serialfunc', sql`aggserialfn`)}, ${routine('deserialfunc', sql`aggdeserialfn`)},
    ${routine('msfunc', sql`aggmtransfn`)}, ${routine('minvfunc', sql`aggminvtransfn`)},
    'mstype = ' || format_type(nullif(aggmtranstype, 0), NULL), 'msspace = ' || nullif(aggmtransspace, 0),
    'minitcond = ' || quote_literal(aggminitval), ${routine('mfinalfunc', sql`aggmfinalfn`)},
    CASE WHEN aggmfinalextra THEN 'mfinalfunc_extra' END, ${modify('mfinalfunc_modify', sql`aggmfinalmodify`)},
    (SELECT format('sortop = OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname) FROM pg_operator WHERE oid = aggsortop),
    CASE WHEN aggkind = 'h' THEN 'hypothetical' END, CASE p.proparallel WHEN 's' THEN 'parallel = safe' WHEN 'r' THEN 'parallel = restricted' END))`;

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
