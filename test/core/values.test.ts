import { runInNewContext } from 'node:vm';
import { between, eq, isIn, join, sql, type Fragment } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { codeOf, scalarOf, testRefusals, untyped } from './support.js';

const db = useDatabase();

const entrances: Record<string, (value: never) => Fragment> = {
  template: (value) => sql`select ${value}`,
  array: (value) => sql`select ${[value]}`,
  nestedArray: (value) => sql`select ${[[value]]}`,
  raw: (value) => sql.raw('select $1', [value]),
  join: (value) => join([1, value]),
  eq: (value) => eq('a', value),
  between: (value) => between('a', 1, value),
  isIn: (value) => isIn('a', [value]),
};

describe('what pg would mangle', () => {
  test.each(Object.entries(entrances))('undefined is refused by %s', (_name, enter) => {
    expect(codeOf(() => enter(untyped(undefined)))).toBe('UNDEFINED_VALUE');
  });

  test('a hole in an array is refused', () => {
    expect(codeOf(() => sql`${new Array<number>(2)}`)).toBe('UNDEFINED_VALUE');
  });

  test.each([
    { name: 'a plain object', value: { a: 1 } },
    { name: 'an object with no prototype', value: Object.create(null) as object },
    { name: 'an object whose toPostgres is data', value: { toPostgres: 'x' } },
    { name: 'a fragment that went through JSON', value: { text: 'true', values: [] } },
    { name: 'a Map', value: new Map([['a', 1]]) },
    { name: 'a Set', value: new Set([1]) },
    { name: 'a promise', value: Promise.resolve(1) },
    { name: 'a RegExp', value: /a/ },
    { name: 'a function', value: () => 1 },
    { name: 'a symbol', value: Symbol('a') },
    { name: 'NaN', value: NaN },
    { name: 'an invalid Date', value: new Date(NaN) },
    { name: '2^53', value: 2 ** 53 },
    { name: '-(2^53)', value: -(2 ** 53) },
    { name: '2^63', value: 2 ** 63 },
    { name: 'text with NUL', value: 'a\0b' },
    { name: 'a lone high surrogate', value: 'a\ud83d' },
    { name: 'a lone low surrogate', value: '\ude00a' },
  ])('$name is refused wherever a value goes', ({ value }) => {
    const writes = [(cell: never) => sql.set({ a: cell }), (cell: never) => sql.values([{ a: cell }])];
    for (const enter of [...Object.values(entrances), ...writes]) {
      expect(
        codeOf(() => enter(untyped(value))),
        String(enter),
      ).toBe('INVALID_VALUE');
    }
  });

  test('a fragment inside an array is refused', () => {
    expect(codeOf(() => sql`select ${untyped([sql`1`])}`)).toBe('INVALID_VALUE');
  });

  test('an array that holds itself is refused', () => {
    const cycle: unknown[] = [];
    cycle.push(cycle);
    expect(codeOf(() => sql`select ${untyped(cycle)}`)).toBe('INVALID_VALUE');
  });

  test.each([
    { name: 'undefined', value: undefined, received: null },
    { name: 'a Map', value: new Map([['a', 1]]), received: '{}' },
    { name: 'a promise', value: Promise.resolve(1), received: '{}' },
    { name: 'a lone surrogate', value: '\ud83d', received: '\ufffd' },
  ])('pg alone silently changes $name', async ({ value, received }) => {
    expect((await db.pool.query('select $1::text as v', [value])).rows).toEqual([{ v: received }]);
  });
});

