import {
  between,
  compile,
  containedBy,
  contains,
  endsWith,
  eq,
  eqAll,
  exists,
  gt,
  gte,
  has,
  hasAll,
  hasAny,
  ilike,
  isDistinctFrom,
  isIn,
  isNotDistinctFrom,
  isNotNull,
  isNull,
  like,
  lt,
  lte,
  ne,
  not,
  notIn,
  optional,
  sql,
  startsWith,
  where,
  type Fragment,
} from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, idsWhere, SAMPLE_TABLE, untyped } from '../support.js';

const UUID = '00000000-0000-0000-0000-000000000001';
const db = useDatabase(String.raw`${SAMPLE_TABLE}
  create table phrases (id integer, c text);
  insert into phrases values (1, '100%'), (2, '1000'), (3, 'a_b'), (4, 'axb'), (5, 'x\'), (6, 'A_B c'), (7, 'x%');
  create type mood as enum ('sad', 'glad');
  create table items (id integer, tags text[], j jsonb, mood mood, key uuid);
  insert into items values
    (1, '{a,b}', '[1, 2]', 'sad', '${UUID}'), (2, '{b}', '{"k": 1}', 'glad', null), (3, '{}', '[]', null, null);`);

const none = optional(undefined);

function testRows(table: string, cases: [build: () => Fragment, ids: number[]][]) {
  test.each(cases.map(([build, ids]) => ({ build, ids })).map((row) => [describeCall(row.build), row] as const))(
    '%s',
    async (_name, { build, ids }) => {
      expect(await idsWhere(db.pool, build(), table)).toEqual(ids);
    },
  );
}

/** The source of a table row's call, less what the bundler adds, as the name of its test. */
function describeCall(build: () => unknown): string {
  return String(build).replace(/^\(\) => |\(0,\s*\w+\.(\w+)\)|__vi\w+\./g, '$1');
}

describe('text', () => {
  test.each([
    ['"u"."name" = $1', () => eq('u.name', 1), [1]],
    ['"a" <> $1', () => ne('a', 1), [1]],
    ['"a" < $1', () => lt('a', 1), [1]],
    ['"a" <= $1', () => lte('a', 1), [1]],
    ['"a" > $1', () => gt('a', 1), [1]],
    ['"a" >= $1', () => gte('a', 1), [1]],
    ['"a.b" = "c"', () => eq(sql.id('a.b'), sql.id('c')), []],
    ['"a""; --" = $1', () => eq('a"; --', 'b'), ['b']],
    ['(a + 1) = (b + $1)', () => eq(sql`a + 1`, sql`b + ${1}`), [1]],
    ['("a" = $1) = $2', () => eq(eq('a', 1), true), [1, true]],
    ['"a" @> $1::jsonb', () => hasAll('a', sql.json([])), ['[]']],
    ['"a" IS NULL', () => isNull('a'), []],
    ['"a" IS NOT NULL', () => isNotNull('a'), []],
    ['"a" IS DISTINCT FROM $1', () => isDistinctFrom('a', 1), [1]],
    ['"a" IS NOT DISTINCT FROM $1', () => isNotDistinctFrom('a', 1), [1]],
    ['"a" BETWEEN $1 AND $2', () => between('a', 1, 2), [1, 2]],
    ['"b" >= $1', () => between('b', 1, none), [1]],
    ['"b" <= $1', () => between('b', none, 2), [2]],
    ['"a" = ANY($1)', () => isIn('a', [1, 2]), [[1, 2]]],
    ['"b" = ANY($1)', () => isIn('b', []), [[]]],
    ['"a" <> ALL($1)', () => notIn('a', [1]), [[1]]],
    ['"a" LIKE $1', () => contains('a', '%_\\'), ['%\\%\\_\\\\%']],
    ['"a" ILIKE $1', () => startsWith('a', 'x', { ignoreCase: true }), ['x%']],
    ['"a" && $1', () => hasAny('a', [1]), [[1]]],
    ['"a" <@ $1', () => containedBy('a', [1]), [[1]]],
    ['EXISTS (select $1)', () => exists(sql`select ${1}`), [1]],
    ['("a" = $1 AND "c" = $2)', () => eqAll({ a: 1, b: none, c: optional(2) }), [1, 2]],
  ])('%s', (text, build, values) => {
    expect(compile(build())).toEqual({ text, values });
  });
});

