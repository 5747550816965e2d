import { compile, optional, sql } from 'sqlweave';
import { from, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { rowsOf, testRefusals, testTexts } from '../support.js';

const database = useDatabase('create table docs (id integer, json_b jsonb, json_a json, tags text[])');
const snakeCase = true;

describe('snakeCase', () => {
  test.each([
    ['createdAt', 'created_at'],
    ['userID', 'user_id'],
    ['parseHTMLText', 'parse_html_text'],
    ['address2Line', 'address2_line'],
    ['line1', 'line1'],
    ['Name', 'name'],
    ['_own_key', '_own_key'],
    ['étéÉtat', 'été_état'],
    ['a"B', 'a""b'],
  ])('%s is the column %s', (key, column) => {
    expect(sql.set({ [key]: 1 }, { snakeCase }).text).toBe(`SET "${column}" = $1`);
  });

  testTexts([
    ['keys stay as they are without it', () => sql.set({ aB: 1 }), 'SET "aB" = $1'],
    ['`only` names keys as given', () => sql.set({ aB: 1, a_b: 2 }, { only: ['aB'], snakeCase }), 'SET "a_b" = $1'],
    [
      'a key that is left out clashes with none',
      () => sql.set({ aB: undefined, a_b: 2 }, { snakeCase }),
      'SET "a_b" = $1',
    ],
    [
      'rows may lack a key',
      () => sql.values([{ aB: 1, cD: 2 }, { cD: 3 }], { snakeCase, missing: 'default' }),
      '("a_b", "c_d") VALUES ($1, $2), (DEFAULT, $3)',
    ],
  ]);

  testRefusals('INVALID_VALUE', [
    ['two keys for one column', () => sql.set({ aB: 1, a_b: 2 }, { snakeCase }), '`a_b`', 'same column'],
    ['them in a row', () => sql.values([{ aB: 1, AB: 2, ab: 3 }], { snakeCase }), 'row 1', 'same column'],
  ]);
});

describe('json', () => {
  test('any JSON is stored as it is, in json and in jsonb, beside a real array', async () => {
    const cells = [[], {}, ['a', [1]], 'text', '{}', 0, false, { innerKey: null }];
    const rows = cells.map((cell, id) => ({ id, jsonB: cell, jsonA: cell, tags: ['a'] }));
    await database.pool.query(sql`insert into docs ${sql.values(rows, { json: ['jsonB', 'jsonA'], snakeCase })}`);
    expect(await rowsOf(database.pool, sql`select json_b, json_a, tags from docs order by id`)).toEqual(
      cells.map((cell) => [cell, cell, ['a']]),
    );

    const changes = sql.set({ jsonB: [], jsonA: null }, { json: ['jsonB', 'jsonA'], snakeCase });
    const update = sql`update docs ${changes} where id = 1 returning json_b, json_a is null`;
    expect(await rowsOf(database.pool, update)).toEqual([[[], true]]);
  });

  test('undefined and what optional() left out are not set', () => {
    const changes = { a: undefined, b: optional(null), c: optional([1]) };
    expect(compile(sql.set(changes, { json: ['a', 'b', 'c'] }))).toEqual({ text: 'SET "c" = $1', values: ['[1]'] });
  });

  test('a fragment or a builder stays SQL', () => {
    const docs = table('d', { v: t.jsonb() });
    const changes = { a: sql`a || b`, b: sql.json(null), c: from(docs).select() };
    expect(compile(sql.set(changes, { json: ['a', 'b', 'c'] }))).toEqual(compile(sql.set(changes)));
  });

  testRefusals('INVALID_VALUE', [
    ['what JSON would lose', () => sql.set({ a: { b: 1n } }, { json: ['a'] }), '`a` in sql.set()', 'bigint'],
    [
      'a column in place of its key',
      () => sql.set<Record<string, string[]>, string, string>({ aB: [] }, { json: ['a_b'], snakeCase }),
      '`aB`',
      'Name the key',
    ],
    ['a fragment inside JSON', () => sql.values([{ a: [sql`1`] }], { json: ['a'] }), 'row 1', 'fragment'],
  ]);
});

test.each([[{ a: 1 }], [[{ a: 1 }]]])('the error for the cell %j names the option json', (cell) => {
  const row: Record<string, never> = { doc: cell as never };
  expect(() => sql.set(row)).toThrow("json: ['key']");
  expect(() => sql.values([row])).toThrow("json: ['key']");
});
