import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { judge } from './answers.js';
import { EDGES, MAX_ARGUMENTS, SCHEMA, STAND_INS } from './edges.js';

// The checker is asked about every function, operator and cast that the server has, so a name that is added to its lists
// is tested too. Only those of which it claims something are run.

const database = useDatabase(`${SCHEMA}
  create function parses(statement text) returns bool language plpgsql as $$ begin
    execute 'prepare attempt as ' || statement || '; deallocate attempt';
    return true;
  exception when others then return false;
  end $$;`);

/** `form` has `$0`, `$1` and so on for its arguments. */
interface Call {
  readonly form: string;
  readonly types: readonly string[];
}

/** That an expression is not NULL, whether its arguments come from `NOT NULL` columns or from nullable ones. */
interface Claim extends Call {
  readonly table: 'required' | 'nullable';
}

const BATCH = 200;
const SAMPLE = process.env.VALUES_FULL === '1' ? Infinity : 100;

const CALLS = `
  with call (form, oids) as (
    select format('%I(%s)%s', proname, (select string_agg('$' || n - 1, ', ') from generate_series(1, pronargs) n),
        case prokind when 'w' then ' over ()' end), proargtypes::oid[]
      from pg_proc
      where pronamespace = 'pg_catalog'::regnamespace and prokind <> 'p' and pronargs <= ${MAX_ARGUMENTS}
        and not exists (select from pg_operator where oprcode = pg_proc.oid and obj_description(oprcode) like 'implementation of%')
    union all select case oprleft when 0 then oprname || ' $0' else '$0 ' || oprname || ' $1' end, array_remove(array[oprleft, oprright], 0)
      from pg_operator
    union all select '$0::' || casttarget::regtype, array[castsource] from pg_cast
  )
  select form, array(select typname::text from unnest(oids) with ordinality u (oid, n) join pg_type using (oid) order by n) as types
  from call order by 1, 2`;

/** What the catalog doesn't list, as it is syntax or goes through a domain. */
const OTHERS: readonly Call[] = [
  ...['epoch', 'year', 'month', 'dow'].flatMap((part) =>
    ['date', 'timestamptz', 'interval'].map((type) => ({ form: `extract(${part} from $0)`, types: [type] })),
  ),
  { form: 'substring($0 from $1)', types: ['text', 'text'] },
  { form: 'substring($0 from 1)', types: ['text'] },
  { form: 'substring($0 from 2 for $1)', types: ['text', 'int4'] },
  { form: 'substring($0 similar $1 escape $2)', types: ['text', 'text', 'text'] },
  { form: "to_char($0, 'YYYY')", types: ['timestamptz'] },
  { form: '$0 like $1 escape $2', types: ['text', 'text', 'text'] },
  { form: '$0 similar to $1', types: ['text', 'text'] },
  { form: 'random($0, $1)', types: ['int4', 'int4'] },
  { form: '$0::clock', types: ['timestamp'] },
  { form: '$0::path + $0::path', types: ['polygon'] },
  { form: 'concat_ws($0, variadic $1)', types: ['text', '_text'] },
  { form: 'jsonb_build_array(variadic $0)', types: ['_text'] },
];

async function knownCalls(): Promise<Call[]> {
  const { rows } = await database.pool.query<Call>(CALLS);
  const all = rows
    .map(({ form, types }) => ({ form, types: types.map((type) => STAND_INS[type] ?? type) }))
    .filter(({ types }) => types.every((type) => type in EDGES));
  const size = Math.min(SAMPLE, all.length);
  const calls = [...fc.sample(fc.subarray(all, { minLength: size, maxLength: size }), 1).flat(), ...OTHERS];
  // One that is ambiguous, or gives a set, would have the server refuse all that are asked about with it.
  const tests = calls.map(({ form, types }) => {
    const call = form.replaceAll(/\$(\d)/g, (_, index) => `(null::${types[index]})`);
    return `select coalesce(num_nulls(${call}))`;
  });
  const { rows: verdicts } = await database.pool.query('select parses(text) from unnest($1::text[]) as text', [tests]);
  return calls.filter((_, index) => verdicts[index].parses);
}

