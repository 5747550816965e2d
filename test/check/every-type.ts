import type pg from 'pg';

export const OWN_TYPES = `
  create type mood as enum ('sad', 'it''s ok');
  create type grade as enum ('1', 'true');
  create type pair as (one int, other text);
  create domain amount as int;
  create domain big as bigint;
  create domain moment as timestamptz;
  create domain feeling as mood;
  create domain amounts as int[];
  create domain document as jsonb;
  create function first_valid(type text, candidates text[]) returns text language plpgsql as $$
  declare candidate text;
  begin
    foreach candidate in array candidates loop
      begin
        execute format('select %L::%s', candidate, type);
        return candidate;
      exception when others then null;
      end;
    end loop;
    return null;
  end $$;`;

/** Each type takes at least one of these. */
const CANDIDATES = [
  ...['1', '2020-01-02 03:04:05', 'sad', '(1,2)', '[1,2)', '{1}', '{}', 'empty', '((1,2),(3,4))', '<(1,2),3>'],
  ...['127.0.0.1', '08:00:2b:01:02:03', '00000000-0000-0000-0000-000000000001', '0/1', '1:1:', 'postgres=r/postgres'],
];

export interface SqlType {
  /** As SQL. */
  readonly name: string;
  /** A value of it, as text. */
  readonly sample: string;
}

/** The server's own types that a user can write a value of, and those of `OWN_TYPES`. Arrays are left out. */
export async function everyType(pool: pg.Pool): Promise<SqlType[]> {
  const { rows } = await pool.query<SqlType>(
    `select format_type(oid, -1) as name, first_valid(format_type(oid, -1), $1) as sample from pg_type
    where typarray <> 0 and (typnamespace = 'public'::regnamespace
      or typnamespace = 'pg_catalog'::regnamespace and typtype in ('b', 'r', 'm') and typname <> 'gtsvector')
    order by typname`,
    [CANDIDATES],
  );
  return rows;
}
