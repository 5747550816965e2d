import type { PoolClient } from 'pg';
import { sql, type Fragment } from 'sqlweave';
import { COUNTRY_NAMES } from './countries.js';
import { cities, countries, fold, SCHEMA } from './table.js';

/** Adds what it takes to find a name as people type it, and to sort names as people read them. */
export async function prepareNames(client: PoolClient): Promise<void> {
  // The C locale sorts Łódź after Wrocław, and knows the letter case of ASCII only. Not every server has ICU.
  const alphabetical = await firstCollation(client, ['und-x-icu', 'en_US.utf8']);
  const anyAlphabet = await firstCollation(client, ['pg_c_utf8', 'C.utf8', 'und-x-icu']);

  // NFKD parts most accents from their letters. The rest is for letters that it leaves whole, and for punctuation.
  await client.query(sql`
    create or replace function ${sql.id(SCHEMA, 'fold')}(name text) returns text
    language sql immutable strict parallel safe
    return replace(replace(replace(replace(
      translate(
        regexp_replace(lower(normalize(name, nfkd) collate ${anyAlphabet}), '[\u0300-\u036f]', '', 'g'),
        'đðəħıłøς–—“”‘’ʻʼ\`', 'ddahiloσ--""'''''''''''),
      'æ', 'ae'), 'œ', 'oe'), 'ß', 'ss'), 'þ', 'th')`);

  // Stored, because a search for one or two letters has no trigram to look up, and would fold every row.
  await client.query(sql`
    alter table ${cities}
      alter name type text collate ${alphabetical},
      add folded_name text collate "C" generated always as (${fold(sql`name`)}) stored`);
  await indexTrigrams(client);

  await client.query(sql`
    create table if not exists ${countries} (code text primary key, country_name text collate ${alphabetical} not null)`);
  await client.query(sql`
    insert into ${countries}
    select * from unnest(${Object.keys(COUNTRY_NAMES)}::text[], ${Object.values(COUNTRY_NAMES)}::text[])
    on conflict do nothing`);
}

/** A server without `pg_trgm` gives the same rows, by reading every name. */
async function indexTrigrams(client: PoolClient): Promise<void> {
  const available = await client.query(sql`select from pg_available_extensions where name = 'pg_trgm'`);
  if (available.rowCount === 0) return;

  await client.query(sql`create extension if not exists pg_trgm`);
  // A shared database may have it already, in a schema that is not on the search path.
  await client.query(sql`
    select set_config('search_path', extnamespace::regnamespace::text, true) from pg_extension where extname = 'pg_trgm'`);
  await client.query(sql`create index on ${cities} using gin (folded_name gin_trgm_ops)`);
}

async function firstCollation(client: PoolClient, preferred: string[]): Promise<Fragment> {
  const { rows } = await client.query<{ name: string }>(sql`
    select name from unnest(${preferred}::text[]) with ordinality as candidate (name, position)
    where to_regcollation(quote_ident(name)) is not null
    order by position`);
  return sql.id(rows[0]?.name ?? 'default');
}
