import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import {
  and,
  compile,
  debugText,
  eq,
  exists,
  groupBy,
  has,
  having,
  isIn,
  isNull,
  join,
  limit,
  not,
  optional,
  or,
  orderBy,
  sql,
  when,
  where,
} from 'sqlweave';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { codeOf, outcomeOf, untyped } from './support.js';

const omitted = optional(undefined);

test.each<[text: string, build: () => unknown]>([
  ['ORDER BY "a", b + 1', () => orderBy(undefined, 'a', false, sql.empty, omitted, sql`b + 1`)],
  ['', () => orderBy(false)],
  ['', () => groupBy([])],
  ['', () => having()],
  ['LIMIT (a + 1)', () => limit(sql`a + 1`)],
  ['LIMIT $1', () => limit(2n ** 63n - 1n)],
  ['("a" IS NULL OR "b" IS NULL)', () => or(['a', 'b'].map(isNull))],
  ['a', () => when('yes', sql`a`)],
  ['a', () => when({}, sql`a`)],
  ['"a"."b"."c"."d" = $1', () => eq('a.b.c.d', [[[[[[1]]]]]])],
  ['"a" = $1', () => eq('a', runInNewContext('new Date(0)'))],
  ['"a" @> ARRAY[b]', () => has('a', sql`b`)],
  ['', () => exists(untyped(omitted))],
  ['"a" IN (select 1)', () => isIn('a', sql`select 1`)],
  ['("a", "b") IN (select 1, 2)', () => isIn(['a', 'b'], sql`select 1, 2`)],
  ['("a" = $1 OR "a" = $2)', () => isIn('a', [[1], [2, 3]])],
  [
    'WHERE EXISTS (b) AND "a" IN (b) AND NOT (b) AND FALSE',
    () => where(exists(sql`b`), isIn('a', sql`b`), not(sql`b`), or()),
  ],
  [
    '("a" = $1 AND "b" = $2) = ("a" = $3 OR "b" = $4)',
    () => eq(and(eq('a', 1), eq('b', 1)), or(eq('a', 1), eq('b', 1))),
  ],
  ['NOT ("a" = ANY($1))', () => not(isIn('a', [1]))],
  ['NOT (("a", "b") IN (c))', () => not(isIn(['a', 'b'], sql`c`))],
  ['SET "b" = $1', () => sql.set({ a: omitted, b: 1, c: sql.empty })],
  ['SET "a" = $1', () => sql.set(untyped(Object.create({ a: 1 })), { only: untyped(['a', 'toString']) })],
  ['SET "toString" = $1', () => sql.set({ toString: 1 }, { only: ['toString'] })],
  ['FALSE = TRUE', () => eq(sql.literal(false), sql.literal(true))],
  ["7 = 'a'", () => eq(sql.literal(7n), sql.literal('a'))],
  ["$a, '$1', $1", () => sql`$a, '$1', ${1}`],
  ["a$1, '$1', $1", () => sql`${sql.raw("a$1, '$1'")}, ${1}`],
  ['/* a * / b */ /* c  d */', () => sql`/* a *${1}${2}/ b */ /* c ${3} d */`],
])('%j is built', (text, build) => {
  expect(outcomeOf(build)).toBe(text);
});

test.each([
  ['WHERE "a" = any(b)', sql`any(b)`],
  ['WHERE "a" = /* c */ ALL (f(b), (c))', sql`/* c */ ALL (f(b), (c))`],
  ['WHERE "a" = some($1)', sql`some(${[1]})`],
  ['WHERE ("a" = any(b) or c)', sql`any(b) or c`],
  ['WHERE ("a" = any(b) or (c))', sql`any(b) or (c)`],
  ['WHERE ("a" = any b or (c))', sql`any b or (c)`],
  ['WHERE ("a" = any(b) or c)', sql`any(b)${sql` or c`}`],
  ['WHERE ("a" = any(b) or (c))', sql`${sql`any(b) or `}(c)`],
  ['WHERE ("a" = /* c */any(b))', sql`${sql`/* c */`}${sql.empty}${sql`any(b)`}`],
  ['WHERE "a" = (many(b))', sql`many(b)`],
  ['WHERE "a" = (b, any(b))', sql`${sql`b`}, any(b)`],
  ['WHERE "a" = ($1)', sql`${1}`],
])('a right operand keeps its comparison whole in %s', (text, operand) => {
  expect(where(eq('a', operand)).text).toBe(text);
});

