import {
  between,
  containedBy,
  contains,
  endsWith,
  eq,
  eqAll,
  exists,
  gt,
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
  ne,
  not,
  notIn,
  optional,
  sql,
  startsWith,
  type Fragment,
} from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { idsWhere, SAMPLE_TABLE } from '../support.js';

const UUID = '00000000-0000-0000-0000-000000000001';
const db = useDatabase(String.raw`${SAMPLE_TABLE}
  create table phrases (id integer, c text);
  insert into phrases values (1, '100%'), (2, '1000'), (3, 'a_b'), (4, 'axb'), (5, 'x\'), (6, 'A_B c'), (7, 'x%');
  create type mood as enum ('sad', 'glad');
  create table items (id integer, tags text[], j jsonb, mood mood, key uuid);
  insert into items values
    (1, '{a,b}', '[1, 2]', 'sad', '${UUID}'), (2, '{b}', '{"k": 1}', 'glad', null), (3, '{}', '[]', null, null);`);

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
