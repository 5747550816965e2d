import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { judge, type Answer, type Judged } from './answers.js';

const database = useDatabase(`
  create domain code as text not null;
  create table users (id int primary key, name text not null, age int, nick text, doc jsonb not null, tags text[] not null, code code);
  create table posts (id int primary key, user_id int not null, editor_id int, title text not null, at timestamptz not null, span int4range not null);
  create table totals (id bigint not null);
  create view authors as select u.name, u.age, p.title from users u left join posts p on p.user_id = u.id;
  create view adults as select * from authors where age >= 18;
  create materialized view counted as select count(*) as n, max(id) as last from users;
  create function own(int) returns int language sql as 'select $1';
  create function reverse(int) returns int language sql as 'select null::int';
  insert into users values (1, 'a', null, null, 'null', '{}', 'a'), (2, 'b', 30, 'b', '{}', '{NULL}', 'b');
  insert into posts values (1, 1, null, 't', 'infinity', 'empty');
  insert into totals values (1);`);

const JOINED = 'from users u left join posts p on p.user_id = u.id';

/** The answer for the column `x`, which comes first. */
const EXAMPLES: Record<string, Record<string, Answer>> = {
  'columns and constants': {
    'select id as x from users': 'cannot',
    'select code as x from users': 'cannot',
    'select age as x from users': 'can',
    'select 1 as x': 'cannot',
    'select null::int as x': 'can',
    'select x from (values (1), (2)) v (x)': 'cannot',
    'select x from (values (1), (null)) v (x)': 'can',
  },
  joins: {
    [`select u.id as x ${JOINED}`]: 'cannot',
    [`select p.id as x ${JOINED}`]: 'can',
    [`select to_json(p) as x ${JOINED}`]: 'can',
    'select u.id as x from users u right join posts p on p.user_id = u.id': 'can',
    'select p.id as x from users u full join posts p on p.user_id = u.id': 'can',
    'select id as x from users full join posts using (id)': 'cannot',
    'select id as x from users natural right join posts': 'cannot',
    'select editor_id as x from posts join users u on u.id = editor_id': 'cannot',
    'select editor_id as x from posts left join users u on u.id = editor_id': 'can',
    'select x from users left join lateral (select count(*) as x from posts) c on true': 'cannot',
    'select x from users left join lateral (select id as x from posts limit 1) c on true': 'can',
  },
  conditions: {
    'select age as x from users where age is not null': 'cannot',
    'select age as x from users where age > 1 and id > 1': 'cannot',
    'select age as x from users where age > 1 or age < 0': 'cannot',
    'select age as x from users where not (age is null or id = 1)': 'cannot',
    'select age as x from users where age in (select id from posts)': 'cannot',
    'select age as x from users where age = any(array[1])': 'cannot',
    'select age as x from users where age > 1 or id > 1': 'can',
    'select age as x from users where age is null': 'can',
    'select age as x from users where own(age) = 1': 'unknown',
    [`select p.title as x ${JOINED} where p.editor_id = 1`]: 'cannot',
    [`select p.editor_id as x ${JOINED} where p.id = 1`]: 'can',
    "select doc ->> 'a' as x from users where doc ->> 'a' is not null": 'unknown',
    'select coalesce(age::text, nick) as x from users where age is not null or nick is not null': 'unknown',
    'select coalesce(age::text, nick) as x from users where age is not null or id = 1': 'can',
  },
  aggregates: {
    'select count(age) as x from users': 'cannot',
    'select max(id) as x from users': 'can',
    'select json_agg(id) as x from users': 'can',
    'select coalesce(sum(id), 0) as x from users': 'cannot',
    'select max(id) as x from users group by name': 'cannot',
    'select max(age) as x from users group by name': 'can',
    'select array_agg(age) as x from users group by name': 'cannot',
    'select max(id) filter (where age > 1) as x from users group by name': 'can',
    'select max(id) as x from users having count(*) > 0': 'unknown',
    'select age as x from users group by age having age > 1': 'cannot',
  },
  'grouping sets': {
    'select name as x from users group by rollup (name)': 'can',
    'select name as x from users group by cube (1)': 'can',
    'select lower(name) as x from users group by rollup (x)': 'can',
    'select name as x from users group by grouping sets ((name), ())': 'can',
    'select name as x from users group by grouping sets ((name), (name, id))': 'unknown',
    'select name as x from users group by name, rollup (id)': 'cannot',
    'select lower(name) as x from users group by lower(name), rollup (id)': 'cannot',
    'select max(id) as x from users group by rollup (name)': 'can',
    'select grouping(name) as x from users group by rollup (name)': 'cannot',
    'select count(*)::int as x from users group by rollup (lower(name))': 'cannot',
    "select coalesce(name, 'all') as x from users group by rollup (name)": 'cannot',
  },
  windows: {
    'select row_number() over () as x from users': 'cannot',
    'select sum(id) over (order by id) as x from users': 'cannot',
    'select lag(id) over () as x from users': 'can',
    'select lag(id, 1, 0) over () as x from users': 'cannot',
    'select sum(id) over (rows between 2 preceding and 1 preceding) as x from users': 'unknown',
  },
  subqueries: {
    'select (select id from posts limit 1) as x': 'can',
    'select (select count(*) from posts) as x': 'cannot',
    'select (select count(*) from posts group by id) as x': 'can',
    'select (select own(1)) as x': 'can',
    'select exists (select from posts) as x': 'cannot',
    'select array(select age from users) as x': 'cannot',
    'select id as x from users union select age from users': 'can',
    'select id as x from users except select age from users': 'cannot',
    'select age as x from users intersect select id from users': 'cannot',
  },
  'views and CTEs': {
    'select name as x from authors': 'cannot',
    'select title as x from authors': 'can',
    'select age as x from authors': 'can',
    'select age as x from adults': 'cannot',
    'select n as x from counted': 'cannot',
    'select last as x from counted': 'can',
    'with c as (select id as x from users) select * from c': 'cannot',
    'with users as (select null::int as id) select id as x from users': 'can',
    'with c as (select age from users) select b.age as x from c a, c b where a.age > 1': 'can',
    'with recursive r (x) as (select 1 union select x + 1 from r) select x from r': 'cannot',
    'with recursive r (x, y, z) as (select 1, 1, 1 union select y, z, null::int from r) select x from r': 'can',
    'with gone as (delete from users returning id) select id as x from gone': 'cannot',
  },
  RETURNING: {
    'delete from users where id = 1 returning age as x': 'can',
    'delete from users where age > 1 returning age as x': 'cannot',
    'update users set nick = null where age > 1 returning age as x': 'cannot',
    'update users set age = own(1) where age > 1 returning age as x': 'unknown',
    "insert into posts values (2, 1, 1, '', now(), 'empty') returning id as x": 'cannot',
    "insert into posts (id, user_id, title, at, span) values (2, 1, '', now(), 'empty') returning editor_id as x":
      'can',
  },
  expressions: {
    'select own(id) as x from users': 'unknown',
    'select own(age) as x from users': 'unknown',
    'select reverse(id) as x from users': 'unknown',
    'select pg_sleep(0) as x': 'unknown',
    'select random() as x': 'cannot',
    'select coalesce(own(id), 0) as x from users': 'cannot',
    'select id + 1 as x from users': 'cannot',
    'select age + 1 as x from users': 'can',
    'select lower(name) as x from users': 'cannot',
    'select lower(nick) as x from users': 'can',
    'select lower(span) as x from posts': 'unknown',
    "select split_part(name, '@', 2) as x from users": 'cannot',
    'select substring(name from 1 for 2) as x from users': 'cannot',
    "select substring(name from 'a') as x from users": 'unknown',
    'select nullif(id, 1) as x from users': 'can',
    'select greatest(age, id) as x from users': 'cannot',
    'select case when id = 1 then 1 end as x from users': 'can',
    'select case when age is null then 0 else age end as x from users': 'cannot',
    "select doc ->> 'a' as x from users": 'can',
    [`select '{"a": 1}'::jsonb ->> 'a' as x`]: 'unknown',
    "select doc #- '{a}' as x from users": 'cannot',
    'select doc::int as x from users': 'unknown',
    'select tags[1] as x from users': 'can',
    'select x from generate_series(1, 2) x': 'cannot',
    'select x from users, unnest(tags) x': 'unknown',
  },
};