describe('comparisons', () => {
  testRows('t', [
    [() => ne('c', 'a'), [2]],
    [() => eq('id', optional(0)), []],
    [() => eq('c', optional('')), []],
    [() => eq(sql`id = 1`, optional(false)), [2, 3]],
    [() => eq('c', optional(new URLSearchParams().get('c'))), [1, 2, 3]],
    [() => eq(sql`id = 1 or id = 2`, false), [3]],
    [() => eq(sql`id = 1`, sql`false or id > 1`), []],
    [() => eq('id', sql`select max(id) from t`), [3]],
    [() => eq('id', sql`any(${[1, 3]})`), [1, 3]],
    [() => gt('id', sql` ALL (select 2)`), [3]],
    [() => lt('id', sql`Some(array[2])`), [1]],
    [() => isNull(sql`id = 1 or c = 'x'`), [3]],
    [() => isNotNull('c'), [1, 2]],
    [() => isDistinctFrom('c', 'a'), [2, 3]],
    [() => isDistinctFrom('c', null), [1, 2]],
    [() => isNotDistinctFrom('c', null), [3]],
    [() => between('id', 2, 3), [2, 3]],
    [() => between('id', 3, 2), []],
    [() => exists(sql`select from t as next where next.id = t.id + 1`), [1, 2]],
    [() => eqAll({ 't.id': 1, c: 'a' }), [1]],
  ]);

  test('a name that only starts like ANY is wrapped', () => {
    expect(eq('a', sql`anything or b`).text).toBe('"a" = (anything or b)');
  });
});

describe('lists', () => {
  testRows('t', [
    [() => isIn('c', []), []],
    [() => isIn('c', optional([])), []],
    [() => notIn('c', []), [1, 2, 3]],
    [() => notIn('c', ['a']), [2]],
    [() => isIn('c', ['a', null]), [1, 3]],
    [() => notIn('c', ['a', null]), [2]],
    [() => isIn('c', [null]), [3]],
    [() => notIn('c', [null]), [1, 2]],
    [() => not(isIn('c', ['a', null])), [2]],
    [() => isIn('id', sql`select id + ${1} from t`), [2, 3]],
    [() => notIn('id', sql`select id + ${1} from t`), [1]],
    [
      () =>
        isIn(
          ['id', 'c'],
          [
            [1, 'a'],
            [2, 'a'],
          ],
        ),
      [1],
    ],
    [() => isIn(['id', 'c'], [[3, null]]), [3]],
    [() => isIn(['id', 'c'], []), []],
    [() => notIn(['id', 'c'], [[1, 'a']]), [2, 3]],
    [() => notIn(['id', 'c'], []), [1, 2, 3]],
  ]);

  testRows('items', [
    [() => isIn('mood', ['glad']), [2]],
    [() => notIn('mood', ['glad']), [1]],
    [() => isIn('key', [UUID]), [1]],
    [() => isIn('key', []), []],
  ]);

  test('100,000 ids are one parameter', async () => {
    const condition = isIn(
      'id',
      Array.from({ length: 100_000 }, (_, index) => index),
    );
    expect(condition.values).toHaveLength(1);
    expect(await idsWhere(db.pool, condition)).toEqual([1, 2, 3]);
  });

  test('the server alone matches nothing with <> ALL of a list that holds NULL', async () => {
    expect(await idsWhere(db.pool, sql`c <> all(${['a', null]})`)).toEqual([]);
  });
});

