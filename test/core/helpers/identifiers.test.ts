import { eq, sql } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, scalarOf, untyped } from '../support.js';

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

  test('no parts is refused', () => {
    expect(codeOf(() => Reflect.apply(sql.id, sql, []))).toBe('INVALID_IDENTIFIER');
  });

  test.each(['a.', '.a', 'a..b'])('the column %j has an empty part', (column) => {
    expect(codeOf(() => eq(column, 1))).toBe('INVALID_IDENTIFIER');
  });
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
    { value: undefined, code: 'UNDEFINED_VALUE' },
    { value: NaN, code: 'INVALID_VALUE' },
    { value: 'a\0', code: 'INVALID_VALUE' },
    { value: {}, code: 'INVALID_VALUE' },
  ])('$value is $code', ({ value, code }) => {
    expect(codeOf(() => sql.literal(untyped(value)))).toBe(code);
  });
});
