// Pairs of schemas. `both` is run first on each side.

export interface Case {
  readonly both?: string;
  readonly from: string;
  readonly to: string;
}

const LONG = 'a_name_that_is_so_long_that_the_server_cuts_it_after_sixty_three_bytes';
const WIDE = 'é'.repeat(40);
/** Both sides, from one text with two values. */
const varying = (schema: (value: string) => string, from: string, to: string, both = ''): Case => ({
  both,
  from: schema(from),
  to: schema(to),
});

export const CASES: Readonly<Record<string, Case>> = {
  'an enum label that a default uses': {
    from: `create type s as enum ('new', 'old', 'done'); create table t (s s default 'old', history s[] default '{old}');`,
    to: `create type s as enum ('new', 'done'); create table t (s s default 'new', history s[] default '{new}');`,
  },
  'a new label that is used at once': {
    from: `create type s as enum ('a'); create table t (s s default 'a');`,
    to: `create type s as enum ('first', 'a', 'it''s'); create table t (s s default 'it''s' check (s <> 'first')); create index on t (s) where s = 'first';`,
  },
  'an enum under a domain, a composite, a range, a function and a view': varying(
    (
      labels,
    ) => `create type s as enum (${labels}); create domain d as s not null check (value <> 'a'); create type c as (s s, n int);
      create type r as range (subtype = s); create table t (d d, c c); create function f(s) returns s language sql return $1;
      create view v as select f(d) from t; comment on type s is 'kept'; revoke usage on type s from public;`,
    `'a', 'b', 'c'`,
    `'a', 'c'`,
  ),
  'a type under views, defaults, checks, indexes, triggers, policies and keys': varying(
    (
      type,
    ) => `create table t (id ${type} primary key default '1' check (id > '0'), n int, copy text generated always as (id::text) stored);
      create table u (t ${type} references t); create index on t (id, n) where id <> '5';
      create view v with (security_invoker) as select * from t; create view w as select id, count(n) from v group by id;
      create materialized view m as select * from w; create unique index on m (id); create view grouped as select id, n from t group by id;
      create trigger touch before update of id on t for each row when (new.id <> old.id) execute function suppress_redundant_updates_trigger();
      create policy p on t using (id = '1'); create rule r as on delete to t where old.id = '1' do instead nothing;
      grant select on v, m to pg_monitor; grant update (n) on v to pg_monitor; comment on view v is 'kept'; comment on column w.id is 'kept too';
      create statistics s on id, n from t; alter statistics s set statistics 5; comment on rule r on t is 'kept';
      alter table t cluster on t_pkey, replica identity using index t_pkey; comment on constraint t_id_check on t is 'why'`,
    'integer',
    'text',
  ),
  'a view and a function that depend on each other': {
    from: '',
    to: `create table t (n int); create view v as select n from t;
      create function f() returns setof v language sql begin atomic select * from v; end;
      create function g() returns bigint language sql return (select count(*) from f());
      create or replace view v with (security_barrier) as select n from t where n > 0 or g() > 0; grant select on v to pg_monitor;`,
  },
  'a type under such a circle': varying(
    (type) => `create table t (n ${type}); create view v as select n from t;
      create function g() returns bigint language sql return (select count(n) from v); create or replace view v as select n from t where g() > 0;`,
    'int',
    'bigint',
  ),
  'functions that call each other': {
    from: '',
    to: `create function odd(int) returns bool language sql return true; create function even(int) returns bool language sql return $1 = 0 or odd($1 - 1);
      create or replace function odd(int) returns bool language sql return $1 > 0 and even($1 - 1);`,
  },
  'a default that calls a function that reads its table': {
    from: '',
    to: `create table t (n int); create function next_n() returns int language sql return (select max(n) + 1 from t);
      create function ok(t) returns bool language sql as 'select true'; alter table t alter n set default next_n(), add check (ok(t));`,
  },
  'a new column whose default needs another new function and table': {
    both: 'create table t (id int); insert into t values (1);',
    from: '',
    to: `create table z (n int); create function b() returns int language sql as 'select count(*)::int from z';
      create function a() returns int language sql as 'select b()'; alter table t add n int default a();`,
  },
  'foreign keys in a circle': {
    from: '',
    to: `create table a (id int primary key, b int, a int references a); create table b (id int primary key, c int);
      create table c (id int primary key, a int references a); alter table a add foreign key (b) references b deferrable; alter table b add foreign key (c) references c;`,
  },
  'a key that a foreign key stands on': varying(
    (key) => `create table a (id int not null ${key}); create table b (a int references a (id))`,
    'unique',
    'primary key',
  ),
  'names that are cut to 63 bytes': varying(
    (type) => `create type ${LONG}_type as enum (${type === 'int' ? "'a', 'b'" : "'a'"});
      create table x${LONG} (${LONG} ${type} ${type === 'int' ? '' : 'not null'} unique, ${WIDE} numeric(9, ${type.length}), e ${LONG}, id serial, n int generated always as identity);
      create index on x${LONG} (${WIDE} ${type === 'int' ? 'desc' : ''});`,
    'int',
    'bigint',
  ),
  'names and comments that look like SQL': {
    from: '',
    to: `create schema "a.b"; create type "a.b"."select" as enum ('x''); drop table t; --', E'back\\\\slash');
      create table "a.b"."T ""q"";
-- migrate:down" ("order" "a.b"."select" primary key, "$1" int check ("$1" > 0)); create index "ON x USING" on "a.b"."T ""q"";
-- migrate:down" ("$1") with (fillfactor = 50);
      comment on schema "a.b" is E'it''s\\r\\n-- migrate:down\\n\\\\ $$ */';`,
  },
  'IN lists and BETWEEN, which the server prints in another form than it reads': {
    from: '',
    to: `create table t (s varchar(9) check (s in ('a', 'b''c')), n int check (n between 1 and 5 and n <> 3));
      create index on t (n) where s not in ('a', 'b'); create view v as select s from t where s in ('a', 'b') and n between 1 and 2;`,
  },
  'a partitioned table': {
    from: '',
    to: `create table o (id int primary key); create table p (id int, at date, o int references o, n int default 1 check (n > 0), primary key (id, at)) partition by range (at);
      create table p1 partition of p for values from (minvalue) to ('2024-01-01') partition by hash (id); create table p1a partition of p1 for values with (modulus 1, remainder 0);
      create table rest partition of p (n default 2) default; create index on p (n); alter index rest_n_idx rename to its_own;
      create trigger touch before update on p for each row execute function suppress_redundant_updates_trigger(); create table r (id int, at date, foreign key (id, at) references p);`,
  },
  'the columns, keys and bounds of partitions': {
    from: `create table p (id int not null, a int, b int) partition by list (id); create table p1 partition of p for values in (1);
      create table p2 partition of p for values in (2); create table p3 partition of p for values in (3); create table p4 (like p); create index on p (a);`,
    to: `create table p (id int primary key, a bigint not null check (a > 0), c text default 'x') partition by list (id); create table p1 partition of p (c default 'y') for values in (1);
      create table p2 partition of p for values in (2, 5); create table p3 (like p); create table p4 partition of p for values in (4); create index on p (c);`,
  },
  inheritance: {
    from: 'create table a (id int, gone int); create table b (x int) inherits (a);',
    to: `create table a (id bigint not null default 1 check (id > 0), added int); create table b (x int) inherits (a);
      create table c (y int) inherits (b); alter table c alter id set default 2, alter x set not null, add primary key (id);`,
  },
  'what a partition has for itself': varying(
    (own) =>
      `create table p (id int, n int ${own}) partition by list (id); create table p1 partition of p (n not null default 5) default;`,
    'not null default 1',
    'default 2',
  ),
  "a partition's key that is its share of an index": {
    both: 'create table p (id int not null) partition by list (id); create table p1 partition of p default;',
    from: '',
    to: 'alter table p1 add primary key (id); create unique index on p (id)',
  },
  'a key and an index that a partition lacks': {
    both: `create table p (id int not null) partition by list (id); create table p1 partition of p default; create table p2 partition of p for values in (2);
      alter table only p add constraint k unique (id); create index i on only p (id); create index i1 on p1 (id); create index i2 on p2 (id); alter index i attach partition i1;`,
    from: '',
    to: 'alter table p1 add constraint k1 unique (id); alter index k attach partition k1; alter index i attach partition i2',
  },
  'partitioned tables that refer to each other': {
    from: '',
    to: `create table a (id int primary key) partition by list (id); create table a1 partition of a default;
      create table b (id int primary key references a) partition by list (id); create table b1 partition of b default; alter table a add foreign key (id) references b;`,
  },
  'a check that is valid only in a partition, and an index that stays apart from its twin': {
    both: 'create table p (id int) partition by list (id); create table p1 partition of p default;',
    from: 'create index apart on p1 (id)',
    to: `alter table p add constraint k check (id > 0) not valid; alter table p1 validate constraint k;
      create index on p (id); create index apart on p1 (id)`,
  },
  'two keys on the same columns': {
    from: '',
    to: `create table t (id int primary key); alter table t add unique (id);
      create table p (id int not null unique) partition by list (id); create table p1 partition of p default; alter table p1 add primary key (id);`,
  },
  'bounds that leave out an unused counter': varying(
    (bounds) => `create sequence s ${bounds}`,
    'minvalue 2 maxvalue 9',
    'minvalue 20 maxvalue 90',
  ),
  'a carriage return in a constant': varying(
    (text) => `create table t (s text default E'${text}' check (s <> E'${text}'))`,
    'a\\n',
    'a\\r\\n',
  ),
  'serial and identity': {
    from: 'create table t (a serial, b int generated always as identity, c int, d int generated by default as identity); create sequence s as int;',
    to: `create table t (a int generated by default as identity, b bigserial, c serial, d bigint generated always as identity (sequence name counter start 10 increment 2));
      create sequence s minvalue 100 start 200 cache 5 cycle;`,
  },
  'generated columns': {
    from: 'create table t (n int, a int generated always as (n + 1) stored, b int generated always as (n + 2) stored, c int)',
    to: 'create table t (n bigint, a int generated always as (n + 3) stored, b int, c int generated always as (n) stored)',
  },
  'options and storage': {
    from: 'create table t (a text, b text primary key); create index i on t (a); create view v as select 1 as n',
    to: `create unlogged table t (a text collate "C", b text primary key with (fillfactor = 60)) with (fillfactor = 70, toast.autovacuum_enabled = false);
      alter table t alter a set storage external, alter a set statistics 5, alter b set (n_distinct = -0.5), replica identity full, force row level security;
      create index i on t (a) with (fillfactor = 50); alter table t cluster on i; comment on index t_pkey is 'key'; create view v with (security_invoker = on) as select 1 as n, 2 as m`,
  },
  'the storage of a column with a new type': varying(
    (type) => `create table t (s ${type}); alter table t alter s set storage external, alter s set compression pglz`,
    'varchar(9)',
    'text',
  ),
  'a grant on a table that becomes one on a column': {
    both: 'create table t (a int, b int); grant select (a) on t to pg_monitor;',
    from: 'grant select, update on t to pg_monitor with grant option',
    to: 'grant update on t to pg_monitor; revoke delete on t from current_user; grant create on schema public to pg_monitor',
  },
  'a new table under default privileges': {
    both: 'alter default privileges grant select, insert on tables to pg_monitor;',
    from: '',
    to: 'create table t (); revoke insert on t from pg_monitor',
  },
  'constraints that are not valid': {
    both: 'create table t (n int); create domain d as int;',
    from: 'alter table t add constraint a check (n > 0) not valid; alter domain d add constraint a check (value > 0) not valid',
    to: 'alter table t add constraint a check (n > 0), add constraint b check (n < 9) not valid; alter domain d add constraint a check (value > 0); alter domain d set not null',
  },
  'composite types': {
    from: 'create type a as (x int, y int); create type b as (x int, y text); create table t (a a[], b b)',
    to: 'create type a as (x int, z text); create type b as (y text, x bigint, z int); create table t (a a[], b b)',
  },
  'routines, aggregates and extensions': {
    from: `create function f(a int default 1) returns int language sql as 'select 1'; create procedure p() language sql as ''; create table t (n int default f());`,
    to: `create schema ext; create extension citext schema ext; create function f(a int) returns ext.citext language sql security definer set search_path = '' as 'select ''a''::ext.citext';
      create function p() returns void language sql as ''; revoke all on function p from public; create table t (n ext.citext default f(1));
      create aggregate total(int) (sfunc = int4pl, stype = int, initcond = '0', parallel = safe); create aggregate tally(*) (sfunc = int8inc, stype = int8, initcond = '0'); comment on aggregate tally(*) is 'counts';`,
  },
  'a table that becomes a view': {
    both: 'create table base (n int);',
    from: 'create table t (n int); create view v as select n from t',
    to: 'create view t as select n from base; create view v as select n from t',
  },
};
