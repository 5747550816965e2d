import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { checkExamples, type Outcome } from './marks.js';

const database = useDatabase(`
  create domain code as text not null;
  create domain filled as text not null default 'a';
  create table users (id int generated always as identity primary key, name text not null, email text unique, age int,
    doc jsonb, scores int[], at timestamptz not null default now(), loud text generated always as (upper(name)) stored not null);
  create table members (team int not null, seat int not null, ticket serial, label filled, nick text, unique (team, seat));
  create unique index on members (nick) where team > 0;
  create unique index on members (lower(label));
  create table codes (code code, note text);
  create table slugs (title text not null, slug text not null);
  create function fill() returns trigger language plpgsql as 'begin new.slug := ''a''; return new; end';
  create trigger fill before insert on slugs for each row execute function fill();
  insert into users (name, email) values ('a', 'taken');`);

const parameters = `given: { text: string; number: number; date: Date; flag: boolean; texts: string[]; dates: Date[];
  numbers: number[]; maybe: string | null; either: string | Date; anything: any }`.replace('\n', '');

const wants = (value: string, type: string): string =>
  `PARAMETER_TYPE: the value is ${value}, but the server wants ${type} here`;
const omits = (name: string): string =>
  `MISSING_COLUMN: the INSERT omits ${name}, which has no default and takes no NULL`;
const NULL_NAME = 'PARAMETER_TYPE: the value can be null, but users.name is NOT NULL';
const WRITTEN_NULL = '23502: users.name is NOT NULL, and is given NULL';
const NO_KEY = '42P10: there is no unique or exclusion constraint matching the ON CONFLICT specification';
const MEMBER = 'insert into members (team, seat) values (1, 1) on conflict';

/** A template's text, and its problems. */
const EXAMPLES: Record<string, readonly (readonly [string, ...string[]])[]> = {
  PARAMETER_TYPE: [
    ['select 1 from users where age = ${given.number} and at < ${given.date} and id = any(${given.numbers})'],
    [
      'select 1 from users where age = ${given.text} and at < ${given.text} and doc = ${given.text} and scores = ${given.text}',
    ],
    ['select 1 from users where id = any(${given.texts}) and at < ${given.either} and age = ${given.anything}'],
    ['select 1 from users where name = ${given.text} and age = ${‸given.date}', wants('a Date', 'integer')],
    ['select 1 from users where at < ${‸given.number}', wants('a number', 'timestamp with time zone')],
    ['select 1 from users limit ${‸given.flag}', wants('a boolean', 'bigint')],
    ['select 1 from users where id = ${‸given.numbers}', wants('an array', 'integer')],
    ['select 1 from users where id = any(${‸given.number})', wants('a number', 'integer[]')],
    ['select 1 from users where id = any(${‸given.dates})', wants('an array that holds a Date', 'integer[]')],
    ['update users set doc = ${‸given.texts} where id = 1', `${wants('an array', 'jsonb')}. Wrap it in sql.json()`],
    ['update users set doc = ${sql.json(given.texts)} where id = 1'],
  ],
  'null for a NOT NULL column': [
    ['insert into users (name, email) values (${given.text}, ${given.maybe})'],
    ["insert into users (name) values (${given.maybe ?? ''})"],
    ["insert into users (name) values (coalesce(${given.maybe}, ''))"],
    ['select 1 from users where name = ${given.maybe}'],
    ['insert into users (name) values (${‸null})', NULL_NAME],
    ['insert into users (name) values (${‸given.maybe})', `${NULL_NAME}; when given.maybe is null`],
    ['insert into users (name) select ${‸given.maybe}::text', `${NULL_NAME}; when given.maybe is null`],
    ['update users set name = ${‸given.maybe} where id = 1', `${NULL_NAME}; when given.maybe is null`],
    ['update users set (age, name) = (1, ${‸given.maybe})', `${NULL_NAME}; when given.maybe is null`],
    ["insert into slugs values ('a', ${given.maybe})"],
  ],
  '23502': [
    ["insert into users (name, age) values ('a', null)"],
    ["insert into users (name) values ('a'), (‸null)", WRITTEN_NULL],
    ["update users set email = 'é', name = ‸null::text where id = 1", WRITTEN_NULL],
    [
      "insert into users (name, email) values ('a', 'taken') on conflict (email) do update set name = ‸null",
      WRITTEN_NULL,
    ],
    ['with changed as (update users set name = ‸null where id = 1) select 1', WRITTEN_NULL],
  ],
  MISSING_COLUMN: [
    ["insert into users (name) values ('a')"],
    ['insert into members values (1, 1)'],
    ["insert into slugs (title) values ('a')"],
    ['insert into codes select * from codes'],
    ['insert into ‸users (age) values (1)', omits('name')],
    ['insert into ‸users (age) select 1', omits('name')],
    ['insert into ‸users default values', omits('name')],
    ['insert into ‸members values (1)', omits('seat')],
    ["insert into ‸codes (note) values ('a')", omits('code')],
    ["insert into ‸slugs (slug) values ('a')", omits('title')],
    [
      "insert into ‸members (nick) values ('a')",
      'MISSING_COLUMN: the INSERT omits team, seat, which have no default and take no NULL',
    ],
    [
      'insert into users (name, at) values (‸default, default)',
      'MISSING_COLUMN: users.name has no default and takes no NULL, but is given DEFAULT',
    ],
  ],
  '42P10': [
    [`${MEMBER} do nothing`],
    [`${MEMBER} (seat, team) do nothing`],
    [`${MEMBER} on constraint members_team_seat_key do nothing`],
    [`${MEMBER} (nick) where team > 0 do nothing`],
    [`${MEMBER} (lower(label)) do nothing`],
    [`${MEMBER} ‸(team) do nothing`, NO_KEY],
    [`${MEMBER} ‸(team, seat, nick) do nothing`, NO_KEY],
    [`${MEMBER} ‸(nick) do nothing`, NO_KEY],
    [`${MEMBER} ‸(label) do update set nick = 'a'`, NO_KEY],
  ],
};

const bodyOf = (text: string): string => `await pool.query(sql\`${text}\`);`;

let outcomes: Map<string, Outcome>;
beforeAll(async () => {
  const bodies = Object.values(EXAMPLES).flatMap((group) => group.map(([text]) => bodyOf(text)));
  outcomes = await checkExamples({ bodies, parameters, against: database.url });
});

describe.each(Object.entries(EXAMPLES))('%s', (_, group) => {
  test.each(group)('%s', (text, ...problems) => {
    expect(outcomes.get(bodyOf(text))).toEqual({ marked: bodyOf(text), problems, unchecked: [] });
  });
});

const plainWrites = Object.values(EXAMPLES).flatMap((group) => group.filter(([text]) => /^insert[^$]*$/.test(text)));

test.each(plainWrites)('running %s agrees', async (text, problem = 'fine') => {
  // An earlier example's row would break a key.
  await database.pool.query('delete from members');
  const outcome = await database.pool.query(text.replace('‸', '')).then(
    () => 'fine',
    (error: { code: string }) => error.code,
  );
  expect(outcome).toBe(problem.split(':')[0]?.replace('MISSING_COLUMN', '23502'));
});
