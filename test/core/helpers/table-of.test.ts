import { compile, sql, tableOf } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { expectRefusal, rowsOf, scalarOf, testRefusals, untyped } from '../support.js';

const database = useDatabase(`
  create type pair as (code varchar(3), n integer);
  create domain code as varchar(3);
  create domain codes as varchar(3)[];
  create type "in box" as enum ('a', 'b');
  create table items (id integer primary key, name varchar(3));
  insert into items values (1, 'a'), (2, 'b'), (3, 'c')`);

const oneColumn = (type: string, cells: readonly unknown[]) =>
  tableOf(
    cells.map((v) => ({ v })),
    { v: type },
  );

async function readBack(type: string, cells: readonly unknown[], column = sql`v`): Promise<unknown[]> {
  return (await rowsOf(database.pool, sql`select ${column} from ${oneColumn(type, cells)} given`)).map(([v]) => v);
}

test('it is a subquery with one parameter for each column, and takes only the keys that have a type', () => {
  const rows = [
    { id: 1, n: 'a', other: {} },
    { id: 2, n: null, other: {} },
  ];
  expect(compile(sql`from ${tableOf(rows, { id: 'integer', n: 'text' })} v`)).toEqual({
    text: 'from (SELECT unnest($1::integer[]) AS "id", unnest($2::text[]) AS "n") v',
    values: [
      [1, 2],
      ['a', null],
    ],
  });
});

test('it updates rows', async () => {
  const given = tableOf(
    [
      { id: 3, name: 'z' },
      { id: 1, name: null },
    ],
    { id: 'integer', name: 'text' },
  );
  await database.pool.query(sql`update items set name = v.name from ${given} v where items.id = v.id`);
  expect(await rowsOf(database.pool, sql`select name from items order by id`)).toEqual([[null], ['b'], ['z']]);
});

test('100,000 rows keep their cells together', async () => {
  const given = tableOf(
    Array.from({ length: 100_000 }, (_, id) => ({ id, n: `n${id}` })),
    { id: 'integer', n: 'text' },
  );
  expect(await scalarOf(database.pool, sql`select count(*)::int from ${given} v where n = 'n' || id`)).toBe(100_000);
});

test('no rows are an empty table that has its columns', async () => {
  const { rows, fields } = await database.pool.query(tableOf([], { id: 'integer', tags: 'text[]' }));
  expect([rows, fields.map(({ name }) => name)]).toEqual([[], ['id', 'tags']]);
});

test.each<[type: string, cells: unknown[]]>([
  ['text', [null, 'NULL', '', '{a,b}', '"\\']],
  ['integer', [null, null]],
  ['text[]', [['a', null, 'NULL', '"\\,{}'], [], null, ['b']]],
  [
    'integer[][]',
    [
      [
        [1, 2],
        [3, 4],
      ],
      [[5]],
    ],
  ],
  ['jsonb', [[], {}, 'text', '{}', 0, false, [[1], [2, 3]], { a: null }, null]],
  ['JSON', [[], { a: '"\\' }]],
  ['jsonb[]', [[[], { a: [1] }, 'x', null], [], null]],
  ['bytea[]', [[Buffer.from([0, 92, 255])]]],
  ['timestamp(3) with time zone', [new Date(1_700_000_000_123)]],
  ['pair', ['(abc,1)', '(,)', null]],
  ['"in box"', ['a', 'b']],
])('%s cells come back as they went', async (type, cells) => {
  expect(await readBack(type, cells)).toEqual(cells);
});

test("null is SQL's NULL in a JSON column, and a composite stays one column", async () => {
  expect(await readBack('jsonb', [null], sql`v is null`)).toEqual([true]);
  expect(await readBack('pair', ['(abc,1)'], sql`(v).n`)).toEqual([1]);
});