describe('what is accepted', () => {
  test.each([
    { value: '', type: 'text', text: '' },
    { value: "'; --\\ 😀", type: 'text', text: "'; --\\ 😀" },
    { value: 0, type: 'int', text: '0' },
    { value: Number.MAX_SAFE_INTEGER, type: 'bigint', text: '9007199254740991' },
    { value: Number.MIN_SAFE_INTEGER, type: 'bigint', text: '-9007199254740991' },
    { value: 1e300, type: 'float8', text: '1e+300' },
    { value: -Infinity, type: 'float8', text: '-Infinity' },
    { value: 2n ** 53n + 1n, type: 'bigint', text: '9007199254740993' },
    { value: false, type: 'boolean', text: 'false' },
    { value: null, type: 'int', text: null },
    { value: new Uint8Array([0, 255]), type: 'bytea', text: '\\x00ff' },
    { value: Buffer.from('a'), type: 'bytea', text: '\\x61' },
    { value: { toPostgres: () => '(1,2)' }, type: 'point', text: '(1,2)' },
    { value: [], type: 'int[]', text: '{}' },
    { value: [[1], [null]], type: 'int[]', text: '{{1},{NULL}}' },
    { value: ['a,b', 'NULL', null], type: 'text[]', text: '{"a,b","NULL",NULL}' },
  ])('$value is one parameter, read as $type', async ({ value, type, text }) => {
    const query = sql`select ${value}::${sql.raw(type)}::text`;
    expect(query.values).toEqual([value]);
    expect(await scalarOf(db.pool, query)).toBe(text);
  });

  test('an array may have six dimensions', () => {
    expect(eq('a', [[[[[[1]]]]]]).values).toEqual([[[[[[[1]]]]]]]);
  });

  test('a Date may come from another realm', () => {
    expect(eq('a', runInNewContext('new Date(0)')).text).toBe('"a" = $1');
  });

  test('a Date keeps its instant', async () => {
    const instant = new Date('2024-03-10T07:30:00.123Z');
    expect(await scalarOf(db.pool, sql`select ${instant}::timestamptz`)).toEqual(instant);
  });

  test.each([
    { name: 'an object with toPostgres()', value: { toPostgres: () => 'x' } },
    { name: 'a subclass of Date, whose getters pg reads', value: new (class extends Date {})(0) },
  ])('$name is shared, not copied', ({ value }) => {
    expect(sql`${value}`.values[0]).toBe(value);
  });

  test.each([
    { name: 'a template', enter: (list: number[]) => sql`${list}`, values: [[1]] },
    { name: 'a nested array', enter: (list: number[]) => sql`${[list]}`, values: [[[1]]] },
    { name: 'isIn', enter: (list: number[]) => isIn('a', list), values: [[1]] },
    { name: 'join', enter: (list: number[]) => join(list), values: [1] },
    { name: 'sql.raw', enter: (list: number[]) => sql.raw('$1', list), values: [1] },
    { name: 'sql.json', enter: (list: number[]) => sql.json(list), values: ['[1]'] },
  ])('an array changed after it was passed to $name has no effect', ({ enter, values }) => {
    const list = [1];
    const fragment = enter(list);
    list.unshift(2);
    expect(fragment.values).toEqual(values);
  });
});

describe('a refusal says what the value is, and what to pass', () => {
  const compare = (value: unknown) => () => eq('a', untyped(value));

  testRefusals('INVALID_VALUE', [
    ['a Map', compare(new Map()), 'eq()', '`a`', 'a Map', 'sql.json(Object.fromEntries('],
    ['a Set', () => join([1, untyped(new Set())]), /item 2/i, 'join()', 'a Set', 'array'],
    ['a function', compare(() => 1), 'function', /call/i],
    [
      'a function that has a toPostgres()',
      compare(Object.assign(() => 1, { toPostgres: () => '1' })),
      'function',
      /call/i,
    ],
    ['a typed array that is not bytes', compare(new Float32Array()), 'a Float32Array', 'sql.json()'],
    ['an instance of a class', compare(new Error()), 'an Error', 'sql.json()'],
    ['an invalid Date', compare(new Date(NaN)), 'invalid Date'],
    ['a whole number that may have been rounded', compare(2 ** 64), '2^53', 'bigint'],
    ['a fragment in an array, by its index', compare([[1], [2, sql`a`]]), '[1][1]', 'fragment', 'join()'],
    ['an array of seven dimensions', compare([[[[[[[1]]]]]]]), '6 dimensions', 'sql.json()'],
  ]);
});
