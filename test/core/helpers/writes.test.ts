import { compile, eq, optional, sql, where, type Fragment } from 'sqlweave';
import { beforeEach, describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, rowsOf, SAMPLE_TABLE, testRefusals, testTexts, untyped } from '../support.js';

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
    { name: 'no keys', build: () => sql.values([{}]) },
    { name: 'no listed key', build: () => sql.values([{ a: 1 }], { only: [] }) },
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

  testRefusals('INVALID_VALUE', [
    ['no rows', () => sql.values([]), 'sql.values()', 'no row', 'DEFAULT VALUES'],
    ['one row in place of a list', () => sql.values(untyped({ a: 1 })), 'sql.values()', 'an object', 'array'],
    ['a number as a row, by its place', () => sql.values([{ a: 1 }, untyped(7)]), /row 2/i, 'a number', 'object'],
    ['a bad cell, by its key and row', () => sql.values([{ a: 1 }, { a: NaN }]), '`a`', /row 2/i, 'NaN'],
    [
      'a key missing from a later row',
      () => sql.values([{ a: 1, b: 1 }, { a: 1 }]),
      /row 2/i,
      '`b`',
      "missing: 'default'",
    ],
  ]);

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

  testTexts([
    [
      'leaves out a left-out value and an absent fragment',
      () => sql.set({ a: optional(undefined), b: 1, c: sql.empty }),
      'SET "b" = $1',
    ],
    [
      "reads a listed key that is inherited, but not one of Object's",
      () => sql.set(untyped(Object.create({ a: 1 })), { only: untyped(['a', 'toString']) }),
      'SET "a" = $1',
    ],
    [
      "reads an own key that is named like one of Object's",
      () => sql.set({ toString: 1 }, { only: ['toString'] }),
      'SET "toString" = $1',
    ],
  ]);

  testRefusals('INVALID_VALUE', [
    ['a fragment in place of the changes', () => sql.set(untyped(sql`a`)), 'sql.set()', 'a fragment', 'object'],
  ]);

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
