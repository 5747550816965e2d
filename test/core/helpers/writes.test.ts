import { and, compile, eq, having, join, not, optional, or, sql, when, where, type Fragment } from 'sqlweave';
import { beforeEach, describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, rowsOf, SAMPLE_TABLE, template } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);
const contents = () => rowsOf(db.pool, sql`select id, c from t order by id`);

beforeEach(async () => {
  await db.pool.query(`drop table t; ${SAMPLE_TABLE}`);
});

describe('sql.values', () => {
  const upsert = (rows: Fragment) => sql`insert into t ${rows} on conflict (id) do update set c = excluded.c`;

  test.each([
    {
      name: 'matches cells by key, not by position',
      build: () =>
        sql.values([
          { a: 1, b: 2 },
          { b: 4, a: 3 },
        ]),
      text: '("a", "b") VALUES ($1, $2), ($3, $4)',
      values: [1, 2, 3, 4],
    },
    {
      name: 'takes only the listed keys',
      build: () => sql.values([{ a: 1, admin: true }, { a: 2 }], { only: ['a'] }),
      text: '("a") VALUES ($1), ($2)',
      values: [1, 2],
    },
    {
      name: 'leaves out a key that no row defines',
      build: () => sql.values([{ a: null, b: undefined }]),
      text: '("a") VALUES ($1)',
      values: [null],
    },
    {
      name: 'writes DEFAULT when asked to',
      build: () => sql.values([{ a: 1 }, { b: 2 }], { missing: 'default' }),
      text: '("a", "b") VALUES ($1, DEFAULT), (DEFAULT, $2)',
      values: [1, 2],
    },
    {
      name: 'splices a fragment, and never splits a key',
      build: () => sql.values([{ 'a.b': sql`now()` }]),
      text: '("a.b") VALUES (now())',
      values: [],
    },
  ])('$name', ({ build, text, values }) => {
    expect(compile(build())).toEqual({ text, values });
  });

  test.each([
    { name: 'no rows', build: () => sql.values([]) },
    { name: 'no keys', build: () => sql.values([{}]) },
    { name: 'no listed key', build: () => sql.values([{ a: 1 }], { only: [] }) },
    { name: 'a key missing from a later row', build: () => sql.values([{ a: 1, b: 2 }, { a: 1 }]) },
    {
      name: 'a key undefined in one row',
      build: () =>
        sql.values([
          { a: 1, b: 2 },
          { a: 1, b: undefined },
        ]),
    },
    { name: 'as many keys, but others', build: () => sql.values([{ a: 1 }, { b: 1 }]) },
  ])('refuses $name', ({ build }) => {
    expect(codeOf(build)).toBe('INVALID_VALUE');
  });

  test('an upsert of uneven rows overwrites nothing', async () => {
    const run = async () => db.pool.query(upsert(sql.values([{ id: 1 }, { id: 2, c: 'x' }])));
    await expect(run()).rejects.toMatchObject({ code: 'INVALID_VALUE' });
    expect(await idsWhere(db.pool, eq('c', 'a'))).toEqual([1]);
  });

  test('an upsert of even rows runs', async () => {
    await db.pool.query(
      upsert(
        sql.values([
          { id: 2, c: 'x' },
          { id: 4, c: 'x' },
        ]),
      ),
    );
    expect(await idsWhere(db.pool, eq('c', 'x'))).toEqual([2, 4]);
  });
});

describe('sql.set', () => {
  test('leaves out undefined, and keeps null and fragments', () => {
    expect(compile(sql.set({ a: 1, b: undefined, c: null, d: sql`d + ${2}` }))).toEqual({
      text: 'SET "a" = $1, "c" = $2, "d" = d + $3',
      values: [1, null, 2],
    });
  });

  test('changes only the listed keys', async () => {
    await db.pool.query(sql`update t ${sql.set({ id: 9, c: 'x' }, { only: ['c'] })} ${where(eq('id', 3))}`);
    expect(await contents()).toEqual([
      [1, 'a'],
      [2, 'b'],
      [3, 'x'],
    ]);
  });

  test.each([
    { name: 'no keys', build: () => sql.set({}) },
    { name: 'only undefined', build: () => sql.set({ a: undefined }) },
    { name: 'no listed key', build: () => sql.set({ a: 1, b: undefined }, { only: ['b'] }) },
  ])('refuses $name', ({ build }) => {
    expect(codeOf(build)).toBe('NOTHING_TO_SET');
  });
});

