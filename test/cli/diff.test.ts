import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { CASES } from '../diff/cases.js';
import { dumped, hasJudge, side } from '../diff/sides.js';
import { createRole } from '../scratch/role.js';
import { createProject } from '../support/command.js';
import { linkPackage } from '../support/install.js';

function project(files: Record<string, string>, server: string | null = inject('serverUrl')) {
  const made = createProject(files, { SQLWEAVE_SCRATCH_URL: server ?? '' });
  const dir = join(made.directory, 'migrations');
  const names = () => (existsSync(dir) ? readdirSync(dir).sort() : []);
  const texts = () => names().map((name) => readFileSync(join(dir, name), 'utf8'));
  return { ...made, names, texts, next: (...args: string[]) => made.run('migrate', 'new', 'next', '--to', ...args) };
}

const USERS =
  'create table users (id serial primary key, name text not null unique); create view names as select name from users;';

test('with nothing running, it writes the first migration, and then nothing', async () => {
  const app = project(
    { 'schema.sql': `create extension citext; ${USERS} create role app; grant select on users to app;` },
    null,
  );
  linkPackage(app.directory, '@electric-sql/pglite');
  const first = await app.next('schema.sql');
  expect(first).toMatchObject({
    status: 0,
    stdout: `${join('migrations', app.names()[0]!)}\n`,
    stderr: 'sqlweave: unmanaged: role app is not created.\n',
  });
  expect(app.texts()[0]).toMatch(
    /^-- migrate:up\n\n-- Unmanaged: role app is not created\.\n[^]*CREATE TABLE users \(\n {2}id integer DEFAULT[^]*-- migrate:down\n[^]*DROP TABLE users;/,
  );
  expect(await app.next('schema.sql')).toMatchObject({ status: 0, stdout: 'No difference, so nothing was written.\n' });
  expect(app.names()).toHaveLength(1);
});

test.each([
  [['diff', '--from', 'a.sql'], /--to needs a source/],
  [['dump'], /--from needs a source/],
  [['migrate', 'new', 'x', '--to', ''], /--to needs a source/],
  [['migrate', 'new', 'x', '--online'], /--online needs --to/],
  [['dump', '--from', 'a.sql', '--scratch-url', 'localhost'], /--scratch-url is no address/],
])('%j is wrong usage', async (args, message) => {
  expect(await project({}, null).run(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

describe.skipIf(!hasJudge)('migrate new --to', () => {
  test.each([
    ['a new label that is used at once', []],
    ['an enum label that a default uses', []],
    ['names and comments that look like SQL', []],
    ['a view and a function that depend on each other', []],
    ['the columns, keys and bounds of partitions', ['--online']],
  ])('its files apply and undo: %s', async (name, flags) => {
    const { both = '', from, to } = CASES[name]!;
    const app = project({ 'migrations/1_start.sql': `select 1; ${both}${from}`, 'schema.sql': both + to });
    expect(await app.next('schema.sql', '--allow-data-loss', ...flags)).toMatchObject({ status: 0 });
    const [live, wanted, original] = await Promise.all([side(), side(both + to), side(both + from)]);
    expect(await app.run('migrate', 'up', '--url', live.url)).toMatchObject({ status: 0 });
    expect(await dumped(live)).toEqual(await dumped(wanted));
    expect(
      await app.run('migrate', 'down', '--url', live.url, '--steps', String(app.names().length - 1)),
    ).toMatchObject({ status: 0 });
    expect(await dumped(live)).toEqual(await dumped(original));
  });

  test('a rename warns of the strings that still hold the old name', async () => {
    const schema = (
      column: string,
    ) => `create table films (${column} text, words tsvector); create table other (blurb text);
      create trigger indexing before insert on films for each row execute function tsvector_update_trigger('words', 'pg_catalog.english', 'blurb');
      create function trimmed() returns trigger language plpgsql as 'begin new.blurb := btrim(new.blurb); return new; end';
      create trigger trimming before insert on films for each row execute function trimmed();
      create function unrelated() returns text language sql as 'select blurb from other';`;
    const app = project({ 'migrations/1_start.sql': schema('blurb'), 'schema.sql': schema('summary') });
    expect(await app.next('schema.sql', '--rename', 'films.blurb=summary')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('2 hazards'),
    });
    expect(
      app
        .texts()[1]!
        .match(/\b(?:indexing|trimmed|unrelated)(?=.* still names blurb)/g)
        ?.sort(),
    ).toEqual(['indexing', 'trimmed']);
  });

  test('a new label and its first use go into consecutive files', async () => {
    const { from, to } = CASES['a new label that is used at once']!;
    const app = project({ 'migrations/0009_start.sql': from, 'schema.sql': to });
    await app.next('schema.sql');
    expect(app.names()).toEqual(['0009_start.sql', '0010_next.sql', '0011_next_2.sql']);
  });

  test('a loss is refused with the renames that would explain it, which keep the rows and the counter', async () => {
    const app = project({
      'migrations/1_users.sql': `${USERS} create sequence invoice; create type mood as enum ('sad', 'ok'); alter table users add mood mood; insert into users (name, mood) values ('Ada', 'sad');`,
      'schema.sql': `create schema app; create sequence bill; create type mood as enum ('blue', 'ok');
        create table app."People" (id serial primary key, full_name text not null unique, mood mood); create view names as select full_name as name from app."People";`,
    });
    const refused = await app.next('schema.sql');
    expect(refused).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/table public.users is dropped[^]*--allow-data-loss/),
    });
    expect(app.names()).toHaveLength(1);
    const flags = refused.stderr.match(/--rename \S+/g)!;
    expect(flags).toEqual([
      '--rename mood.sad=blue',
      '--rename users=app.People',
      '--rename users.name=full_name',
      '--rename invoice=bill',
    ]);

    expect(await app.next('schema.sql', ...flags.flatMap((flag) => flag.split(' ')))).toMatchObject({ status: 0 });
    expect(app.texts()[1]).not.toMatch(/DROP (?:TABLE|COLUMN|CONSTRAINT|VIEW|SEQUENCE)|Hazard/);
    const live = await side();
    await app.run('migrate', 'up', '--url', live.url);
    await live.client.query(`insert into app."People" (full_name) values ('Bo')`);
    expect(await live.values('select concat(id, full_name, mood) from app."People" order by id')).toEqual([
      '1Adablue',
      '2Bo',
    ]);
    expect(await app.run('migrate', 'down', '--url', live.url)).toMatchObject({ status: 0 });
    expect(await live.values('select name from users order by id')).toEqual(['Ada', 'Bo']);
  });

  test.each([
    ['users.nme=full_name', /nothing by the old name/],
    ['users.name=fullname', /nothing by the new name/],
    ['users', /write it as old_table=new_table/],
  ])('--rename %s is refused, even where a loss is allowed', async (rename, message) => {
    const app = project({
      'migrations/1_users.sql': 'create table users (name text)',
      'schema.sql': 'create table users (full_name text)',
    });
    expect(await app.next('schema.sql', '--rename', rename, '--allow-data-loss')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
    expect(app.names()).toHaveLength(1);
  });

  test('--dir is no file', async () => {
    expect(await project({ 'schema.sql': USERS }).next('schema.sql', '--dir', 'schema.sql')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('it is no folder'),
    });
  });

  test('it names public only if the migrations do', async () => {
    const written = async (start: string) => {
      const app = project({
        'migrations/1_a.sql': start,
        'schema.sql':
          'create table a (); create table b (id serial); create table pg_class (); create view v as with b as (select 1) select id from public.b',
      });
      await app.next('schema.sql');
      return app.texts()[1]!.match(/(?:CREATE TABLE|FROM|nextval\() ?\S+/g);
    };
    expect(await written('create table a ()')).toEqual([
      'CREATE TABLE b',
      "nextval('b_id_seq'::regclass)",
      'CREATE TABLE public.pg_class',
      'FROM public.b;',
    ]);
    expect(await written('create table public.a ()')).toContain('CREATE TABLE public.b');
  });

  test('nor does it where it carries a counter, or the rows of a materialized view, over', async () => {
    const schema = (id: string) => `create table t (id ${id}); create materialized view m as table t with no data`;
    const app = project({
      'migrations/1_a.sql': schema('serial'),
      'schema.sql': schema('bigint generated always as identity'),
    });
    await app.next('schema.sql');
    expect(app.texts()[1]).toMatch(/last_value FROM t_id_seq[^]*THEN REFRESH MATERIALIZED VIEW m;/);
    expect(app.texts()[1]).not.toMatch(/^(?!--).*public/m);
  });

  test('an expression that the server prints anew each time is no difference', async () => {
    const schema =
      'create table t (a int, b int, c int, check (a in (b, c) or b > 0), check ((a, b) = (1, 2) and c > 0), check (array[a, b]::int[]::bigint[] <> array[c::bigint]));';
    const app = project({ 'schema.sql': schema });
    expect(await app.next('schema.sql')).toMatchObject({ status: 0 });
    expect((await app.next('schema.sql')).stdout).toMatch(/^No difference/);
  });

  describe('a run that fails writes no file, and leaves no database', () => {
    test.each([
      ['create table t ();\n\ncreate table u (id nonsense);', /schema\.sql:3:20: type "nonsense" does not exist/],
      ['create table t ();\nalter table t drop constraint slip;', /schema\.sql:2:1: constraint "slip"/],
      ['\\i tables.sql', /schema\.sql:1:1: [^]*Only psql runs/],
      [
        'create collation c from "C"; create table t (s text collate c)',
        /plan fails on a scratch copy[^]*collation public.c is not created[^]*by hand/,
      ],
      [
        'create table t (); grant select on t to nobody_at_all',
        /schema\.sql:1:20: role "nobody_at_all" does not exist/,
      ],
    ])('%s', async (schema, message) => {
      const role = await createRole();
      const app = project({ 'schema.sql': schema }, role.server);
      expect(await app.next('schema.sql')).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
      expect([readdirSync(app.directory), await role.databases()]).toEqual([['schema.sql'], []]);
    });

    test('when it is interrupted', async () => {
      const role = await createRole();
      const app = project({ 'schema.sql': USERS, 'migrations/1_slow.sql': 'select pg_sleep(100)' }, role.server);
      const { child, outcome } = app.start('migrate', 'new', 'next', '--to', 'schema.sql');
      await expect.poll(role.databases, { timeout: 30_000 }).toHaveLength(2);
      child.kill('SIGINT');
      expect((await outcome).status).not.toBe(0);
      expect([app.names(), await role.databases()]).toEqual([['1_slow.sql'], []]);
    });
  });
});

describe.skipIf(!hasJudge)('against declared tables', () => {
  const BUILT = `create extension citext; create type mood as enum ('ok'); create type unused as enum ('a'); create type argument as enum ('a');
    create domain email as varchar(80) not null check (value like '%@%'); create function next_code(argument default 'a') returns text language sql return 'x';
    create table users (id bigint generated always as identity (start 100) primary key, email email, name text collate "C" not null, mood mood, code text default next_code(),
      during tsrange, exclude using gist (during with &&), unique (name) deferrable) with (fillfactor = 80);
    create index on users (name) with (fillfactor = 50); comment on column users.name is 'kept'; grant select on users to pg_monitor;
    alter table users enable row level security; create policy own on users using (name = current_user); create view names as select name from users;
    create table events (id serial, at date not null) partition by range (at); create table events_rest partition of events default; create index on events (at);`;

  async function generated() {
    const app = project({ 'migrations/1_start.sql': BUILT });
    linkPackage(app.directory, 'typescript');
    const live = await side();
    await app.run('migrate', 'up', '--url', live.url);
    await app.run('generate', '--out', 'tables.ts', '--url', live.url);
    return { app, live, tables: readFileSync(join(app.directory, 'tables.ts'), 'utf8') };
  }

  test('what they cannot say is kept, and they may refer to it', async () => {
    const { app, live, tables } = await generated();
    for (const from of ['migrations', live.url])
      expect(await app.run('diff', '--from', from, '--to', 'tables.ts')).toEqual({
        status: 0,
        stdout: '-- No difference.\n',
        stderr: '',
      });

    app.write(
      'tables.ts',
      tables
        .replace(/export (?=const (?:unused|argument) )/g, '')
        .replace("['ok']", "['ok', 'sad']")
        .replaceAll('name: t.text()', 'name: t.varchar({ length: 9 })')
        .replace(/at: t.date\(\)/, '$&, note: t.text().default(sql`next_code()`)'),
    );
    expect(await app.next('tables.ts', '--allow-data-loss')).toMatchObject({ status: 0 });
    expect(await app.run('migrate', 'up', '--url', live.url)).toMatchObject({ status: 0 });
    const wanted = await side(
      `${BUILT.replace("('ok')", "('ok', 'sad')").replace('name text', 'name varchar(9)').replace('at date not null', '$&, note text not null default next_code()')} drop type unused`,
    );
    expect(await dumped(live)).toEqual(await dumped(wanted));
  });

  test("an index on a partitioned table has the hazard of its partitions' scans", async () => {
    const { app, tables } = await generated();
    app.write('tables.ts', tables.replace('index(columns.at)', 'index(columns.id), $&'));
    expect((await app.run('diff', '--from', 'migrations', '--to', 'tables.ts', '--online')).stdout).toMatch(
      /^-- Hazard \(scan\).*\nCREATE INDEX events_id_idx/,
    );
  });

  test('an embedded record is its columns', async () => {
    const app = project({
      'migrations/1_start.sql': 'create table shops (site_city text not null)',
      'tables.ts': `import { t, table } from 'sqlweave/typed';
        export const shops = table('shops', { site: t.embed({ city: t.text(), at: t.embed({ x: t.real() }).nullable() }) });`,
    });
    linkPackage(app.directory, 'typescript');
    expect((await app.run('diff', '--from', 'migrations', '--to', 'tables.ts')).stdout).toMatch(
      /^ALTER TABLE (?:public\.)?shops ADD COLUMN site_at_x real;\n$/,
    );
  });

  test('a table that only the migrations have is a drop', async () => {
    const { app, tables } = await generated();
    app.write('tables.ts', tables.replace(/export const events = [^]*?\n\]\);/, ''));
    expect((await app.next('tables.ts')).stderr).toMatch(
      /table public.events_rest is dropped[^]*table public.events is dropped/,
    );
  });
});

