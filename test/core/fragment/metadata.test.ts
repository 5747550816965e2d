import {
  and,
  asc,
  between,
  compile,
  contains,
  eq,
  exists,
  groupBy,
  gt,
  has,
  hasAll,
  having,
  isDistinctFrom,
  isIn,
  isNotNull,
  isNull,
  join,
  like,
  limit,
  not,
  notIn,
  offset,
  optional,
  or,
  orderBy,
  sql,
  where,
  type Fragment,
} from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { annotate, inline, isAbsent, rankOf, typeOf } from '../../../src/core/internal.js';
import { codeOf, untyped } from '../support.js';

const a = sql`a`;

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

  test.each<[rank: string, fragments: Fragment[]]>([
    ['atom', [and(a, a), or(a, a), or(), sql.literal(true), sql.literal(1), sql.json(1)]],
    [
      'predicate',
      [not(a), isNull('a'), isNotNull('a'), between('a', 1, 2), exists(a), isIn('a', a), eq(a, a), contains('a', a)],
    ],
    [
      'unknown',
      [
        where(a),
        having(a),
        orderBy(a),
        groupBy(a),
        asc(a),
        limit(1),
        offset(1),
        join([a, a]),
        sql.set({ a }),
        sql.values([{ a }]),
      ],
    ],
  ])('these helpers give the rank %s', (rank, fragments) => {
    expect(fragments.map(rankOf)).toEqual(fragments.map(() => rank));
  });

  test('a query is spliced in parentheses', () => {
    const query = annotate(sql`select ${1}`, { rank: 'query' });
    expect([query.text, sql`${query}`.text, orderBy(query).text]).toEqual([
      'select $1',
      '(select $1)',
      'ORDER BY (select $1)',
    ]);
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

describe('an array type', () => {
  const type = {
    sqlType: 'int[]',
    nullable: true,
    encode: (value: unknown) => `<${JSON.stringify(value)}>`,
    decode: String,
  };
  const column = annotate(sql.id('a'), { type });

  test('an array column encodes a whole array, and never a missing value', () => {
    expect([has(column, 1).values, hasAll(column, untyped(1)).values]).toEqual([['<[1]>'], ['<1>']]);
    expect([codeOf(() => has(column, untyped(undefined))), codeOf(() => isIn(column, [untyped(undefined)]))]).toEqual([
      'UNDEFINED_VALUE',
      'UNDEFINED_VALUE',
    ]);
  });
});

describe('annotate', () => {
  const type = { sqlType: 'text', nullable: true, encode: String, decode: String };

  test('a new rank keeps the type, and a new type keeps the rank', () => {
    for (const fragment of [sql.id('a'), sql.json(1)]) {
      const typed = annotate(fragment, { type });
      expect([rankOf(typed), typeOf(annotate(typed, { rank: 'query' }))]).toEqual(['atom', type]);
    }
  });

  test('an absent fragment stays absent', () => {
    expect([isAbsent(annotate(where(), { rank: 'atom' })), isAbsent(a)]).toEqual([true, false]);
  });
});

test('inlining leaves no parameter', () => {
  expect(inline(eq('a', "b'"))).toMatchObject({ text: `"a" = 'b'''`, values: [] });
});
