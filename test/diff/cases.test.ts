import { diff } from 'sqlweave/diff';
import { scratchDatabase } from 'sqlweave/scratch';
import { describe, expect, onTestFinished, test } from 'vitest';
import { fileWith } from '../scratch/folder.js';
import { CASES } from './cases.js';
import { apply, dumped, hasJudge, side } from './sides.js';

describe.skipIf(!hasJudge)('pg_dump sees no difference after a plan, nor after its way back', () => {
  test.each(Object.entries(CASES))('%s', async (_, { both = '', from, to }) => {
    const [live, wanted, original] = await Promise.all([side(both + from), side(both + to), side(both + from)]);
    const [there, back] = await Promise.all([dumped(wanted), dumped(original)]);
    expect(there).not.toEqual(back);
    for (const online of [false, true]) {
      for (const [target, dump] of [
        [wanted, there],
        [original, back],
      ] as const) {
        const { steps } = await diff(live.client, target.client, { online });
        await apply(live, steps);
        expect(await dumped(live)).toEqual(dump);
        expect((await diff(live.client, target.client)).steps).toEqual([]);
      }
    }
  });
});

describe.skipIf(!hasJudge)('there is no phantom difference', () => {
  test("between the server and PGlite's newer version", async () => {
    const schema = Object.values(CASES)
      .filter(({ to }) => !/create (?:schema|unlogged)|current_user/.test(to))
      .filter(({ both }) => !both?.includes('default privileges'))
      .map(({ both = '', to }, index) => `create schema s${index}; set search_path = s${index}; ${both}${to};`)
      .concat(
        `create table public.users (id int, users text); grant all on public.users to pg_monitor;
        create view public.v as select id, users, 'a' as k from public.users union select 1, 'b', 'c' order by 1;
        create view public.w as select (select max(id) from public.users u where u.id < users.id), users from public.users;`,
      )
      .join('\n');
    const [server, embedded] = await Promise.all([side(schema), scratchDatabase({ schema: fileWith(schema) })]);
    onTestFinished(embedded.close);
    expect(await diff(server.client, embedded.pool)).toEqual({ steps: [], unmanaged: [] });
    expect(await diff(embedded.pool, server.client)).toEqual({ steps: [], unmanaged: [] });

    await server.client.query(
      'create or replace view public.w as select (select max(id) from public.users u where u.id < u.id), users from public.users',
    );
    expect((await diff(server.client, embedded.pool)).steps).toHaveLength(1);
  });

  test('after a dump is restored, or the columns are in another order', async () => {
    const original =
      await side(`create table t (s varchar(9) check (s in ('a', 'b')), n int check (n between 1 and 5 and n <> 3));
      create view v as select 'a'::text as k union select 'b'; create table u (a int, b int);`);
    const restored = await side(
      (await dumped(original))
        .filter((each) => each.startsWith('CREATE'))
        .map((each) => each.replace(/(?<=[^(])\n(?= {4}\w)/g, ',\n'))
        .join(';'),
    );
    await restored.client.query(
      'drop table u; create table u (b int, a int); create table sqlweave_migrations (version text primary key)',
    );
    expect(await diff(original.client, restored.client)).toEqual({ steps: [], unmanaged: [] });
  });
});

describe.skipIf(!hasJudge)('what is unmanaged', () => {
  const table = 'create table t (n int);';
  test.each([
    ['create rule r as on delete to t do instead nothing', 'rule r on table public.t'],
    ['create statistics s on (n + 1), n from t', 'statistics object public.s'],
    ['alter default privileges grant select on tables to pg_monitor', 'default privileges on new relations'],
    ['create publication p', 'publication p'],
    [
      'create foreign data wrapper w; create server s foreign data wrapper w; create foreign table f (n int) server s',
      'foreign table public.f',
    ],
    ['create collation c from "C"', 'collation public.c'],
    ['create operator === (leftarg = int, rightarg = int, function = int4eq)', 'operator public.===(integer,integer)'],
    ['create cast (t as text) with inout', 'cast from public.t to text'],
    ['create text search configuration c (copy = english)', 'text search configuration public.c'],
    ['alter table t owner to pg_monitor', 'owner of table public.t'],
  ])('is named: %s', async (statement, name) => {
    const [without, having] = await Promise.all([side(table), side(table + statement)]);
    for (const [from, to] of [
      [without, having],
      [having, without],
    ] as const)
      expect(await diff(from.client, to.client)).toEqual({
        steps: [],
        unmanaged: expect.arrayContaining([expect.stringContaining(name)]),
      });
    expect((await diff(having.client, having.client)).unmanaged).toEqual([]);
  });

  test.each([
    [
      'create table a (n int); create table t () inherits (a)',
      'create table a (n int); create table t (n int) inherits (a)',
      'inheritance of the column public.t.n is not changed',
    ],
    [
      'create table a (); create table b (); create table t () inherits (a, b)',
      'create table a (); create table b (); create table t () inherits (b, a)',
      'order of the ancestors of the table public.t is not changed',
    ],
    [
      'create table t (n int); create publication p for table t',
      'create table t (n int) partition by list (n); create publication p for table t',
      'publication of table public.t in publication p is not put back',
    ],
  ])('is named when %s becomes %s', async (from, to, line) => {
    const [live, wanted] = await Promise.all([side(from), side(to)]);
    expect((await diff(live.client, wanted.client)).unmanaged).toEqual([expect.stringContaining(line)]);
  });

  test('is not a NOT NULL that a partition gets from its table', async () => {
    const schema = (extra: string) =>
      `create table p (n int ${extra}) partition by list (n); create table p1 partition of p default`;
    const [live, wanted] = await Promise.all([side(schema('')), side(schema('not null'))]);
    expect((await diff(live.client, wanted.client)).unmanaged).toEqual([]);
  });

  test("stays, as does a view's owner, when the view is made again", async () => {
    const schema = (
      type: string,
    ) => `create table t (n ${type}); create view v as select n from t; alter view v owner to pg_monitor;
      create rule r as on insert to v do instead nothing;`;
    const [live, wanted] = await Promise.all([side(schema('int')), side(schema('bigint'))]);
    await apply(live, (await diff(live.client, wanted.client)).steps);
    expect(await dumped(live)).toEqual(await dumped(wanted));
  });
});

describe.skipIf(!hasJudge)('the scope', () => {
  const wanted = 'create schema app; create table app.a (id serial); create table b (); create table c ();';
  test.each([
    [{ schemas: ['app'] }, ['app.a', 'old']],
    [{ include: ['a', 'o*'] }, ['app.a']],
    [{ exclude: ['public.b', 'old'] }, ['app.a', 'c', 'old']],
  ])('%j', async (options, tables) => {
    const [live, to] = await Promise.all([side('create table old ()'), side(wanted)]);
    await apply(live, (await diff(live.client, to.client, options)).steps);
    expect(
      await live.values(`select oid::regclass::text from pg_class where oid > 16383 and relkind = 'r' order by 1`),
    ).toEqual(tables);
  });

  test('refuses a slip, and a drop that what is left out needs', async () => {
    const [live, to] = await Promise.all([
      side('create table t (n int); create view v as select n from t'),
      side('create table t ()'),
    ]);
    await expect(diff(live.client, to.client, { schemas: ['pubic'] })).rejects.toThrow(/`pubic`: neither side has it/);
    await expect(diff(live.client, to.client, { exclude: ['x*'] })).rejects.toThrow(/matches nothing/);
    await expect(diff(live.client, to.client, { exclude: ['v'] })).rejects.toThrow(
      /view public.v: it is kept, but it needs the column public.t.n/,
    );
  });
});
