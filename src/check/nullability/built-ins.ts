import type * as Ast from 'libpg-query';
import type { Schema } from '../server/schema.js';
import { namesOf } from '../server/tree.js';

// What PostgreSQL's own functions and operators do with NULL. Nothing is claimed of one that is not listed.

const setOf = (names: string): ReadonlySet<string> => new Set(names.split(/\s+/));

export const NEVER_NULL = setOf(`count concat now clock_timestamp statement_timestamp transaction_timestamp pi version
  gen_random_uuid uuidv4 current_database pg_backend_pid txid_current num_nulls num_nonnulls quote_nullable pg_typeof
  json_build_object jsonb_build_object json_build_array jsonb_build_array array_append array_prepend
  row_number rank dense_rank percent_rank cume_dist`);

/** They are NULL just when an argument is. */
export const STRICT_FUNCTIONS =
  setOf(`abs ceil ceiling floor round trunc sign sqrt cbrt exp ln log log10 power pow mod div
  length char_length character_length octet_length bit_length initcap btrim ltrim rtrim lpad rpad left right repeat reverse
  replace translate split_part substr strpos position overlay starts_with ascii chr md5 sha256 encode decode to_hex quote_ident
  quote_literal regexp_replace regexp_split_to_array cardinality array_to_json to_json to_jsonb row_to_json jsonb_pretty
  json_typeof jsonb_typeof json_array_length jsonb_array_length jsonb_strip_nulls jsonb_set date_trunc date_bin age timezone
  make_date make_time make_timestamp make_timestamptz make_interval to_timestamp to_date date justify_interval isfinite
  to_tsvector to_tsquery plainto_tsquery phraseto_tsquery websearch_to_tsquery ts_rank ts_rank_cd ts_headline setweight
  random nextval hashtext isempty host ntile width_bucket like_escape similar_to_escape`);

/** They are NULL when an argument is, and for some others too. */
export const PARTIAL_FUNCTIONS = setOf(`lower upper substring extract date_part to_char array_length array_upper
  array_lower regexp_match regexp_substr json_extract_path jsonb_extract_path json_extract_path_text jsonb_extract_path_text`);

/** Of those, the ones that do so on ordinary data. */
export const OFTEN_NULL =
  /^(?:array_(?:length|upper|lower|position)|regexp_(?:match|substr)|jsonb?_extract_path(?:_text)?|to_reg\w+)$/;

/** They skip NULLs, and are NULL with no other value. */
export const SKIPPING_AGGREGATES = setOf(
  'sum min max avg bool_and bool_or every bit_and bit_or string_agg any_value range_agg',
);
/** They are NULL only with no row. */
export const COLLECTING_AGGREGATES = setOf('array_agg json_agg jsonb_agg json_object_agg jsonb_object_agg');
/** They may be NULL with some rows too. */
export const OTHER_AGGREGATES = setOf(
  'stddev stddev_samp stddev_pop variance var_samp var_pop percentile_cont percentile_disc mode corr',
);

export function isAggregate(name: string): boolean {
  return (
    name === 'count' || [SKIPPING_AGGREGATES, COLLECTING_AGGREGATES, OTHER_AGGREGATES].some((set) => set.has(name))
  );
}

/** They are NULL just when an operand is. */
export const STRICT_OPERATORS = setOf(
  '= <> != < > <= >= + - * / % ^ ~~ ~~* !~~ !~~* ~ ~* !~ !~* @> <@ && ? ?| ?& & | << >> -|- #- |/ ||/ @',
);
/** They are NULL when an operand is, and when a key is not there. */
export const LOOK_UPS = setOf('-> ->> #> #>>');

/** A function's or an operator's name, if it is PostgreSQL's own and nothing of the user's may hide it. Else empty. */
export function builtInName(schema: Schema, parts: readonly Ast.Node[] | undefined): string {
  const [name = '', home] = namesOf(parts).reverse();
  return home === 'pg_catalog' || (home === undefined && !schema.ownRoutines.has(name)) ? name : '';
}
