import { inspect } from 'node:util';
import { compile, debugText, eq, isFragment, optional, or, sql, SqlweaveError, where } from 'sqlweave';
import { describe, expect, test, vi } from 'vitest';
import { codeOf, expectRefusal, untyped } from '../support.js';

const fragment = sql`c = ${'needle'}`;

describe('the brand', () => {
  test.each([fragment, sql.empty, sql.id('a'), where()])('isFragment accepts %o', (candidate) => {
    expect(isFragment(candidate)).toBe(true);
  });

  test.each([null, undefined, 'a', compile(fragment), optional(1), { '~sqlweave': true }])(
    'isFragment rejects %o',
    (candidate) => {
      expect(isFragment(candidate)).toBe(false);
    },
  );

  test.each([
    { name: 'JSON', copy: () => JSON.parse(JSON.stringify(fragment)) as unknown },
    { name: 'structuredClone', copy: () => structuredClone(fragment) },
  ])('does not survive $name', ({ copy }) => {
    expect(codeOf(() => sql`select ${untyped(copy())}`)).toBe('INVALID_VALUE');
    expect(codeOf(() => eq('a', untyped(copy())))).toBe('INVALID_VALUE');
    expect(codeOf(() => where(untyped(copy())))).toBe('INVALID_CONDITION');
  });
});

test.each([
  { name: 'a plain template', stringify: (value: string) => `where ${value}` },
  { name: 'concatenation', stringify: (value: string) => 'where ' + value },
  { name: 'Array#join', stringify: (value: string) => [value].join() },
  { name: 'toString', stringify: (value: string) => value.toString() },
])('$name refuses a fragment', ({ stringify }) => {
  expect(codeOf(() => stringify(untyped(fragment)))).toBe('FRAGMENT_STRINGIFIED');
});

test('an optional() value refuses to become a string too', () => {
  expectRefusal(() => String(optional(1)), 'FRAGMENT_STRINGIFIED', 'optional()', 'string', 'debugText()');
});

test('inspecting a fragment shows its text and values', () => {
  expect(inspect(fragment)).toBe("{ text: 'c = $1', values: [ 'needle' ] }");
});

test('inspecting a fragment that cannot compile shows the refusal', () => {
  expect(inspect(sql`delete from t ${where()}`)).toContain('MISSING_CONDITION');
});

describe('a second copy of the package', async () => {
  vi.resetModules();
  const other = await import('sqlweave');

  test('is a different module', () => {
    expect(other.sql).not.toBe(sql);
  });

  test('is spliced in as usual, in both directions', () => {
    const shared = other.sql`b = ${2} or ${eq('c', 3)}`;
    expect(compile(where(eq('a', 1), shared, other.eq('d', 4), shared))).toEqual({
      text: 'WHERE "a" = $1 AND (b = $2 or "c" = $3) AND "d" = $4 AND (b = $2 or "c" = $3)',
      values: [1, 2, 3, 4],
    });
  });

  test('agrees on absence', () => {
    expect(where(eq('a', other.optional(null)), or(other.eq('a', optional(null))), other.sql.empty).text).toBe('');
    expect(or(other.sql.empty).text).toBe('FALSE');
    expect(codeOf(() => sql`delete from t ${other.where()}`)).toBe('MISSING_CONDITION');
  });

  test('throws errors that are instances of our class', () => {
    expect(() => other.sql.id('')).toThrow(SqlweaveError);
    expect(new Error('other')).not.toBeInstanceOf(SqlweaveError);
  });
});

describe('a fragment of another revision', () => {
  const foreign = (text: string, values: unknown[]) =>
    untyped({ [Symbol.for('sqlweave.fragment')]: 999, text, values });
  const condition = foreign("b = $1 or c = '$1' or d = $1", [2]);

  test('is adopted through its text and values', () => {
    expect(isFragment(condition)).toBe(true);
    expect(compile(where(eq('a', 1), condition))).toEqual({
      text: `WHERE "a" = $1 AND (b = $2 or c = '$1' or d = $2)`,
      values: [1, 2],
    });
  });

  test('works as an operand, and as a whole query', () => {
    expect(eq(foreign('a + $1', [1]), foreign('$1 + b', [2])).text).toBe('(a + $1) = ($2 + b)');
    expect(compile(foreign('select $1', [1]))).toEqual({ text: 'select $1', values: [1] });
    expect(debugText(foreign('select $1', ['x']))).toBe("select 'x'");
  });

  test('keeps its parameters when used twice', () => {
    expect(sql`${condition}, ${condition}`.values).toEqual([2]);
  });

  test('is absent if it has no text', () => {
    expect(where(foreign('', [])).text).toBe('');
  });

  test('guards a write if it has no text', () => {
    expect(codeOf(() => sql`delete from t ${foreign('', [])}`)).toBe('MISSING_CONDITION');
  });

  test('keeps its $n if it has no values', () => {
    expect(sql`${foreign('$1', [])}`.text).toBe('$1');
  });
});