test.each<[left: string, right: string, text: string]>([
  ['a+', '-b', 'a+ -b'],
  ['a-', '-b', 'a- -b'],
  ['a+', 'b', 'a+b'],
  ['a+', '.5+b', 'a+.5+b'],
  ['a&', "'b'", "a& 'b'"],
  ['a&', 'b', 'a&b'],
  ['a:', ':b', 'a: :b'],
  ['a', '::b', 'a::b'],
  ['a$', '$b', 'a$ $b'],
  ['a', ':=1', 'a:=1'],
  ['"a"', '.b', '"a".b'],
  ['"a"', '(b)', '"a"(b)'],
  ['f(a)', 'b', 'f(a)b'],
  ['a*', '/* b */', 'a* /* b */'],
  ['a -- b', ' c\nd', 'a -- b\n c\nd'],
  ['a -- b', '\nd', 'a -- b\nd'],
  ['a /* b */', 'c', 'a /* b */c'],
  ['1', '.5', 'INVALID_TEMPLATE'],
  ['e', "'a'", 'INVALID_TEMPLATE'],
  ['"a"', 'b', 'INVALID_TEMPLATE'],
  ['a', '"b"', 'INVALID_TEMPLATE'],
  ["'a' -- b", "/* c */ 'd'", 'INVALID_TEMPLATE'],
])('%j beside %j gives %j', (left, right, text) => {
  expect(outcomeOf(() => sql`${sql.raw(left)}${sql.raw(right)}`).replace(/^(INVALID_\w+).*/s, '$1')).toBe(text);
});

test('only an absent template with spaces in it parts two words', () => {
  expect(codeOf(() => sql`a${sql`${sql.empty}`}b`)).toBe('INVALID_TEMPLATE');
});

test.each<[text: string, isRefused: boolean]>([
  ['a in $1', true],
  ['a in $1::int[]', false],
  ['a in (($1), b)', true],
  ['a in (b, $1::int[])', false],
  ['a in ($1 || b)', false],
  ['a in (select b, $1)', false],
  ['a in (array[b], $1)', true],
  ['order by (($1))', true],
  ['order by ($1 || a)', false],
  ['order by f(a || $1)', false],
  ['a in (($1 || b))', false],
  ['a in ((b || $1))', false],
  ['order by (a), $1', true],
  ['order by a[1], $1', true],
  ['order by selected, preselect, $1', true],
  ['order by a; values (1), $1', false],
  ['order by (a in ($1::int[]))', false],
  ['reorder by $1', false],
  ['orders by $1', false],
  ['order a, $1 -- by', false],
  ['select distinct on ($1) a', true],
  ['select distinct f($1), distinct ($1)', false],
  ['a join b on ($1) -- distinct', false],
])('an array as the value of %j is refused: %s', (text, isRefused) => {
  expect(codeOf(() => sql.raw(text, [[1]]))).toBe(isRefused ? 'MISPLACED_VALUE' : undefined);
});

test('a slip is seen through a fragment that holds only the value', () => {
  expect(codeOf(() => sql`a -> ${sql`${1n}`}`)).toBe('MISPLACED_VALUE');
  expect(codeOf(() => join([sql`a ->`, 1], sql` `))).toBe('MISPLACED_VALUE');
});

test.each([
  ['with updated as (select 1) select update from t', undefined],
  ['with a as (select 1) search depth first by reselect set tables delete from t', 'MISSING_CONDITION'],
  ['explain "with" delete from t', 'MISSING_CONDITION'],
  ['with redelete as (select 1), deleted as (select 1) delete from t', 'MISSING_CONDITION'],
  ['prepare forthwith delete from t', 'MISSING_CONDITION'],
  ['prepare without delete from t', 'MISSING_CONDITION'],
  ['select * from t join (without update', undefined],
  ['select * from t join (forthwith update', undefined],
])('an absent where() after %j gives %s', (text, code) => {
  expect(codeOf(() => sql`${sql.raw(text)} ${where()}`)).toBe(code);
});

