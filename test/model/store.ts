import type pg from 'pg';
import type { Program } from './program.js';
import { SLOW } from './times.js';

/** What the cases in one database share. */
export const SHARED_SQL = `
  create type mood as enum ('calm');
  create table contested (name text primary key);
  create function at_commit() returns trigger language plpgsql as $$ begin
    if new.twist = 'fails at commit' then raise check_violation; end if;
    perform pg_sleep(${SLOW / 1000});
    return null;
  end $$`;

export interface Backend {
  readonly state: string;
  readonly query: string;
  readonly holdsLock: boolean;
}

/**
 * One case's table and backends, as plain `pg` sees them without the relay.
 *
 * A mark's count is the sum of its rows' `hits`. The table has no key, so a write that ran twice shows as 2.
 */
export class Store {
  constructor(
    private readonly observer: pg.Pool,
    /** Of the table, and the `application_name` of the case. */
    readonly name: string,
  ) {}

  async create({ marks }: Program): Promise<void> {
    const rows = [...marks].flatMap(([mark, { verb }]) => {
      if (verb === 'update') return [`(${mark}, 0)`];
      return verb === 'delete' ? [`(${mark}, 1)`, `(${mark}, -1)`] : [];
    });
    await this.observer.query(`
      create table ${this.name} (id integer not null, hits integer not null, twist text);
      create constraint trigger at_commit after insert on ${this.name} initially deferred
        for each row when (new.twist like '% at commit') execute function at_commit();
      insert into ${this.name} values ${['(0, 0)', ...rows].join(', ')};
      insert into contested values ('${this.name}')`);
  }

  /** After this, an older snapshot can't update the case's contested row. */
  async contest(): Promise<void> {
    await this.observer.query('update contested set name = name where name = $1', [this.name]);
  }

  async counts(): Promise<Map<number, number>> {
    const { rows } = await this.observer.query(`
      select id, sum(hits)::integer as count from ${this.name} group by id
      union all select substr(attname, 6)::integer, 1 from pg_attribute
        where attrelid = '${this.name}'::regclass and attname like 'mark%'`);
    return new Map(rows.map(({ id, count }) => [id, count]));
  }

  async versionsIn(history: 'sqlweave_migrations' | 'sqlweave_migrations_unfinished'): Promise<number[]> {
    const { rows } = await this.observer.query('select to_regclass($1) as found', [history]);
    if (rows[0].found === null) return [];
    return (await this.observer.query(`select version from ${history}`)).rows.map(({ version }) => Number(version));
  }

  async backends(): Promise<Backend[]> {
    const { rows } = await this.observer.query({
      name: 'backends',
      text: `select state, query, pid in (select pid from pg_locks where locktype = 'advisory') as "holdsLock"
        from pg_stat_activity where application_name = $1`,
      values: [this.name],
    });
    return rows;
  }

  async endBackends(): Promise<void> {
    const text = 'select pg_terminate_backend(pid, 5000) from pg_stat_activity where application_name = $1';
    await this.observer.query(`${text} and datname = current_database()`, [this.name]);
  }

  async drop(withHistory: boolean): Promise<void> {
    const history = withHistory ? ', sqlweave_migrations, sqlweave_migrations_unfinished' : '';
    await this.observer.query(`drop table if exists ${this.name}${history}`);
  }
}
