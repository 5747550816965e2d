import { eq, isIn, join, joinIfUsed, optional, or, sql, where } from 'sqlweave';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { defineSearch, field } from 'sqlweave/search';
import { matchers, recorder } from 'sqlweave/testing';
import { alias, deleteFrom, from, t, table, unique, update } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { codeOf, untyped } from '../../core/support.js';
import { failureOf, query } from '../helpers.js';

expect.extend(matchers);

const users = table(
  'users',
  { id: t.integer().primaryKey(), tenantId: t.integer('tenant_id'), name: t.text() },
  (user) => [unique(user.tenantId, user.name)],
);
const boss = alias(users, 'boss');
const GUARD = [users, users.tenantId, 7] as const;

describe('messages', () => {
  test('point at the first use that is not guarded', async () => {
    const leaky = sql`select 1
from users a
join users b on b.id = a.boss_id
join users c on true
where a.tenant_id = ${7}`;
    expect(await failureOf(() => expect(leaky).toGuardTable(...GUARD))).toBe(
      `Expected each use of users to be limited to tenant_id = 7.

But this use of it is not:
  join users b on b.id = a.boss_id
       ^

The query:
  select 1
  from users a
  join users b on b.id = a.boss_id
  join users c on true
  where a.tenant_id = $1 /* 7 */`,
    );
  });

  test.each([
    ['limited to another value, or to several', sql`tenant_id = ${'7'}`],
    ['limited to another value, or to several', sql`tenant_id in (7, 8)`],
    ['not', sql`tenant_id = 8 or true`],
    ['not', sql`id = 8`],
    ['not', sql`tenant_id = any('{7}')`],
  ])('say that a use is %s (%#)', async (words, condition) => {
    const failure = await failureOf(() => expect(sql`select 1 from users where ${condition}`).toGuardTable(...GUARD));
    expect(failure).toContain(`But this use of it is ${words}:`);
  });

  test('explain .not', async () => {
    const guarded = sql`table o union select 1 from users where tenant_id = 7`;
    expect(await failureOf(() => expect(guarded).not.toGuardTable(...GUARD))).toContain(
      'Expected a use of users not to be limited to tenant_id = 7.\n\nBut each is.',
    );
  });
});

describe('arguments', () => {
  const guarded = sql`select 1 from users where tenant_id = ${7}`;

  test('are names, or declared tables and columns under any alias', () => {
    expect(guarded).toGuardTable('users', 'users.tenant_id', 7);
    expect(guarded).toGuardTable(boss, boss.tenantId, 7);
    expect(guarded).toGuardTable('users', sql.id('tenant_id'), 7);
    const odd = table(['My App', 'a.b'], { org: t.text('Org "1"') });
    expect(from(odd).where(eq(odd.org, 'x')).select({ org: odd.org })).toGuardTable(odd, odd.org, 'x');
  });

  test.each([7n, 'a', "o'x", true, new Date(0), Uint8Array.of(1)])('the value may be %s', (value) => {
    expect(sql`select 1 from users ${where(eq('c', value))}`).toGuardTable('users', 'c', value);
    expect(sql`select 1 from users ${where(isIn('c', [value]))}`).toGuardTable('users', 'c', value);
    expect(guarded).not.toGuardTable('users', 'tenant_id', value);
  });

  test.each([
    ['INVALID_QUERY', 'select 1', 'users', 'tenant_id', 7],
    ['INVALID_IDENTIFIER', guarded, '', 'tenant_id', 7],
    ['INVALID_IDENTIFIER', guarded, undefined, 'tenant_id', 7],
    ['INVALID_IDENTIFIER', guarded, 'users', 'users.', 7],
    ['INVALID_IDENTIFIER', guarded, 'users', sql`tenant_id + 1`, 7],
    ['INVALID_IDENTIFIER', guarded, 'users', eq('tenant_id', 8), 7],
    ['INVALID_IDENTIFIER', guarded, sql`users, orders`, 'tenant_id', 7],
    ['INVALID_IDENTIFIER', guarded, sql`U&"users"`, 'tenant_id', 7],
    ['INVALID_VALUE', guarded, 'users', 'tenant_id', undefined],
    ['INVALID_VALUE', guarded, 'users', 'tenant_id', null],
  ])('bad ones throw %s, so that .not is no way to pass (%#)', (code, received, name, column, value) => {
    expect(codeOf(() => expect(received).not.toGuardTable(untyped(name), untyped(column), value))).toBe(code);
  });
});