describe('parameters', () => {
  const conditions = (count: number) => Array.from({ length: count }, (_, index) => eq('a', index));

  test.each([3, 32, 33, 40])('each of %i keeps its number, in whatever order it was made', (count) => {
    const backwards = conditions(count).reverse();
    const numbered = backwards.map((_, index) => `"a" = $${index + 1}`);
    expect(compile(join([...backwards, ...backwards]))).toEqual({
      text: [...numbered, ...numbered].join(', '),
      values: backwards.map((_, index) => count - 1 - index),
    });
  });

  test('a bare value gets one for each use, and a fragment with more keeps its own', () => {
    const [bare, pair] = [sql`${sql`/* c */`}${1}`, sql`${1}${sql`::int`}`];
    expect([sql`${bare}, ${bare}`.values, sql`${pair}, ${pair}`.values]).toEqual([[1, 1], [1]]);
  });

  test.each([
    ['join()', () => join(Array(65_536).fill(0))],
    ['sql.values()', () => sql.values(Array(8192).fill({ ...Array(8).fill(0) }))],
  ])('%s refuses too many as it meets them', (place, build) => {
    expect(build).toThrow(
      expect.objectContaining({ code: 'TOO_MANY_PARAMETERS', message: expect.stringContaining(place) }),
    );
  });
});

describe('size', () => {
  const mebibyte = 'x'.repeat(2 ** 20);

  test.each<[place: string, build: () => unknown]>([
    ['sql.raw()', () => sql.raw(`${mebibyte.repeat(64)}x`)],
    ['sql.literal()', () => sql.literal(Array(1000).fill(mebibyte))],
    ['Compiling the query', () => Array.from({ length: 40 }).reduce<any>((inner) => sql`${inner}, ${inner}`, sql`1`)],
  ])('%s refuses text past the limit', (place, build) => {
    expect(outcomeOf(build)).toBe(
      `QUERY_TOO_LARGE ${place}: the text passes 64 MiB. Send data as values, or split the query.`,
    );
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
});

describe('inlined values', () => {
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

  test('one that converts itself may give an object, or another such value', () => {
    const giving = (result: unknown) => ({ toPostgres: () => result });
    expect([sql.literal(giving({ a: 1 })).text, sql.literal(giving(giving('a'))).text]).toEqual([`'{"a":1}'`, "'a'"]);
  });

  test('a long one has every quote doubled', () => {
    expect(sql.literal("'a".repeat(40_000)).text).toBe(`'${"''a".repeat(40_000)}'`);
  });

  test('only parameters are replaced, and none opens a Unicode string', () => {
    expect(debugText(sql`x1, u&${'a'}, ${'b'}&c`)).toBe("x1, u& 'a', 'b'&c");
  });
});

test('a fragment is compiled once, or each time if it is frozen', () => {
  const [plain, frozen] = [sql`${1}`, Object.freeze(sql`${1}`)];
  expect(plain.values).toBe(plain.values);
  expect([frozen.text, frozen.values]).toEqual(['$1', [1]]);
});

test('logging shows the pair, or the refusal', () => {
  expect(inspect(sql`${1}`)).toBe("{ text: '$1', values: [ 1 ] }");
  expect(inspect(sql`delete from t ${where()}`)).toContain('MISSING_CONDITION');
  expect(outcomeOf(() => and(untyped(optional(1))))).toContain('got an optional() value');
});

test('a fragment of another revision with no text guards a write, and one with no values keeps its $n', () => {
  const foreign = (text: string) => untyped({ [Symbol.for('sqlweave.fragment')]: 999, text, values: [] });
  expect(codeOf(() => sql`delete from t ${foreign('')}`)).toBe('MISSING_CONDITION');
  expect(sql`${foreign('$1')}`.text).toBe('$1');
});
