import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { checkExamples, type Outcome } from './marks.js';
import { checkFiles } from './project.js';

const database = useDatabase(`
  create type mood as enum ('sad', 'it''s ok');
  create table users (id int primary key, name text not null, age int, mood mood not null, doc jsonb not null,
    tags text[] not null, born date not null, photo bytea not null);
  create function own(int) returns int language sql as 'select $1';`);

const parameters = 'wide: boolean';
const declarations = `interface User { id: number; age: number }
  type Id = number & { readonly brand: 'id' };
  async function rows<Row>(pool: Pool, query: Fragment): Promise<Row[]> { return (await pool.query(query)).rows; }`;

const says = (name: string, type: string, but: string): string =>
  `ROW_TYPE: the row type says that ${name} is ${type}, but ${but}`;
const lacks = (name: string): string => `ROW_TYPE: the row type has ${name}, but the statement selects no such column`;
const NULL_AGE = says('age', 'number', 'it can be NULL');

/** A title, the source, and its problems. */
const CLAIMS: readonly (readonly [string, string, ...string[]])[] = [
  ['a right one', 'await db.all(sql<{ id: number; age: number | null }>`select id, age from users`);'],
  ['fewer columns', 'await db.all(sql<{ id: number }>`select id, age from users`);'],
  ['a missing column', 'await db.all(sql<{ id: number; ‸name: string }>`select id from users`);', lacks('name')],
  [
    'a name that the server folds',
    'await db.all(sql<{ ‸userId: number }>`select id as userId from users`);',
    lacks('userId'),
  ],
  [
    'another type',
    'await db.all(sql<{ ‸id: string }>`select id from users`);',
    says('id', 'string', 'db reads its integer as number'),
  ],
  ['no null', 'await db.all(sql<{ id: number; ‸age: number }>`select id, age from users`);', NULL_AGE],
  [
    'undefined in place of null',
    'await db.all(sql<{ ‸age?: number }>`select age from users`);',
    says('age', 'number | undefined', 'it can be NULL'),
  ],
  ['a null that is not needed', 'await db.all(sql<{ id: number | null }>`select id from users`);'],
  ['a NULL that is not known', 'await db.all(sql<{ n: number }>`select own(age) as n from users`);'],
  ['a NULL that is ruled out', 'await db.all(sql<{ age: number }>`select age from users where age > 0`);'],
  [
    'a NULL that only one variant rules out',
    'await db.all(sql<{ ‸age: number }>`select age from users ${wide ? sql.empty : sql`where age > 0`}`);',
    `${NULL_AGE}; when wide is true`,
  ],
  ['two faults', 'await db.all(sql<{ ‸age: number; ‸name: string }>`select age from users`);', NULL_AGE, lacks('name')],
  ['on the call of a pool', 'await pool.query<{ ‸age: number }>(sql`select age from users`);', NULL_AGE],
  ['on the call of db', 'await db.one<{ ‸age: number }>(sql`select age from users`);', NULL_AGE],
  ['on the call of a wrapper', 'await rows<{ ‸age: number }>(pool, sql`select age from users`);', NULL_AGE],
  ['a named type', 'await db.all(sql<‸User>`select id, age from users`);', NULL_AGE],
  [
    'a declared Fragment',
    'const query: Fragment<User> = sql`select id, age from users`; await db.all(‸query);',
    NULL_AGE,
  ],
  ['the one column of value()', 'await db.value(sql<‸number>`select age from users`);', NULL_AGE],
  ['a count from a pool', 'await pool.query<{ count: string }>(sql`select count(*) from users`);'],
  ['a count from db', 'await db.all(sql<{ count: bigint }>`select count(*) from users`);'],
  [
    "db's count from a pool",
    'await pool.query(sql<{ ‸count: bigint }>`select count(*) from users`);',
    says('count', 'bigint', 'pg reads its bigint as string'),
  ],
  [
    "a pool's count from db",
    'await db.all(sql<{ ‸count: string }>`select count(*) from users`);',
    says('count', 'string', 'db reads its bigint as bigint'),
  ],
  [
    "a pool's date from db",
    'await db.all(sql<{ ‸born: Date }>`select born from users`);',
    says('born', 'Date', 'db reads its date as string'),
  ],
  ['bytes as Uint8Array from a pool', 'await pool.query<{ photo: Uint8Array }>(sql`select photo from users`);'],
  [
    'an optional column that some variants select',
    'await db.all(sql<{ id: number; name?: string }>`select id ${wide ? sql`, name` : sql.empty} from users`);',
  ],
  [
    'a required column that some variants select',
    'await db.all(sql<{ id: number; ‸name: string }>`select id ${wide ? sql`, name` : sql.empty} from users`);',
    `${lacks('name')}; when wide is false`,
  ],
  ['narrower JSON', 'await db.all(sql<{ doc: { theme: string }[] }>`select doc from users`);'],
  ['narrower text', "await db.all(sql<{ name: 'a' | 'b'; tags: readonly 'c'[] }>`select name, tags from users`);"],
  ['a brand', 'await db.all(sql<{ id: Id }>`select id from users`);'],
  ['unknown and any', 'await db.all(sql<{ age: unknown; id: any }>`select id, age from users`);'],
  ['an enum as a string', 'await db.all(sql<{ mood: string }>`select mood from users`);'],
  [
    'a label that an enum lacks',
    "await db.all(sql<{ ‸mood: 'glad' }>`select mood from users`);",
    says('mood', '"glad"', "db reads its mood as 'sad' | 'it\\'s ok'"),
  ],
  [
    'a list that lacks a label',
    "await db.all(sql<{ ‸mood: 'sad' }>`select mood from users`);",
    says('mood', '"sad"', "it can be 'it\\'s ok'"),
  ],
  [
    'an array whose list lacks one',
    "await db.all(sql<{ ‸moods: 'sad'[] }>`select array[mood] as moods from users`);",
    says('moods', '"sad"[]', "it can be 'it\\'s ok'"),
  ],
  ['the label that it asks for', "await db.all(sql<{ mood: 'sad' }>`select mood from users where mood = 'sad'`);"],
  ['the label that it is given', "await db.all(sql<{ mood: 'sad' }>`select mood from users where mood = ${'sad'}`);"],
  [
    'a list with a label under its old name',
    "await db.all(sql<{ ‸mood: 'sad' | 'ok' }>`select mood from users where mood = ${'sad'}`);",
    says('mood', '"sad" | "ok"', "it can be 'it\\'s ok'"),
  ],
  [
    'a row for each label',
    "await db.all(sql<{ mood: 'sad'; id: number } | { mood: \"it's ok\" }>`select mood, id from users`);",
  ],
  ...[
    'select array_agg(age) as ages from users group by name',
    'select array_agg(b.id) as ages from users a left join users b on false group by a.id',
    "select coalesce(array_agg(age), '{}')::int[] as ages from users",
    'select array[id, age] as ages from users',
    'select array(select age from users) as ages',
    "select coalesce((select array_agg(age) from users), '{}') as ages",
    'with each as (select array_agg(age) as ages from users group by name) table each',
  ].map((text): [string, string, string] => [
    `a NULL among the items of ${text}`,
    `await db.all(sql<{ ‸ages: number[] }>\`${text}\`);`,
    says('ages', 'number[]', 'an item of it can be NULL'),
  ]),
  ...[
    'select array_agg(id) as ages from users group by name',
    'select array_agg(age) as ages from users where age > 0 group by name',
    "select coalesce(array_agg(age) filter (where age is not null), '{}') as ages from users",
    'select array_remove(array_agg(age), null) as ages from users group by name',
    'select array(select age from users where age is not null) as ages',
  ].map((text): [string, string] => [
    `none among those of ${text}`,
    `await db.all(sql<{ ages: number[] }>\`${text}\`);`,
  ]),
  [
    'an array of another type',
    'await db.all(sql<{ ‸tags: number[] }>`select tags from users`);',
    says('tags', 'number[]', 'db reads its text[] as string[]'),
  ],
  [
    'an array that pg leaves as text',
    'await pool.query<{ ‸moods: string[] }>(sql`select array[mood] as moods from users`);',
    says('moods', 'string[]', 'pg reads its mood[] as string'),
  ],
  ['a union of which one row fits', 'await db.all(sql<{ id: number } | { no: string }>`select id from users`);'],
  ['RETURNING', 'await db.all(sql<{ ‸age: number }>`delete from users where id = 1 returning age`);', NULL_AGE],
];