describe('patterns', () => {
  testRows('phrases', [
    [() => contains('c', '100%'), [1]],
    [() => contains('c', 'a_b'), [3]],
    [() => contains('c', 'x\\'), [5]],
    [() => contains('c', 'a_b', { ignoreCase: true }), [3, 6]],
    [() => contains('c', ''), [1, 2, 3, 4, 5, 6, 7]],
    [() => startsWith('c', 'x'), [5, 7]],
    [() => endsWith('c', '%'), [1, 7]],
    [() => endsWith('c', 'B', { ignoreCase: true }), [3, 4]],
    [() => like('c', 'a_b'), [3, 4]],
    [() => ilike('c', 'a_b%'), [3, 4, 6]],
    [() => contains('c', sql`${'a_'} || 'b'`), [3]],
  ]);
});

describe('arrays and JSON', () => {
  testRows('items', [
    [() => has('tags', 'b'), [1, 2]],
    [() => hasAll('tags', ['a', 'b']), [1]],
    [() => hasAll('tags', []), [1, 2, 3]],
    [() => hasAny('tags', ['a', 'z']), [1]],
    [() => hasAny('tags', []), []],
    [() => containedBy('tags', ['b', 'z']), [2, 3]],
    [() => hasAll('j', sql.json([])), [1, 3]],
    [() => hasAll('j', sql.json({ k: 1 })), [2]],
    [() => containedBy('j', sql.json([1, 2, 3])), [1, 3]],
  ]);
});

describe('missing values', () => {
  const needValue = {
    eq,
    ne,
    lt,
    lte,
    gt,
    gte,
    contains,
    startsWith,
    endsWith,
    like,
    ilike,
    isIn,
    notIn,
    has,
    hasAll,
    hasAny,
    containedBy,
  };
  const callWith = (helper: unknown, value: unknown) =>
    (helper as (left: string, right: unknown) => Fragment)('a', value);

  test.each(Object.entries({ ...needValue, isDistinctFrom, isNotDistinctFrom }))(
    '%s refuses undefined, and is absent if the value is optional',
    (_name, helper) => {
      expect(codeOf(() => callWith(helper, undefined))).toBe('UNDEFINED_VALUE');
      expect(where(callWith(helper, none), callWith(helper, optional(null))).text).toBe('');
    },
  );

  test.each(Object.entries(needValue))('%s refuses null', (_name, helper) => {
    expect(codeOf(() => callWith(helper, null))).toBe('INVALID_VALUE');
  });

  test('between and eqAll are absent once every value is left out', () => {
    expect(where(between('a', none, none), eqAll({ a: none })).text).toBe('');
  });
});

test.each([
  ['NaN', () => lte('id', NaN), 'INVALID_VALUE'],
  ['an optional NaN', () => lte('id', optional(NaN)), 'INVALID_VALUE'],
  ['a null bound', () => between('id', 1, untyped(null)), 'INVALID_VALUE'],
  ['an undefined bound', () => between('id', untyped(undefined), 1), 'UNDEFINED_VALUE'],
  ['a string as a list', () => isIn('c', untyped('ab')), 'INVALID_VALUE'],
  ['a Set as a list', () => isIn('c', untyped(new Set(['a']))), 'INVALID_VALUE'],
  ['a short tuple', () => isIn(['id', 'c'], untyped([[1]])), 'INVALID_VALUE'],
  ['a long tuple', () => isIn(['id', 'c'], untyped([[1, 'a', 2]])), 'INVALID_VALUE'],
  ['a number as text to find', () => contains('c', untyped(1)), 'INVALID_VALUE'],
  ['NUL in text to find', () => contains('c', 'a\0'), 'INVALID_VALUE'],
  ['eqAll with no keys', () => eqAll({}), 'INVALID_CONDITION'],
  ['eqAll with undefined', () => eqAll({ a: 1, b: untyped(undefined) }), 'UNDEFINED_VALUE'],
  ['eqAll with null', () => eqAll({ a: untyped(null) }), 'INVALID_VALUE'],
])('%s is refused', (_name, build, code) => {
  expect(codeOf(build)).toBe(code);
});
