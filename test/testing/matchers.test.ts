import { and, eq, gte, or, sql, where } from 'sqlweave';
import { assertSql, formatSql, matchers, recorder } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { codeOf, untyped } from '../core/support.js';
import { query } from './helpers.js';

expect.extend(matchers);

describe('toMatchSql', () => {
  test.each([
    ['select  a\n\tfrom t', 'select a from t'],
    ['select a+1', 'select a + 1'],
    ['SELECT A', 'select a'],
    ['select /* x /* y */ */ a -- z', 'select a'],
    ['select "a"', 'select A'],
    ['select t."user"', 'select t.user'],
    ['select 1 as "from"', 'select 1 as from'],
    ["select E'a', 1E3", "select e'a', 1e3"],
  ])('%j matches %j', (left, right) => {
    expect(query(left)).toMatchSql(right);
    expect(query(right)).toMatchSql(left);
  });

  test.each([
    ["select 'a b'", "select 'a  b'"],
    ["select 'a'", "select 'A'"],
    ['select $$a b$$', 'select $$a  b$$'],
    ["select 'a -- b'", "select 'a -- c'"],
    ["select 'a\\n'", "select e'a\\n'"],
    ["select '1'", 'select 1'],
    ["select 'a'", 'select "a"'],
    ['select 1.0', 'select 1'],
    ['select "A"', 'select A'],
    ['select É', 'select é'],
    ['select "user"', 'select user'],
    ['select "null"', 'select null'],
    ['select a::"char"', 'select a::char'],
    ['select a b', 'select ab'],
    ['select a < = b', 'select a <= b'],
    ['select a -- b\n, c', 'select a -- b , c'],
    ['select a /* never closed', 'select a'],
    ['select $1, $2', 'select $2, $1'],
    ['select a', 'select a limit 1'],
  ])('%j differs from %j', (left, right) => {
    expect(query(left)).not.toMatchSql(right);
    expect(query(right)).not.toMatchSql(left);
  });

  const distinctValues = (): unknown[] => [
    ...[1, 2, 1n, '1', 'a', 'A', 'a ', '', "'", "\\'", '"', true, 'true', null, 'null', NaN],
    ...[[], [1], ['1'], [1, 2], [2, 1], [[1, 2]], ['a', 'b'], ["a', 'b"], {}, { a: 1 }, { a: '1' }, { b: 1 }],
    ...[new Date(0), new Date(1), new Date(0).toJSON(), Buffer.from('a'), Buffer.from('b')],
    ...[{ toPostgres: () => 'a' }, { toPostgres: () => 'b' }],
  ];

  test.each(distinctValues().map((value, index) => ({ value, index })))(
    'the value $value matches its copy alone',
    ({ value, index }) => {
      const matching = distinctValues().flatMap((other, at) =>
        matchers.toMatchSql(query('select $1', value), 'select $1', [other]).pass ? [at] : [],
      );
      expect(matching).toEqual([index]);
    },
  );

  test.each([[[]], [[1]], [[2, 1]], [[1, 2, 3]]])('the values 1, 2 differ from %j', (values) => {
    expect(sql`select ${1}, ${2}`).not.toMatchSql('select $1, $2', values);
  });

  test('text alone matches any values, and a query brings its own', () => {
    expect(sql`select ${1}`).toMatchSql('select $1');
    expect(sql`select ${1}`).toMatchSql(sql`SELECT ${1}`);
    expect(sql`select ${1}`).not.toMatchSql(sql`select ${2}`);
    expect({ text: 'select 1' }).toMatchSql('select 1', []);
  });

  test('assertSql throws on a mismatch alone', () => {
    expect(codeOf(() => assertSql(sql`select ${1}`, 'SELECT $1', [1]))).toBeUndefined();
    expect(codeOf(() => assertSql(sql`select ${1}`, 'SELECT $1', ['1']))).toBe('SQL_MISMATCH');
  });
});

describe('toContainSql', () => {
  const people = sql`select 'x = 1' from people ${where(eq('name', 'a'), gte('age', 9))} /* y = 2 */ limit 10`;

  test.each([
    { name: 'a condition under another number', part: gte('age', 9), pass: true },
    { name: 'text without values', part: 'AGE >= $7', pass: true },
    { name: 'the first token', part: 'select', pass: true },
    { name: 'the last tokens', part: 'limit 10', pass: true },
    { name: 'another value', part: gte('age', 8), pass: false },
    { name: 'the value as a string', part: gte('age', '9'), pass: false },
    { name: 'the value of another parameter', part: gte('age', 'a'), pass: false },
    { name: 'a literal for a parameter', part: 'age >= 9', pass: false },
    { name: 'half an operator', part: 'age >', pass: false },
    { name: 'half a number', part: 'limit 1', pass: false },
    { name: 'half a name', part: 'from peop', pass: false },
    { name: 'text in a string', part: 'x = 1', pass: false },
    { name: 'text in a comment', part: 'y = 2', pass: false },
    { name: 'tokens with others between', part: 'people limit', pass: false },
  ])('$name: $pass', ({ part, pass }) => {
    expect(matchers.toContainSql(people, part).pass).toBe(pass);
  });

  test('finds a part that starts inside a near match', () => {
    expect(query('select 1, 1, 1, 2')).toContainSql('1, 1, 2');
  });
});