describe("the library's own SQL", () => {
  const ours = eq(users.tenantId, 7);

  test('typed statements', () => {
    const withBoss = (...on: ReturnType<typeof eq>[]) =>
      from(users)
        .leftJoin(boss, join([eq(boss.id, users.id), ...on], sql` and `))
        .where(ours)
        .select({ name: boss.name });
    expect(withBoss(eq(boss.tenantId, users.tenantId))).toGuardTable(...GUARD);
    expect(withBoss()).not.toGuardTable(...GUARD);
    expect(update(users).set({ name: 'a' }).where(ours)).toGuardTable(...GUARD);
    expect(deleteFrom(users).where(or(ours, eq(users.id, 1)))).not.toGuardTable(...GUARD);
    expect(deleteFrom(users).using(boss).where(ours)).not.toGuardTable(...GUARD);
  });

  test('a repository, only with a scope', () => {
    const db = database(recorder());
    const row = { id: 1, tenantId: 7, name: 'a' };
    const statementsOf = (scope?: { tenantId: number }) => {
      const people = repository(db, users, scope && { scope }).sql;
      return [
        people.find(1),
        people.findMany({ where: or(eq(users.id, 1), eq(users.id, 2)) }),
        people.count(),
        people.exists(),
        people.update(1, { name: 'a' }),
        people.delete(1),
        people.deleteWhere(sql`true or true`),
        people.upsert(row),
        ...people.upsertMany([row]),
        ...people.updateMany([row]),
      ];
    };
    for (const statement of statementsOf({ tenantId: 7 })) expect(statement).toGuardTable(...GUARD);
    for (const statement of statementsOf()) expect(statement).not.toGuardTable(...GUARD);
    const { insert } = repository(db, users).sql.findOrInsert(row, { on: [users.tenantId, users.name] });
    expect(insert).toGuardTable(...GUARD);
  });

  test("a search's page, total and facets", async () => {
    const search = defineSearch({
      select: { id: sql<number>`u.id` },
      from: sql`users u`,
      scope: eq('u.tenant_id', 7),
      fields: {
        id: field.integer('u.id'),
        role: field.enum('u.role', ['a', 'b'], { facet: true }),
        boss: field.text('b.name', { join: sql`left join users b on b.id = u.boss_id` }),
        orders: field.many({
          from: sql`orders o`,
          on: sql`o.user_id = u.id and o.tenant_id = u.tenant_id`,
          fields: { total: field.integer('o.total') },
        }),
      },
      key: ['id'],
    });
    const client = recorder();
    await search.run(client, search.parse('role=a&orders[some][total][gt]=1&facets=role&count=true'));
    expect(client.queries.length).toBeGreaterThan(1);
    for (const sent of client.queries) {
      expect(sent).toGuardTable(...GUARD);
      expect(sent).toGuardTable('orders', 'tenant_id', 7);
    }
    expect(search.query(search.parse('boss=Ada'))).not.toGuardTable(...GUARD);
  });

  test('an optional join counts only when it is written', () => {
    const joined = joinIfUsed(sql`left join users b on b.id = u.boss_id`);
    const find = (name?: string) =>
      sql`select 1 from users u ${joined} ${where(eq('u.tenant_id', 7), eq(joined.use('b.name'), optional(name)))}`;
    expect(find()).toGuardTable(...GUARD);
    expect(find('Ada')).not.toGuardTable(...GUARD);
  });
});

describe('size', () => {
  const ONE = 'select 1 from users where tenant_id = $1';
  const times = (count: number, part: (index: number) => string, separator = ' ') =>
    Array.from({ length: count }, (_, index) => part(index)).join(separator);

  test.each([
    ['arms', times(1000, () => ONE, ' union ')],
    ['conditions', `${ONE} ${times(5000, (index) => `and a = ${index}`)}`],
    ['CTEs', `with ${times(500, (index) => `w${index} as (${ONE})`, ', ')} select 1`],
    [
      'joins, guarded from the last to the first',
      `select 1 from users a0 ${times(100, (index) => `join users a${index + 1} on a${index}.tenant_id = a${index + 1}.tenant_id`)} where a100.tenant_id = $1`,
    ],
    ['levels', `${'select * from ('.repeat(200)}${ONE}${') s'.repeat(200)}`],
  ])('reads many %s', (_, text) => {
    expect(query(text, 7)).toGuardTable(...GUARD);
    expect(query(`${text} union table users`, 7)).not.toGuardTable(...GUARD);
  });

  test('fails a query that is deeper than the stack', () => {
    const deep = query(`${'select ('.repeat(20_000)}${ONE}${')'.repeat(20_000)}`, 7);
    expect(matchers.toGuardTable(deep, ...GUARD).pass).toBe(false);
  });
});