describe('an absent where()', () => {
  const absent = () => where(eq('id', optional(undefined)));

  test('deletes nothing', async () => {
    const run = async () => db.pool.query(sql`delete from t ${absent()}`);
    await expect(run()).rejects.toMatchObject({ code: 'MISSING_CONDITION' });
    expect(await contents()).toHaveLength(3);
  });

  test.each([
    'delete from t ?',
    "UPDATE t SET c = 'x' ? returning id",
    '/* select */ -- select\n Delete from t ?',
    'update t set c = (select max(c) from t) ?',
    'with old as (select 1) delete from t ?',
    "with recursive a (n) as (select 1), b as materialized (select 2) update t set c = 'x' ?",
    'with gone as (delete from t ? returning id) select * from gone',
    'select 1; delete from t ?',
  ])('is refused in %j', (text) => {
    expect(codeOf(() => template(text.split('?'), absent()))).toBe('MISSING_CONDITION');
  });

  test.each([
    { name: 'the verb is in a nested template', build: () => sql`${sql`delete`} from t ${absent()}` },
    { name: 'the verb is in raw text', build: () => sql`${sql.raw('delete from t')} ${absent()}` },
    { name: 'WITH is in another fragment', build: () => sql`${sql`with a as (select 1)`} delete from t ${absent()}` },
    { name: 'it is wrapped in a template', build: () => sql`delete from t ${sql` ${absent()} `}` },
    { name: 'it is wrapped with other text', build: () => sql`delete from t ${sql`${absent()} returning id`}` },
    { name: 'it is an item of join', build: () => sql`delete from t ${join([where(), sql`returning id`], sql` `)}` },
    { name: 'it is all that join has', build: () => sql`delete from t ${join([where()], sql` `)}` },
    { name: 'it comes through when', build: () => sql`delete from t ${when(true, absent)}` },
    { name: 'it has no members', build: () => sql`delete from t ${where()}` },
    { name: 'its members are skipped', build: () => sql`delete from t ${where(false, undefined, not(and()))}` },
    { name: 'the update uses sql.set', build: () => sql`update t ${sql.set({ c: 'x' })} ${absent()}` },
  ])('is refused when $name', ({ build }) => {
    expect(codeOf(build)).toBe('MISSING_CONDITION');
  });

  test.each([
    'select id from t ? for update',
    "insert into t values (1, 'x') on conflict (id) do update set c = 'x' ?",
    "with a as (select 1) insert into t values (1, 'x') on conflict (id) do update set c = 'x' ?",
    'delete from t where id in (select id from t ?)',
    'with a as (select id from t ?) delete from t where id = 1',
    'with gone as (delete from t where id = 1 returning id) select * from gone ?',
    `/* delete */ select 'delete' as "update" from t ?`,
    'delete from t where id = 1; select id from t ?',
  ])('is allowed in %j', async (text) => {
    const query = template(text.split('?'), absent());
    expect(query.text).toBe(text.replace('?', ''));
    await db.pool.query(query);
  });

  test.each([
    { name: 'true', build: () => sql`delete from t ${where(sql`true`)}`, left: 0 },
    { name: 'no where()', build: () => sql`delete from t`, left: 0 },
    { name: 'another absent clause', build: () => sql`delete from t ${having()} ${sql.empty}`, left: 0 },
    { name: 'an empty or()', build: () => sql`delete from t ${where(or())}`, left: 3 },
  ])('a delete with $name leaves $left rows', async ({ build, left }) => {
    await db.pool.query(build());
    expect(await contents()).toHaveLength(left);
  });
});