test("the delimiter is a type's own, whatever its schema is called", () => {
  expect(oneColumn('sandbox.geometry[]', [['a', 'b']]).values).toEqual([['{"a":"b"}']]);
  expect(oneColumn('app.box[]', [['a', 'b']]).values).toEqual([['{"a","b"}']]);
  expect(oneColumn('box[]', [['a', 'b']]).values).toEqual([['{"a";"b"}']]);
});

describe('nothing is cut', () => {
  test.each<[type: string, cell: unknown, text: string]>([
    ['varchar(3)', 'abcdef', 'abcdef'],
    ['char', 'abcdef', 'abcdef'],
    ['CHARACTER (2)', 'abcdef', 'abcdef'],
    ['varchar(3)[]', ['abcdef'], '{abcdef}'],
    ['char[]', ['abcdef'], '{abcdef}'],
    ['bit', '1010', '1010'],
    ['bit(2)[]', ['1010'], '{1010}'],
    ['numeric(3, 1)', '1.256', '1.256'],
    ['interval day to minute', '00:01:02', '00:01:02'],
  ])('%s keeps a longer value whole', async (type, cell, text) => {
    expect(await readBack(type, [cell], sql`v::text`)).toEqual([text]);
  });

  test.each<[type: string, cell: unknown]>([
    ['code', 'abcdef'],
    ['code[]', ['abcdef']],
    ['codes', ['abcdef']],
    ['pair', '(abcdef,1)'],
    ['pair[]', ['(abcdef,1)']],
  ])('%s refuses one', async (type, cell) => {
    await expect(readBack(type, [cell])).rejects.toMatchObject({ code: '22001' });
  });

  test('the column that it is stored in refuses one', async () => {
    const query = sql`update items set name = v from ${oneColumn('varchar(3)', ['abcdef'])} given`;
    await expect(database.pool.query(query)).rejects.toMatchObject({ code: '22001' });
  });
});

test.each(['a" from items; --', '$1', 'a.b', '__proto__', 'constructor'])(
  'the column name %s stays a name',
  async (name) => {
    const { fields } = await database.pool.query({
      ...compile(tableOf([{ [name]: 1 }], { [name]: 'integer' })),
      rowMode: 'array',
    });
    expect(fields.map((field) => field.name)).toEqual([name]);
  },
);

test.each([
  '',
  'int; select 1',
  'int[]) as a, (1',
  'text -- x',
  'text /* x */',
  '"a',
  'a.b.c',
  "numeric('1')",
  'int from t',
  '$1',
  7,
  undefined,
])('the type %j is refused', (type) =>
  expectRefusal(() => oneColumn(untyped(type), [1]), 'INVALID_VALUE', 'The type of `v`', "'integer'"),
);

testRefusals('INVALID_VALUE', [
  ['rows that are no array', () => tableOf(untyped(new Set()), { v: 'text' }), 'an array of rows'],
  ['a row that is no object', () => tableOf(untyped([{ v: 1 }, [1]]), { v: 'text' }), 'Row 2'],
  ['no column', () => tableOf([{}], {}), 'no column'],
  ['an object in a column that is not JSON', () => oneColumn('text', ['a', {}]), '`v` in row 2'],
  ['a fragment as a cell', () => oneColumn('text', [sql`now()`]), 'fragment'],
  ['what JSON would lose', () => oneColumn('jsonb', [{ a: new Map() }]), 'Map'],
]);

testRefusals('UNDEFINED_VALUE', [
  ['a missing cell', () => tableOf(untyped([{ v: 1 }, {}]), { v: 'jsonb' }), '`v` in row 2', 'null'],
  ['a cell that only the prototype has', () => tableOf(untyped([{}]), { constructor: 'text' })],
]);

test.each([
  [undefined, 'is undefined. Pass null for NULL, or give it a value.'],
  [[undefined], 'is undefined. Pass null for NULL, or give it a value.'],
  [{}, "is an object. For JSON, give the column the type 'jsonb';"],
])('the error for the cell %j advises only what a cell can be', (v, advice) => {
  expect(() => tableOf([{ v }], { v: 'text' })).toThrow(advice);
});