describe('toRequireCondition', () => {
  const tenant = eq('tenant_id', 7);
  const withTenant = (text: string) => query(text.replaceAll('@', 'tenant_id = $2'), 8, 7, '7');

  test.each([
    'select * from t where @',
    'select * from t where a and @ and b order by a or b',
    'select * from t where (a or b) and ((c and (@)))',
    'select * from t where not a and @',
    'select * from t where a between 1 and 2 and @',
    'select * from t where case when a or b then c end and @',
    'select * from t where t.or and @ group by a having b or c',
    'select * from t where @ for update;',
    'select count(*) filter (where a or b) from t where @',
    'with u as (select 1 union select 2) select * from t where @',
    'select * from t where @ union all select * from u where a and @',
    '(select * from t where @) union (select * from u where @) order by 1',
    'update t set a = 1 where @ returning a or b',
    'delete from t where @',
    'insert into u select * from t where @ on conflict do nothing',
  ])('passes: %s', (text) => {
    expect(withTenant(text)).toRequireCondition(tenant);
  });

  test.each([
    'select * from t',
    'select * from t where tenant_id = $1',
    'select * from t where tenant_id = $3',
    'select * from t where u.@',
    'select * from t where @ + 1',
    'select * from t where @ or a',
    'select * from t where a or b and @',
    'select * from t where @ and a or b',
    'select * from t where a and (@ or b)',
    'select * from t where @ and t.limit or b',
    "select * from t where @ and collation for (a) = 'C' or b",
    'select * from t where not @',
    'select * from t where not (a and @)',
    'select * from t where (a and @) is false',
    'select * from t where (@) = (a)',
    'select * from t where a between b and @',
    'select * from t where a not between symmetric b and @',
    'select * from t where case when a and @ and b then true else true end',
    'select * from t where coalesce(a and @ and b, true)',
    'select * from t where a = any(array[b and @ and c])',
    'select * from t where exists (select from u where @)',
    'select * from t where (select a from u where b and @)',
    'select * from (select * from t where @) s',
    'with u as (select * from t where @) select * from t',
    'select count(*) filter (where @) from t',
    'select * from t left join u on a and @',
    'select * from t where a group by b having c and @',
    'select * from t where a order by b and @',
    'delete from t where a returning b and @',
    'select * from t where a -- and @',
    "select * from t where a = ' and @ and '",
    'select * from t where @ union select * from u',
    'select * from t union all select * from u where @',
    'select * from t where @ union table u',
    '(select * from t where @) union (select * from u where @ union select * from v)',
    'with w as (select 1) (select * from t where @) union (select * from u)',
    'select * from t where @; delete from t',
    'insert into t values (1) on conflict (a) where @ do update set a = 2',
    'insert into t select * from u where @ on conflict (a) do update set a = 2 where b',
    '',
  ])('fails: %s', (text) => {
    expect(withTenant(text)).not.toRequireCondition(tenant);
  });

  test('an and() needs each part in any order, and an or() the whole', () => {
    const [a, b] = [eq('a', 1), eq('b', 2)];
    expect(sql`select 1 ${where(b, tenant, a)}`).toRequireCondition(and(a, b));
    expect(sql`select 1 ${where(tenant, a)}`).not.toRequireCondition(and(a, b));
    expect(sql`select 1 ${where(tenant, or(a, b))}`).toRequireCondition(or(a, b));
    expect(sql`select 1 ${where(or(a, b, tenant))}`).not.toRequireCondition(or(a, b));
  });

  test('refuses a whole WHERE clause', () => {
    expect(codeOf(() => matchers.toRequireCondition(sql`select 1 ${where(tenant)}`, where(tenant)))).toBe(
      'INVALID_QUERY',
    );
  });
});

describe('misuse', () => {
  const nonQueries = [undefined, null, 1, [], {}, { text: 1 }, { text: 'select 1', values: 'a' }, Promise.resolve()];
  const refused = expect.objectContaining({
    code: 'INVALID_QUERY',
    message: expect.stringContaining('Pass a fragment'),
  });

  test.each(nonQueries.map((value) => ({ value })))('$value is no query, even under .not', async ({ value }) => {
    for (const matcher of ['toMatchSql', 'toContainSql', 'toRequireCondition'] as const) {
      expect(() => expect(value).not[matcher]('a')).toThrow(refused);
      expect(() => expect(sql`a`).not[matcher](untyped(value))).toThrow(refused);
    }
    expect(() => assertSql(untyped(value), 'a')).toThrow(refused);
    expect(() => formatSql(untyped(value))).toThrow(refused);
    await expect(matchers.toBeValidSql(value, recorder())).rejects.toEqual(refused);
    await expect(recorder().query(untyped(value))).rejects.toEqual(refused);
  });

  test.each(['', '-- nothing', and()])('an empty part is refused, since any query has it (%#)', (part) => {
    expect(codeOf(() => matchers.toContainSql(sql`select 1`, part))).toBe('INVALID_QUERY');
    expect(codeOf(() => matchers.toRequireCondition(sql`select 1`, part))).toBe('INVALID_QUERY');
  });

  test('values must be an array, and go with text', () => {
    expect(codeOf(() => assertSql(sql`${1}`, '$1', untyped(1)))).toBe('INVALID_QUERY');
    expect(codeOf(() => assertSql(sql`${1}`, sql`${1}`, [2]))).toBe('INVALID_QUERY');
  });
});