/** A title, the source, and what `fix` makes of it, where that differs. */
const FIXES: readonly (readonly [string, string, string?])[] = [
  [
    'writes one for db on the template',
    'return db.all(sql`select id, age, count(*) over () from users`);',
    'return db.all(sql<{ id: number; age: number | null; count: bigint }>`select id, age, count(*) over () from users`);',
  ],
  [
    'writes one for a pool on the call',
    'return pool.query(sql`select count(*) from users`);',
    'return pool.query<{ count: string }>(sql`select count(*) from users`);',
  ],
  [
    'adds null where it is not known',
    'return db.all(sql`select own(id) from users`);',
    'return db.all(sql<{ own: number | null }>`select own(id) from users`);',
  ],
  [
    'quotes names and labels',
    'return db.all(sql`select mood as "a b", doc from users`);',
    "return db.all(sql<{ \"a b\": 'sad' | 'it\\'s ok'; doc: unknown }>`select mood as \"a b\", doc from users`);",
  ],
  [
    'brings a list of labels up to date',
    "return db.all(sql<{ mood: 'sad' | 'ok' }>`select mood from users`);",
    "return db.all(sql<{ mood: 'sad' | 'it\\'s ok' }>`select mood from users`);",
  ],
  [
    'gives the items of an array their null',
    'return db.all(sql<{ ages: number[] }>`select array_agg(age) as ages from users group by name`);',
    'return db.all(sql<{ ages: (number | null)[] }>`select array_agg(age) as ages from users group by name`);',
  ],
  [
    'makes a column of some variants optional',
    'return db.all(sql`select id ${wide ? sql`, name` : sql.empty} from users`);',
    'return db.all(sql<{ id: number; name?: string }>`select id ${wide ? sql`, name` : sql.empty} from users`);',
  ],
  [
    'mends an inline type, and keeps what stands of it',
    'return db.all(sql<{ id: string; doc: { a: 1 }; age: Id; gone: 1 }>`select id, doc, age from users`); // as it was',
    'return db.all(sql<{ id: number; doc: { a: 1 }; age: Id | null }>`select id, doc, age from users`); // as it was',
  ],
  [
    'gives a type that it mends the columns that it left out',
    'return db.all(sql<{ age: number }>`select id, age from users`);',
    'return db.all(sql<{ age: number | null; id: number }>`select id, age from users`);',
  ],
  [
    'mends the type of a value',
    'return db.value(sql<number>`select count(*) from users`);',
    'return db.value(sql<bigint>`select count(*) from users`);',
  ],
  ['leaves a right one', 'return db.all(sql<{id:number,}>`select id, age from users`);'],
  ['leaves a named type, and reports it', 'return db.all(sql<‸User>`select id, age from users`);'],
  ['leaves a statement that the server refuses', 'return db.all(sql`select ‸nope from users`);'],
  ['leaves a statement with no columns', 'return db.all(sql`delete from users where id = 1`);'],
  ['leaves a result that is dropped', 'await pool.query(sql`select id from users`);'],
  [
    'leaves a template whose runners disagree',
    'const query = sql`select count(*) from users`; await db.all(query); await rows(pool, query);',
  ],
];

