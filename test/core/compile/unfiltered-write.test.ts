import { and, eq, having, join, not, optional, or, sql, when, where } from 'sqlweave';
import { beforeEach, describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { codeOf, expectRefusal, rowsOf, SAMPLE_TABLE, template } from '../support.js';

const db = useDatabase(SAMPLE_TABLE);
const contents = () => rowsOf(db.pool, sql`select id, c from t order by id`);

beforeEach(async () => {
  await db.pool.query(`drop table t; ${SAMPLE_TABLE}`);
});

describe('an absent where()', () => {
  const absent = () => where(eq('id', optional(undefined)));

  test('deletes nothing', async () => {
    const run = async () => db.pool.query(sql`delete from t ${absent()}`);
    await expect(run()).rejects.toMatchObject({ code: 'MISSING_CONDITION' });
    expect(await contents()).toHaveLength(3);
  });

  test.each([
    'delete from t ?',
    "UPDATE t SET c = 'x' ? returning id",
    '/* select */ -- select\n Delete from t ?',
    'update t set c = (select max(c) from t) ?',
    'with old as (select 1) delete from t ?',
    "with recursive a (n) as (select 1), b as materialized (select 2) update t set c = 'x' ?",
    'with gone as (delete from t ? returning id) select * from gone',
    'select 1; delete from t ?',
  ])('is refused in %j', (text) => {
    expect(codeOf(() => template(text.split('?'), absent()))).toBe('MISSING_CONDITION');
  });

  test.each([
    { name: 'the verb is in a nested template', build: () => sql`${sql`delete`} from t ${absent()}` },
    { name: 'the verb is in raw text', build: () => sql`${sql.raw('delete from t')} ${absent()}` },
    { name: 'WITH is in another fragment', build: () => sql`${sql`with a as (select 1)`} delete from t ${absent()}` },
    { name: 'it is wrapped in a template', build: () => sql`delete from t ${sql` ${absent()} `}` },
    { name: 'it is wrapped with other text', build: () => sql`delete from t ${sql`${absent()} returning id`}` },
    { name: 'it is an item of join', build: () => sql`delete from t ${join([where(), sql`returning id`], sql` `)}` },
    { name: 'it is all that join has', build: () => sql`delete from t ${join([where()], sql` `)}` },
    { name: 'it comes through when', build: () => sql`delete from t ${when(true, absent)}` },
    { name: 'it has no members', build: () => sql`delete from t ${where()}` },
    { name: 'its members are skipped', build: () => sql`delete from t ${where(false, undefined, not(and()))}` },
    { name: 'the update uses sql.set', build: () => sql`update t ${sql.set({ c: 'x' })} ${absent()}` },
  ])('is refused when $name', ({ build }) => {
    expect(codeOf(build)).toBe('MISSING_CONDITION');
  });

  test.each([
    'select id from t ? for update',
    "insert into t values (1, 'x') on conflict (id) do update set c = 'x' ?",
    "with a as (select 1) insert into t values (1, 'x') on conflict (id) do update set c = 'x' ?",
    'delete from t where id in (select id from t ?)',
    'with a as (select id from t ?) delete from t where id = 1',
    'with gone as (delete from t where id = 1 returning id) select * from gone ?',
    `/* delete */ select 'delete' as "update" from t ?`,
    'delete from t where id = 1; select id from t ?',
  ])('is allowed in %j', async (text) => {
    const query = template(text.split('?'), absent());
    expect(query.text).toBe(text.replace('?', ''));
    await db.pool.query(query);
  });

  test.each([
    { name: 'true', build: () => sql`delete from t ${where(sql`true`)}`, left: 0 },
    { name: 'no where()', build: () => sql`delete from t`, left: 0 },
    { name: 'another absent clause', build: () => sql`delete from t ${having()} ${sql.empty}`, left: 0 },
    { name: 'an empty or()', build: () => sql`delete from t ${where(or())}`, left: 3 },
  ])('a delete with $name leaves $left rows', async ({ build, left }) => {
    await db.pool.query(build());
    expect(await contents()).toHaveLength(left);
  });

  test('is refused with its statement, and the way to mean every row', () => {
    expectRefusal(
      () => sql`delete from t ${where()}`,
      'MISSING_CONDITION',
      'where()',
      'delete from t',
      'every row',
      'sql`true`',
    );
  });

  test.each([
    [
      'names that hold a verb in a SEARCH clause',
      'with a as (select 1) search depth first by reselect set tables delete from t',
    ],
    ['a quoted "with"', 'explain "with" delete from t'],
    ['CTEs whose names hold "delete"', 'with redelete as (select 1), deleted as (select 1) delete from t'],
    ['a name that ends in "with"', 'prepare forthwith delete from t'],
    ['a name that starts with "with"', 'prepare without delete from t'],
  ])('is refused in a delete that follows %s', (_name, text) => {
    expect(codeOf(() => sql`${sql.raw(text)} ${where()}`)).toBe('MISSING_CONDITION');
  });

  test.each([
    ['is a column', 'with updated as (select 1) select update from t'],
    ['follows a name that starts with "with"', 'select * from t join (without update'],
    ['follows a name that ends in "with"', 'select * from t join (forthwith update'],
  ])('is allowed where "update" %s', (_name, text) => {
    expect(codeOf(() => sql`${sql.raw(text)} ${where()}`)).toBeUndefined();
  });
});
