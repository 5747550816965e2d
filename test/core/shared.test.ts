import {
  and,
  asc,
  between,
  contains,
  eq,
  exists,
  groupBy,
  has,
  hasAll,
  having,
  isFragment,
  isIn,
  isNotNull,
  isNull,
  join,
  limit,
  not,
  offset,
  or,
  orderBy,
  sql,
  where,
  type Fragment,
} from 'sqlweave';
import { describe, expect, test } from 'vitest';
import {
  annotate,
  Deferred,
  hash,
  inline,
  inTurn,
  isAbsent,
  isPool,
  isServerError,
  memoize,
  rankOf,
  textBefore,
  typeOf,
} from '../../src/core/internal.js';
import { codeOf, outcomeOf, untyped } from './support.js';

const a = sql`a`;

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

test('a clause with nothing in it is absent', () => {
  expect([orderBy(false), groupBy(), having()].map(isAbsent)).toEqual([true, true, true]);
});

describe('annotations', () => {
  const type = {
    sqlType: 'int[]',
    nullable: true,
    encode: (value: unknown) => `<${JSON.stringify(value)}>`,
    decode: String,
  };
  const column = annotate(sql.id('a'), { type });

  test('a query is spliced in parentheses', () => {
    const query = annotate(sql`select ${1}`, { rank: 'query' });
    expect([query.text, sql`${query}`.text, orderBy(query).text]).toEqual([
      'select $1',
      '(select $1)',
      'ORDER BY (select $1)',
    ]);
  });

  test('each keeps the other', () => {
    for (const fragment of [sql.id('a'), sql.json(1)]) {
      const typed = annotate(fragment, { type });
      expect([rankOf(typed), typeOf(annotate(typed, { rank: 'query' }))]).toEqual(['atom', type]);
    }
  });

  test('an absent fragment stays absent', () => {
    expect([isAbsent(annotate(where(), { rank: 'atom' })), isAbsent(a)]).toEqual([true, false]);
  });

  test('an array column encodes a whole array, and never a missing value', () => {
    expect([has(column, 1).values, hasAll(column, untyped(1)).values]).toEqual([['<[1]>'], ['<1>']]);
    expect([codeOf(() => has(column, untyped(undefined))), codeOf(() => isIn(column, [untyped(undefined)]))]).toEqual([
      'UNDEFINED_VALUE',
      'UNDEFINED_VALUE',
    ]);
  });

  test('inlining leaves no parameter', () => {
    expect(inline(eq('a', "b'"))).toMatchObject({ text: `"a" = 'b'''`, values: [] });
  });
});

describe('a builder', () => {
  class Builder extends Deferred {
    constructor(protected build: () => Fragment) {
      super();
    }
  }

  test('is a fragment, whose SQL is made once', () => {
    let builds = 0;
    const builder = new Builder(() => eq('a', ++builds));
    expect([isFragment(builder), builds]).toEqual([true, 0]);
    expect([builder.text, sql`${untyped(builder)}, ${untyped(builder)}`.values]).toEqual(['"a" = $1', [1]]);
  });

  test('works when frozen', () => expect(Object.freeze(new Builder(() => a)).text).toBe('a'));

  test('must give a fragment', () => expect(outcomeOf(() => new Builder(() => untyped('a')))).toContain('A builder'));
});

test.each([
  ['', 0x811c9dc5],
  ['a', 0xe40c292c],
  ['foobar', 0xbf9cf968],
])('the stored hash of %j is FNV-1a', (text, expected) => {
  expect([hash(text).length, parseInt(hash(text), 36)]).toEqual([7, expected]);
});

test('a cache is bounded in the number and the length of its keys', () => {
  const boxed = memoize((key) => ({ key }));
  const isKept = (key: string) => boxed(key) === boxed(key);
  const first = boxed('first');
  expect([isKept('k'.repeat(4096)), isKept('k'.repeat(4097))]).toEqual([true, false]);
  for (let key = 0; key < 510; key++) boxed(String(key));
  expect(boxed('first')).toBe(first);
  boxed('one too many');
  expect(boxed('first')).not.toBe(first);
});

test('the tasks of one owner take turns, also after a failure', async () => {
  const owner = {};
  const events: string[] = [];
  const task = (name: string) => async () => {
    events.push(`${name} starts`);
    await new Promise(setImmediate);
    events.push(`${name} ends`);
    throw new Error(name);
  };
  await Promise.allSettled([inTurn(owner, task('a')), inTurn(owner, task('b'))]);
  expect(events).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
});

test('a pool is told from a client', () => {
  expect([{ totalCount: 0 }, {}, undefined].map(isPool)).toEqual([true, false, false]);
});

test.each<[error: unknown, isFromServer: boolean]>([
  [{ code: '42P01' }, true],
  [{ code: 'E1234', severity: 'ERROR' }, true],
  [{ code: 'EPIPE' }, false],
  [{ code: 'NO_ROWS1' }, false],
  [{ code: '42P011' }, false],
  [{ code: 42601, severity: 'ERROR' }, false],
  [null, false],
])('%j is from the server: %s', (error, isFromServer) => {
  expect(isServerError(error)).toBe(isFromServer);
});

test('a position counts characters from 1', () => {
  expect([-5, 1, 4, 6].map((position) => textBefore('💡💡💡abcdefgh', position))).toEqual([
    '',
    '',
    '💡💡💡',
    '💡💡💡ab',
  ]);
});