const spell = ({ form, types }: Call): string => form.replaceAll(/\$(\d)/g, (_, index) => `${types[index]}_${index}`);

/** The claims that the checker makes. */
async function madeOf(claims: readonly Claim[]): Promise<Claim[]> {
  const batches = (['required', 'nullable'] as const).flatMap((table) => {
    const own = claims.filter((claim) => claim.table === table);
    return Array.from({ length: Math.ceil(own.length / BATCH) }, (_, at) => own.slice(at * BATCH, (at + 1) * BATCH));
  });
  // Grouping by the key lets aggregates stand beside plain calls, and gives each of them a row.
  const texts = batches.map((batch) => `select ${batch.map(spell).join(', ')} from ${batch[0]?.table} group by id`);
  const judged = await judge(texts, database.url);
  expect(judged.flatMap(({ refusal }) => refusal ?? [])).toEqual([]);
  return batches.flatMap((batch, at) => batch.filter((_, index) => judged[at]?.answers[index] === 'cannot'));
}

/** The first arguments for which it is NULL, if there are any. Those for which it fails don't count. */
async function refutationOf(claim: Claim): Promise<string | undefined> {
  const { types, table } = claim;
  const names = types.map((type, index) => `${type}_${index}`);
  const loops = types.map((type, index) => {
    const edges = (EDGES[type] ?? []).slice(0, types.length > 4 ? 2 : undefined).map((value) => `'${value}'`);
    return `foreach given_${index} in array array[${[...edges, ...(table === 'nullable' ? ['null'] : [])].join(', ')}] loop`;
  });
  const attempt = `do $do$
    declare ${types.map((type, index) => `given_${index} text; ${names[index]} ${type === 'bit' ? 'bit(1)' : type};`).join(' ')} is_null bool;
    begin ${loops.join(' ')}
      begin
        ${names.map((name, index) => `${name} := given_${index};`).join(' ')}
        is_null := num_nulls(${spell(claim)}) = 1;
      exception when data_exception or feature_not_supported or syntax_error_or_access_rule_violation
        or program_limit_exceeded or internal_error then is_null := false;
      end;
      if is_null then raise 'NULL for %', array[${types.map((_, index) => `given_${index}`).join(', ')}]::text[]; end if;
    ${'end loop; '.repeat(loops.length)} end $do$`;
  return database.pool.query(attempt).then(
    () => undefined,
    (error: Error) => `${spell(claim)}: ${error.message}`,
  );
}

test('a call that is said not to be NULL is not, for any edge value', { timeout: 600_000 }, async () => {
  const calls = await knownCalls();
  const made = await madeOf(
    calls.flatMap((call): Claim[] => [
      { ...call, table: 'required' },
      { ...call, table: 'nullable' },
      // A call that is not NULL is taken to prove this of an argument.
      ...call.types.map((_, index): Claim => ({
        form: `case when (${call.form}) is not null then $${index}::text else '' end`,
        types: call.types,
        table: 'nullable',
      })),
    ]),
  );
  const refutations = [];
  for (const claim of made) refutations.push(await refutationOf(claim));
  expect(refutations.filter(Boolean)).toEqual([]);
  if (SAMPLE === Infinity) console.log(`${made.length} claims of ${calls.length} calls`);
  expect(made.length).toBeGreaterThan(calls.length);
});

test('a wrong claim would be refuted', async () => {
  expect(await refutationOf({ form: 'lower($0)', types: ['int4range'], table: 'required' })).toBe(
    'lower(int4range_0): NULL for {empty}',
  );
  expect(await refutationOf({ form: 'abs($0)', types: ['int4'], table: 'nullable' })).toBe(
    'abs(int4_0): NULL for {NULL}',
  );
});
