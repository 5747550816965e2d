import { eq, sql } from 'sqlweave';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, expectRefusal, scalarOf, testRefusals, untyped } from '../support.js';

const db = useDatabase();

describe('sql.id', () => {
  test.each([
    { parts: ['a', 'b'], text: '"a"."b"' },
    { parts: ['a.b'], text: '"a.b"' },
    { parts: ['a"b'], text: '"a""b"' },
    { parts: ['Order'], text: '"Order"' },
    { parts: ['*'], text: '"*"' },
  ] as { parts: [string, ...string[]]; text: string }[])('$parts gives $text', ({ parts, text }) => {
    expect(sql.id(...parts).text).toBe(text);
  });

  test.each(['a'.repeat(63), `${'é'.repeat(31)}a`, `${'😀'.repeat(15)}abc`, '"'.repeat(63)])(
    'the 63 bytes of %s survive, and one more is refused',
    async (name) => {
      const { fields } = await db.pool.query(sql`select 1 as ${sql.id(name)}`);
      expect(fields[0]?.name).toBe(name);
      expect(codeOf(() => sql.id(`${name}a`))).toBe('INVALID_IDENTIFIER');
    },
  );

  test('the server alone cuts a longer name without an error', async () => {
    const { fields } = await db.pool.query(`select 1 as ${'a'.repeat(64)}`);
    expect(fields[0]?.name).toBe('a'.repeat(63));
  });

  test.each(['é'.repeat(32), '', 'a\0', '\ud83d', undefined, null, 1])('%j is refused, as a column too', (name) => {
    expect(codeOf(() => sql.id(untyped(name)))).toBe('INVALID_IDENTIFIER');
    expect(codeOf(() => sql.id('a', untyped(name)))).toBe('INVALID_IDENTIFIER');
    expect(codeOf(() => eq(untyped(name), 1))).toBe('INVALID_IDENTIFIER');
  });

  test.each(['a.', '.a', 'a..b'])('the column %j has an empty part', (column) => {
    expect(codeOf(() => eq(column, 1))).toBe('INVALID_IDENTIFIER');
  });

  test.each([
    ['\x7f', 1],
    ['\x80', 2],
    ['\u07ff', 2],
    ['\u0800', 3],
    ['\ud7ff', 3],
    ['\ue000', 3],
    ['\u{10000}', 4],
    ['\u{10ffff}', 4],
  ])('in a name, %j counts as %i bytes', (character, bytes) => {
    const ofBytes = (count: number) => codeOf(() => sql.id(character + 'a'.repeat(count - bytes)));
    expect([ofBytes(63), ofBytes(64)]).toEqual([undefined, 'INVALID_IDENTIFIER']);
  });

  test('a column may have four parts', () => {
    expect(eq('a.b.c.d', 1).text).toBe('"a"."b"."c"."d" = $1');
  });

  testRefusals('INVALID_IDENTIFIER', [
    ['no parts', () => Reflect.apply(sql.id, sql, []), 'sql.id()', 'no name'],
    ['a number as a part, by its place', () => sql.id('a', untyped(7)), /part 2/i, 'sql.id()', 'a number', 'string'],
    ['an empty name', () => sql.id(''), /part 1/i, 'empty'],
    ['NUL in a name', () => sql.id('\0'), /part 1/i, 'NUL'],
    ['a name that the server would cut', () => sql.id('é'.repeat(32)), 'sql.id()', '63', /short/i],
    ['a column of five parts', () => eq('a.b.c.d.e', 1), 'a.b.c.d.e', '4 parts', 'sql.id()'],
  ]);
});
describe('sql.literal', () => {
  test.each([
    { value: "it's", type: 'text', result: "it's" },
    { value: "\\'", type: 'text', result: "\\'" },
    { value: '$1 -- /*', type: 'text', result: '$1 -- /*' },
    { value: 1.5, type: 'float8', result: 1.5 },
    { value: Infinity, type: 'float8', result: Infinity },
    { value: -32768, type: 'smallint', result: -32768 },
    { value: -(2n ** 63n), type: 'bigint', result: '-9223372036854775808' },
    { value: true, type: 'boolean', result: true },
    { value: null, type: 'text', result: null },
    { value: new Date(1_700_000_000_123), type: 'timestamptz', result: new Date(1_700_000_000_123) },
    { value: new Uint8Array([0, 39, 92]), type: 'bytea', result: Buffer.from([0, 39, 92]) },
    { value: ['a,"b\\', "'", 'NULL', null, ''], type: 'text[]', result: ['a,"b\\', "'", 'NULL', null, ''] },
    { value: { toPostgres: () => "a'b" }, type: 'text', result: "a'b" },
  ])('$value comes back as $type with no parameter', async ({ value, type, result }) => {
    const query = sql`select ${sql.literal(value)}::${sql.raw(type)}`;
    expect(query.values).toEqual([]);
    expect(await scalarOf(db.pool, query)).toEqual(result);
  });

  test('a negative number is quoted', () => {
    expect(sql.literal(-1).text).toBe("'-1'");
  });

  test('works in DDL', async () => {
    await db.pool.query(sql`create table notes (body text default ${sql.literal("it's \\")})`);
    expect(await scalarOf(db.pool, sql`insert into notes default values returning body`)).toBe("it's \\");
  });

  test.each([
    { value: NaN, code: 'INVALID_VALUE' },
    { value: 'a\0', code: 'INVALID_VALUE' },
    { value: {}, code: 'INVALID_VALUE' },
  ])('$value is $code', ({ value, code }) => {
    expect(codeOf(() => sql.literal(untyped(value)))).toBe(code);
  });

  test('undefined is refused, with null offered', () => {
    expectRefusal(() => sql.literal(untyped(undefined)), 'UNDEFINED_VALUE', 'sql.literal()', 'undefined', 'null');
  });

  afterEach(() => void vi.unstubAllEnvs());

  test.each([
    ['UTC', '2024-03-04T05:06:07.008Z', '2024-03-04T05:06:07.008+00:00'],
    ['Asia/Kathmandu', '2024-03-04T00:00Z', '2024-03-04T05:45:00.000+05:45'],
    ['America/St_Johns', '2024-03-04T00:00Z', '2024-03-03T20:30:00.000-03:30'],
    ['UTC', '0001-01-01T00:00Z', '0001-01-01T00:00:00.000+00:00'],
    ['UTC', '-000043-03-15T00:00Z', '0044-03-15T00:00:00.000+00:00 BC'],
  ])('in %s, %s is written as pg sends it', (zone, instant, text) => {
    vi.stubEnv('TZ', zone);
    expect(sql.literal(new Date(instant)).text).toBe(`'${text}'`);
  });

  test('a value that converts itself may give an object, or another such value', () => {
    const giving = (result: unknown) => ({ toPostgres: () => result });
    expect([sql.literal(giving({ a: 1 })).text, sql.literal(giving(giving('a'))).text]).toEqual([`'{"a":1}'`, "'a'"]);
  });

  test('a long string has every quote doubled', () => {
    expect(sql.literal("'a".repeat(40_000)).text).toBe(`'${"''a".repeat(40_000)}'`);
  });
});
