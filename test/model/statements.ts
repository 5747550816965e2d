import { sql, type Fragment } from 'sqlweave';
import { t, table } from 'sqlweave/typed';
import type { Step, Write } from './program.js';
import { SLOW } from './times.js';

export const TOO_BIG = 3e9;

const SLEEP = sql.raw(`pg_sleep(${SLOW / 1000})`);
/** An array, since only a look-up that worked can make one of the server's text. */
const moods = (isWanted: boolean) => (isWanted ? sql`, array['calm']::mood[] as moods` : sql.empty);

/** Writes of one shape have one text, and `*` makes it stale when the table gains a column. */
export function writeStatement(name: string, write: Write, value: (value: any) => Fragment = parameter): Fragment {
  const { verb, twist, returning } = write;
  const target = sql.id(name);
  const mark = value(write.mark);
  const tail = returning ? sql`returning * ${moods(returning === 'enum')}` : sql.empty;
  switch (verb) {
    case 'update':
      return sql`update ${target} set hits = hits + 1 where id = ${mark} ${tail}`;
    case 'delete':
      return sql`delete from ${target} where id = ${mark} and hits < 0 ${tail}`;
    case 'merge':
      return sql`merge into ${target} using (select) as one on false when not matched then insert values (${mark}, 1)`;
    case 'with':
      return sql`with added as (insert into ${target} values (${mark}, 1) returning *)
        select * ${moods(returning === 'enum')} from added`;
    case 'alter':
      return sql`alter table ${target} add ${sql.id(`mark_${write.mark}`)} integer`;
    default: {
      const hits = twist === 'slow' ? sql`(select 1 from ${SLEEP})` : value(twist === 'overflows' ? TOO_BIG : 1);
      return sql`insert into ${target} values (${mark}, ${hits}, ${value(twist ?? 'none')}) ${tail}`;
    }
  }
}

export function readStatement(name: string, { mark, hasEnum, isSlow }: Step<'read'>): Fragment {
  return sql`select * ${moods(hasEnum)} from ${sql.id(name)} where id = ${mark} ${isSlow ? sql`and exists (select from ${SLEEP})` : sql.empty}`;
}

/** One row for each of the first marks, with its count. */
export function streamStatement(name: string, { rows, hasEnum, isSlow }: Step<'stream'>): Fragment {
  return sql`
    select mark, (select coalesce(sum(hits), 0)::integer from ${sql.id(name)} where id = mark) as hits ${moods(hasEnum)}
    from generate_series(1, ${rows}::integer) as mark ${isSlow ? sql`where exists (select from ${SLEEP})` : sql.empty}`;
}

function parameter(value: number | string): Fragment {
  return sql`${value}`;
}

export function declareTable(name: string) {
  return table(name, { id: t.integer().primaryKey(), hits: t.integer() });
}