/** Each looks as if it can't be NULL, and is. */
const TRAPS = [
  'select case when age is not null then lag(age, 1, 0) over (order by id) else 0 end from users',
  'select case when age is not null then first_value(age) over (order by id) else 0 end from users',
  'select name from users group by rollup (name::text)',
  'select id from users group by grouping sets ((id + 1), (id)) having id + 1 > 0',
  'select id from users join totals using (id) group by rollup (totals.id)',
  'select t from users, unnest(tags) t (tag)',
  'select to_json(t.*) from users, unnest(tags) t',
  "select b from unnest('a'::tsvector) with ordinality t (a, b)",
  'select (select 1 order by generate_series(1, 0))',
  "select age from users where age <> all('{}')",
  'select age from users where age not in (select 1 where false)',
  'select at::time from posts',
];

const examples = Object.values(EXAMPLES).flatMap((group) => Object.keys(group));
const judged = new Map<string, Judged | undefined>();

beforeAll(async () => {
  const texts = [...examples, ...TRAPS];
  const all = await judge(texts, database.url);
  texts.forEach((text, index) => judged.set(text, all[index]));
});

describe.each(Object.entries(EXAMPLES))('%s', (_, group) => {
  test.each(Object.entries(group))('%s: %s', (text, answer) => {
    expect(judged.get(text)).toEqual({ answers: [answer], refusal: undefined });
  });
});

test.each(TRAPS)('%s is NULL, and is called nullable', async (text) => {
  expect((await database.pool.query({ text, rowMode: 'array' })).rows).toContainEqual([null]);
  expect(judged.get(text)?.answers).toEqual(['unknown']);
});