describe.skipIf(!hasJudge)('diff and dump', () => {
  test('diff exits with 1 if there is a plan, and changes no database that it is given', async () => {
    const live = await side(`${USERS} alter table users add extra int; create publication p;`);
    const app = project({ 'migrations/1_users.sql': USERS });
    const before = await dumped(live);
    const drift = await app.run('diff', '--from', live.url, '--to', 'migrations', '--json');
    expect(drift).toMatchObject({ status: 1, stderr: 'sqlweave: unmanaged: publication p is not dropped.\n' });
    expect(JSON.parse(drift.stdout)).toEqual({
      steps: [
        {
          sql: 'ALTER TABLE public.users DROP COLUMN extra',
          hazards: [{ kind: 'data-loss', message: expect.any(String) }],
          transaction: 1,
        },
      ],
      unmanaged: ['publication p is not dropped'],
    });
    expect(await dumped(live)).toEqual(before);
    expect(await app.run('diff', '--from', 'migrations', '--to', 'migrations')).toEqual({
      status: 0,
      stdout: '-- No difference.\n',
      stderr: '',
    });
  });

  test("a dump builds the same schema, in an order that the database's history doesn't change", async () => {
    const parts = [
      'a partitioned table',
      'foreign keys in a circle',
      'a view and a function that depend on each other',
      'inheritance',
    ].map((name, index) => `create schema s${index}; set search_path = s${index}; ${CASES[name]!.to}`);
    const [original, other] = await Promise.all([side(parts.join('\n')), side(parts.toReversed().join('\n'))]);
    const app = project({});
    const { stdout } = await app.run('dump', '--from', original.url);
    expect(await dumped(await side(stdout))).toEqual(await dumped(original));
    expect((await app.run('dump', '--from', other.url)).stdout).toBe(stdout);
  });
});
