import { sql } from '../core/index.js';

/** Citus connects to a worker as the current role, which may neither become another nor set what a superuser sets. */
const IS_REFUSED = `lower(setting_name) IN ('role', 'session_authorization')
      OR current_setting('is_superuser') = 'off' AND EXISTS (
        SELECT FROM pg_catalog.pg_settings WHERE lower(name) = lower(setting_name) AND context <> 'user')`;

/** `SET` would take a whole list of names for one name. */
const AS_LIST = `(
      SELECT coalesce(string_agg(quote_literal(coalesce(replace(item[1], '""', '"'), lower(item[2]))), ', '), quote_literal(''))
      FROM regexp_matches(given, '"((?:[^"]|"")*)"|([^[:space:],]+)', 'g') AS item)`;

const QUOTED_NAME = `(
      SELECT string_agg(quote_ident(part), '.') FROM unnest(string_to_array(setting_name, '.')) AS part)`;

/**
 * The statement that gives the workers the values that these settings have on the coordinator. Citus forwards the text
 * of a `SET LOCAL`, but not `set_config()`. The server writes that text, so that no value is in a statement of ours.
 */
export function forwarding(names: readonly string[]): string {
  const list = names.map((name) => sql`${sql.literal(name)}`.text).join(', ');
  const body = `
DECLARE
  propagation text := current_setting('citus.propagate_set_commands');
  setting_name text;
  given text;
  written text;
BEGIN
  PERFORM set_config('citus.propagate_set_commands', 'local', true);
  PERFORM set_config('citus.select_opens_transaction_block', 'on', true);
  FOREACH setting_name IN ARRAY ARRAY[${list}] LOOP
    CONTINUE WHEN ${IS_REFUSED};
    given := current_setting(setting_name);
    written := CASE WHEN lower(setting_name) IN ('search_path', 'temp_tablespaces') THEN ${AS_LIST} ELSE quote_literal(given) END;
    EXECUTE format('SET LOCAL %s = %s', ${QUOTED_NAME}, written);
    PERFORM set_config(setting_name, given, true);
  END LOOP;
  PERFORM set_config('citus.propagate_set_commands', propagation, true);
END`;
  return sql`DO ${sql.literal(body)}`.text;
}