describe('a claim', () => {
  let outcomes: Map<string, Outcome>;
  beforeAll(async () => {
    const bodies = CLAIMS.map(([, body]) => body);
    outcomes = await checkExamples({ bodies, parameters, declarations, against: database.url });
  });

  test.each(CLAIMS)('%s', (_, marked, ...problems) => {
    expect(outcomes.get(marked)).toEqual({ marked, problems, unchecked: [] });
  });
});

describe('fix', () => {
  let outcomes: Map<string, Outcome>;
  beforeAll(async () => {
    const bodies = FIXES.map(([, body]) => body);
    outcomes = await checkExamples({ bodies, parameters, declarations, against: database.url, fix: true });
  });

  test.each(FIXES)('%s', (_, before, after = before) => {
    expect(outcomes.get(before)).toMatchObject({ marked: after, unchecked: [] });
  });
});

test("a parser of the project's own decides its type, and without strictNullChecks no null is asked for", async () => {
  const { problems } = await checkFiles(
    {
      'tsconfig.json': JSON.stringify({ compilerOptions: { module: 'nodenext', strict: false, types: [] } }),
      'main.ts': `import pg from 'pg';
        import { sql } from 'sqlweave';
        pg.types.setTypeParser(pg.types.builtins.INT8, Number);
        new pg.Pool().query<{ count: number; max: number; born: string }>(sql\`select count(*), max(age), min(born) as born from users\`);`,
    },
    database.url,
  );
  expect(problems.map(({ code, message }) => `${code}: ${message}`)).toEqual([
    says('born', 'string', 'pg reads its date as Date'),
  ]);
});
