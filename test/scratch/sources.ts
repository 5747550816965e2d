// What must hold of each kind of schema source, on a server and on PGlite.
import { join } from 'node:path';
import type { ScratchDatabase } from 'sqlweave/scratch';
import { expect, test } from 'vitest';
import { fileWith, folderWith } from './folder.js';
import { tablesOf, valuesOf } from './open.js';

/** Each is `pg_dump`'s output for one database, whose roles no test server has. */
export const DUMPS = {
  '15-bare': { options: '--schema-only --no-owner --no-privileges', notes: [] },
  '15-data': { options: 'COPY data, owners and grants', notes: [] },
  '18-bare': { options: '--schema-only --no-owner --no-privileges', notes: [] },
  '18-create': { options: '--create --clean', notes: [] },
  '18-inserts': { options: '--clean --inserts --use-set-session-authorization', notes: ["it's; -- /* \\."] },
};

const MIGRATIONS = {
  '1_users.sql': `-- migrate:up
    create table users (id serial primary key, name text);
    -- migrate:down
    drop table users;`,
  '2_posts/up.sql': 'create table posts (user_id integer references users)',
  '3_index.sql': 'create index concurrently users_name on users (name)',
  '4_settings.sql': `do $$ begin
    execute format('alter database %I set search_path = public, "My app"', current_database());
    execute format('alter database %I set timezone = %L', current_database(), 'Asia/Tokyo');
  end $$`,
  '10_seed.mjs': `export const up = (tx) => tx.query("insert into users (name) values ('Ada')");`,
  'README.md': 'No migration.',
};

const DECLARED = {
  'mood.ts': `import { t } from 'sqlweave/typed';
    export const mood = t.enum(['kinds', 'Mood'], ['ok', "it's bad"]);`,
  'schema.ts': `import { sql } from 'sqlweave';
    import { index, t, table, view } from 'sqlweave/typed';
    import { mood } from './mood.js';

    const countries = table('countries', { code: t.text().primaryKey() });
    export const teams: any = table(['app', 'teams'], {
      id: t.integer().primaryKey(),
      leadId: t.integer('lead_id').nullable().references(() => users.id),
      country: t.text().nullable().references(() => countries.code),
    });
    export const users: any = table('users', {
      id: t.integer().identity().primaryKey(),
      teamId: t.integer('team_id').nullable().references(() => teams.id),
      moods: mood.array().nullable(),
      since: t.timestamptz().default(sql\`now()\`),
    }, (u) => [index(u.since).named('users_since')]);
    export const views = { happy: view(['report', 'happy'], { id: t.integer(), mood }) };
    export const PAGE_SIZE = 20;`,
};

export function testSources(open: (schema: string) => Promise<ScratchDatabase>, dumps: (keyof typeof DUMPS)[]): void {
  test('applies a folder of SQL and module migrations, and keeps what they set for the database', async () => {
    const scratch = await open(folderWith(MIGRATIONS));
    expect(await tablesOf(scratch)).toEqual([
      'posts',
      'sqlweave_migrations',
      'sqlweave_migrations_unfinished',
      'users',
    ]);
    expect(await valuesOf(scratch, `select 'users_name'::regclass::text`)).toEqual(['users_name']);
    await scratch.pool.query(`insert into users (name) values ('Bo')`);
    expect(await valuesOf(scratch, 'select id || name from users order by id')).toEqual(['1Ada', '2Bo']);
    expect(await valuesOf(scratch, 'show search_path')).toEqual(['public, "My app"']);
    expect(await valuesOf(scratch, 'show timezone')).toEqual(['Asia/Tokyo']);
  });

  test('runs a .sql file, and keeps none of its settings', async () => {
    const scratch = await open(
      fileWith(`\\set ON_ERROR_STOP on
        begin;
        create schema public;
        set a_setting_of_a_later_version = 1;
        set default_tablespace = fast_disk;
        drop table notes;
        create table notes (body text default ';');
        grant select on notes to sqlweave_nobody;
        copy notes from stdin with (format csv);
it's; a row
\\.
        create function shout(body text) returns text language plpgsql as $$ begin return upper(body); end $$;
        commit;
        set statement_timeout = '1h';
        set search_path = nowhere`),
    );
    expect(await valuesOf(scratch, 'select body from notes')).toEqual([]);
    expect(await valuesOf(scratch, `select shout('a')`)).toEqual(['A']);
    expect(await valuesOf(scratch, 'show statement_timeout')).not.toEqual(['1h']);
  });

  test.each(dumps.map((name) => [name, DUMPS[name].options]))('loads the dump %s (%s)', async (name) => {
    const scratch = await open(join(import.meta.dirname, 'dumps', `${name}.sql`));
    expect(await tablesOf(scratch)).toEqual(['app.moods', 'app.orders', 'app.users']);
    expect(await valuesOf(scratch, 'select note from app.users')).toEqual(DUMPS[name].notes);
    const insert = 'insert into app.users (email) values ($$BO@example.com$$)';
    expect(await valuesOf(scratch, `${insert} returning email = 'bo@example.com' and mood = 'ok'`)).toEqual([true]);
    await expect(scratch.pool.query('insert into app.orders (user_id) values (99)')).rejects.toMatchObject({
      code: '23503',
    });
    expect(await valuesOf(scratch, 'select app.total()::int')).toEqual([DUMPS[name].notes.length]);
  });

  test('creates declared tables, with their schemas, enums, indexes, views and circular keys', async () => {
    const scratch = await open(join(folderWith(DECLARED), 'schema.ts'));
    expect(await tablesOf(scratch)).toEqual(['app.teams', 'countries', 'report.happy', 'users']);
    expect(await valuesOf(scratch, 'select unnest(enum_range(null::kinds."Mood"))')).toEqual(['ok', "it's bad"]);
    expect(await valuesOf(scratch, `select 'users_since'::regclass::text`)).toEqual(['users_since']);
    expect(await valuesOf(scratch, `select mood from report.happy where mood = 'ok'`)).toEqual([]);
    const keys = `select conrelid::regclass || ' > ' || confrelid::regclass from pg_constraint where contype = 'f'`;
    expect((await valuesOf(scratch, keys)).sort()).toEqual([
      'app.teams > countries',
      'app.teams > users',
      'users > app.teams',
    ]);
  });
}
