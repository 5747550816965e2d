import {
  between,
  compile,
  contains,
  eq,
  gt,
  isDistinctFrom,
  isIn,
  join,
  like,
  notIn,
  optional,
  orderBy,
  sql,
  where,
  type Fragment,
} from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { annotate, rankOf, typeOf } from '../../src/core/internal.js';
import { codeOf, untyped } from './support.js';

describe('rank', () => {
  test.each([
    ['a name', sql.id('a'), 'atom'],
    ['a comparison', eq('a', 1), 'predicate'],
    ['a template', sql`a or b`, 'unknown'],
    ['raw text', sql.raw('a or b'), 'unknown'],
  ])('of %s', (_name, fragment, rank) => {
    expect(rankOf(fragment)).toBe(rank);
  });

  test.each([
    { rank: 'atom', operand: 'x = $1', member: 'WHERE x' },
    { rank: 'predicate', operand: '(x) = $1', member: 'WHERE x' },
    { rank: 'query', operand: '(x) = $1', member: 'WHERE (x)' },
    { rank: 'unknown', operand: '(x) = $1', member: 'WHERE (x)' },
  ] as const)('$rank decides the parentheses', ({ rank, operand, member }) => {
    const ranked = annotate(sql`x`, { rank });
    expect([rankOf(ranked), eq(ranked, 1).text, where(ranked).text]).toEqual([rank, operand, member]);
  });
});

describe('type', () => {
  const typeWith = (encode: (value: unknown) => string) => ({
    sqlType: 'text',
    nullable: true,
    encode,
    decode: String,
  });
  const jsonText = typeWith((value) => JSON.stringify(value));
  const column: Fragment = annotate(sql.id('a'), { type: jsonText });

  test('annotate gives a new fragment, and keeps what it is not given', () => {
    const plain = sql`f(${1})`;
    const annotated = annotate(annotate(plain, { type: jsonText }), { rank: 'atom' });
    expect([typeOf(plain), rankOf(plain)]).toEqual([undefined, 'unknown']);
    expect([typeOf(annotated), rankOf(column)]).toEqual([jsonText, 'atom']);
    expect(compile(annotated)).toEqual(compile(plain));
  });

  test.each([
    ['a value, before it is validated', () => eq(column, untyped({ k: 1 })), ['{"k":1}']],
    ['an unwrapped optional value', () => gt(column, optional('x')), ['"x"']],
    ['both bounds', () => between(column, 'x', 'y'), ['"x"', '"y"']],
    ['each element of a list but null', () => isIn(column, ['x', null, 'y']), [['"x"', '"y"']]],
    ['each element of an excluded list', () => notIn(column, ['x']), [['"x"']]],
    ['its own place in a tuple', () => isIn([column, 'b'], [['x', 'y']]), ['"x"', 'y']],
    ['no left-out value', () => eq(column, optional(null)), []],
    ['no fragment', () => eq(column, sql`lower(${'x'})`), ['x']],
    ['no pattern', () => join([like(column, 'x'), contains(column, 'y')]), ['x', '%y%']],
    ['nothing through a template', () => eq(sql`${column}`, 'x'), ['x']],
  ])('encodes %s', (_name, build, values) => {
    expect(build().values).toEqual(values);
  });

  test('null and undefined never reach encode', () => {
    expect(isDistinctFrom(column, null).values).not.toContain('null');
    expect(codeOf(() => eq(column, untyped(null)))).toBe('INVALID_VALUE');
    expect(codeOf(() => eq(column, untyped(undefined)))).toBe('UNDEFINED_VALUE');
  });

  test('what encode returns is validated', () => {
    const broken = annotate(sql.id('a'), { type: typeWith(() => '\0') });
    expect(codeOf(() => eq(broken, 'x'))).toBe('INVALID_VALUE');
  });
});

describe('an object that holds a fragment as its name', () => {
  const table = untyped({ [Symbol.for('sqlweave.name')]: sql.id('app', 'users'), text: 'a column', values: 'another' });

  test.each([
    ['from "app"."users"', () => sql`from ${table}`],
    ['"app"."users", "t"', () => join([table, sql.id('t')])],
    ['ORDER BY "app"."users"', () => orderBy(table)],
  ])('is spliced into %s', (text, build) => {
    expect(compile(build())).toEqual({ text, values: [] });
  });

  test('is refused if it holds anything else', () => {
    expect(codeOf(() => sql`from ${untyped({ [Symbol.for('sqlweave.name')]: 'users' })}`)).toBe('INVALID_VALUE');
  });
});
