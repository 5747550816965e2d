// A list of feature flags: each user's favorites first, tags as a facet, and a joined author.
import { contains, eq, isNull, or, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { defineSearch, field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { walk } from '../walk.js';

const server = useDatabase(`
  create table people (id int primary key, name text not null);
  create table flags (
    name text primary key, project text not null, note text, author_id int references people,
    created_at timestamptz not null, archived_at timestamptz);
  create table stars (flag text, person_id int, primary key (flag, person_id));
  create table labels (flag text, kind text, name text);
  create table rollouts (flag text, stage text, enabled boolean);
  insert into people values (1, 'Ada'), (2, 'Bo'), (3, 'Cy');
  insert into flags select 'f' || n, (array['web', 'app'])[n % 2 + 1], 'Note ' || n % 7, nullif(n % 4, 0),
    '2024-03-01Z'::timestamptz + n % 5 * interval '1 day', case when n % 9 = 0 then now() end from generate_series(1, 20) n;
  insert into stars select 'f' || n, p from generate_series(1, 20) n, generate_series(1, 2) p where n % (p + 2) = 0;
  insert into labels select 'f' || n, (array['team', 'topic'])[k % 2 + 1], 't' || (n * k) % 4
    from generate_series(1, 17) n, generate_series(1, 3) k;
  insert into rollouts select 'f' || n, s, n % length(s) = 0 from generate_series(1, 20) n, unnest('{dev,live}'::text[]) s`);

interface Caller {
  readonly userId?: number;
}

const author = sql`left join people a on a.id = f.author_id`;
const star = ({ userId }: Caller) =>
  userId === undefined ? [] : sql`left join stars s on s.flag = f.name and s.person_id = ${userId}`;
const favorite = ({ userId }: Caller) =>
  userId === undefined ? sql<boolean>`false` : sql<boolean>`s.flag is not null`;

const features = defineSearch({
  select: {
    name: sql<string>`f.name`,
    favorite,
    author: sql<string | null>`a.name`,
    tags: sql<string[]>`array(select distinct l.name from labels l where l.flag = f.name order by 1)`,
    stages: sql<
      Record<string, boolean>
    >`(select jsonb_object_agg(r.stage, r.enabled) from rollouts r where r.flag = f.name)`,
  },
  from: sql`flags f`,
  join: [author, star],
  scope: isNull('f.archived_at'),
  fields: {
    name: field.text('f.name', { sort: true }),
    project: field.text('f.project', { facet: true }),
    createdAt: field.timestamp('f.created_at', { sort: true, notNull: true }),
    favorite: field.boolean(favorite, { join: star, sort: true, facet: true, notNull: true }),
    author: field.text('a.name', { join: author, sort: true, facet: true, nulls: 'last' }),
    query: field.custom('text', (text) =>
      or(['f.name', 'f.note'].map((column) => contains(column, text, { ignoreCase: true }))),
    ),
    tags: field.many({
      from: sql`labels l`,
      on: sql`l.flag = f.name`,
      fields: { kind: field.enum('l.kind', ['team', 'topic']), name: field.text('l.name', { facet: true }) },
    }),
    live: field.boolean('live.enabled', {
      join: sql`left join rollouts live on live.flag = f.name and live.stage = 'live'`,
      sort: true,
      nulls: 'last',
    }),
    enabledIn: field.custom(
      ['dev', 'live'],
      (stage) => sql`exists (select from rollouts r where r.flag = f.name and r.enabled and ${eq('r.stage', stage)})`,
    ),
  },
  key: ['name'],
  defaultSort: ['-favorite', 'createdAt'],
  limit: { default: 4 },
});

const ALL = `(
  select f.*, exists (select from stars where flag = f.name and person_id = $1) as favorite,
    (select name from people where id = author_id) as author,
    (select coalesce(array_agg(distinct name), '{}') from labels where flag = f.name) as tags,
    jsonb_build_object('dev', substr(name, 2)::int % 3 = 0, 'live', substr(name, 2)::int % 4 = 0) as stages
  from flags f where archived_at is null) f`;
const byHand = async (text: string, { userId }: Caller) => (await server.pool.query(text, [userId ?? null])).rows;
const FIRST = 'favorite desc, created_at, name';

for (const context of [{ userId: 1 }, { userId: 2 }, {}] as Caller[]) {
  const who = context.userId ? `user ${context.userId}` : 'a visitor';

  test.each([
    ['', 'true', FIRST],
    ['sort=-favorite,-author', 'true', 'favorite desc, author desc nulls last, name desc'],
    ['sort=author,-createdAt&favorite=no', 'not favorite', 'author, created_at desc, name desc'],
    ['sort=-favorite,-live,createdAt', 'true', 'favorite desc, substr(name, 2)::int % 4 = 0 desc, created_at, name'],
    ['tags[none][name]=t1&author[ne]=Bo', `'t1' <> all(tags) and author is distinct from 'Bo'`, FIRST],
    ['or[0][query]=note 1&or[1][enabledIn]=dev', `note = 'Note 1' or substr(name, 2)::int % 3 = 0`, FIRST],
  ])(`${who} gets each row once for "%s"`, async (query, condition, order) => {
    const rows = await byHand(
      `select name, favorite, author, tags, stages from ${ALL} where ${condition} order by ${order}`,
      context,
    );
    expect(rows.length).toBeGreaterThan(4);
    expect(await walk(features, server.pool, query, context)).toEqual(rows);
  });

  test(`${who} gets the total and the facets`, async () => {
    const counts = (value: string, rest: string) =>
      byHand(
        `select ${value} as value, count(distinct f.name)::int as count from ${ALL} ${rest} group by 1 order by 2 desc, 1`,
        context,
      );
    const request = features.parse(
      'project=web&tags[some][name]=t2&count=true&facets=tags.name,favorite,author,project',
    );
    const { total, facets } = await features.run(database(server.pool), request, { context });
    const both = `where project = 'web' and 't2' = any(tags)`;
    expect(total).toBe((await byHand(`select from ${ALL} ${both}`, context)).length);
    expect(facets).toEqual({
      'tags.name': await counts('tag', `, unnest(tags) tag where project = 'web'`),
      favorite: await counts('favorite', both),
      author: await counts('author', both),
      project: await counts('project', `where 't2' = any(tags)`),
    });
  });

  test(`it is verified for ${who}`, () => features.verify(server.pool, { context }));
}

test('openapi() describes it', () => {
  const choices = (name: string) => features.openapi().find((each) => each.name === name)?.schema.items;
  expect(choices('fields')).toMatchObject({ enum: ['name', 'favorite', 'author', 'tags', 'stages'] });
  expect(choices('facets')).toMatchObject({ enum: ['project', 'favorite', 'author', 'tags.name'] });
});
