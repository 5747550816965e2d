import { desc, eq, exists, gt, isNotNull, joinIfUsed, optional, sql, type Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { alias, cte, from, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const database = useDatabase(`
  create table teams (id integer primary key, size integer not null);
  create table users (id integer primary key, team_id integer);
  create schema old; create table old.teams (like teams); create schema new; create table new.teams (like teams);
  insert into teams values (1, 12), (2, 17), (3, 25);
  insert into users values (1, 1), (2, 2), (3, 3), (4, null)`);

const teamColumns = { id: t.integer().primaryKey(), size: t.integer() };
const teams = table('teams', teamColumns);
const users = table('users', { id: t.integer().primaryKey(), teamId: t.integer('team_id').nullable() });
const other = alias(teams, 'other');
const ifUsed = { ifUsed: true };
const joined = from(users).leftJoin(teams, eq(teams.id, users.teamId), ifUsed);
const ids = joined.select({ id: users.id });

/** Runs the query too, as the server refuses one that lacks a join. */
async function leftJoinsIn(query: Fragment): Promise<number> {
  await database.pool.query(query);
  return query.text.split('LEFT JOIN').length - 1;
}

const correlated = from(other).correlate(teams).where(gt(other.size, teams.size));

describe('ifUsed', () => {
  test.each<[string, Fragment]>([
    ['a column', joined.select({ size: teams.size })],
    ['the whole row', joined.select({ team: teams })],
    ['a sort', ids.orderBy(desc(teams.size))],
    ['a group', joined.select({ n: fn.count() }).groupBy(teams.size)],
    ['having', ids.groupBy(users.id).having(gt(fn.max(teams.size), 1))],
    ['distinctOn', ids.distinctOn(teams.size)],
    ['a window', joined.select({ rank: fn.rank().over({ orderBy: teams.size }) })],
    ['a correlated subquery', ids.where(exists(correlated.select({ id: other.id })))],
    ['a nested list', joined.select({ larger: correlated.select({ id: other.id }).asList() })],
    ['a later join', joined.innerJoin(other, eq(other.id, teams.id)).select({ id: users.id })],
    ['a later lateral join', joined.crossJoin(correlated.select({ id: other.id }).as('c')).select({ id: users.id })],
    ['a qualified name in a template', ids.where(sql`Teams.size > 1`)],
    ['the table in a template', ids.where(sql`${teams}.size > 1`)],
    ['the table as a row in a template', joined.select({ row: sql`to_jsonb(${teams})` })],
    ['the table in a template of a subquery', ids.where(exists(from(other).select({ size: sql`${teams}.size` })))],
    [
      'a subquery that also has a template on the table',
      ids.where(exists(correlated.where(exists(sql`select from ${teams}`)).select({ id: other.id }))),
    ],
  ])('%s is a use', async (_, query) => expect(await leftJoinsIn(query)).toBe(1));

  test.each<[string, Fragment]>([
    ['its own condition', ids],
    ['a filter that is left out', ids.where(eq(teams.size, optional(undefined)))],
    ['a subquery with the table in its own FROM', ids.where(exists(from(teams).where(gt(teams.size, 1)).select()))],
    [
      'a subquery that joins the table',
      ids.where(exists(from(other).innerJoin(teams, eq(teams.id, other.id)).select())),
    ],
    ['its name in a string or a comment', ids.where(sql`'teams.size' <> '' /* teams.size */`)],
    ['a later join that is dropped', joined.leftJoin(other, eq(other.id, teams.id), ifUsed).select({ id: users.id })],
  ])('%s is none', async (_, query) => expect(await leftJoinsIn(query)).toBe(0));

  test('a table of the same name in another schema is no use', async () => {
    const [old, current] = [table(['old', 'teams'], teamColumns), table(['new', 'teams'], teamColumns)];
    const both = from(old).leftJoin(current, eq(current.id, old.id), ifUsed);
    expect(await leftJoinsIn(both.select({ size: old.size }))).toBe(0);
    expect(await leftJoinsIn(both.select({ size: current.size }))).toBe(1);
  });

  test('a subquery on an alias of a CTE may use the CTE itself', async () => {
    const big = cte('big', from(teams).select());
    const bigger = alias(big, 'bigger');
    const query = from(users)
      .leftJoin(big, eq(big.id, users.teamId), ifUsed)
      .with(big)
      .where(exists(from(bigger).correlate(big).where(gt(bigger.size, big.size)).select()))
      .select({ id: users.id });
    expect(await leftJoinsIn(query)).toBe(1);
  });

  test('each arm of a union decides for itself', async () => {
    expect(await leftJoinsIn(ids.where(isNotNull(teams.id)).union(ids))).toBe(1);
  });

  test('a lock that names the table keeps the join', () => {
    expect(ids.forUpdate({ of: [teams] }).text).toContain('LEFT JOIN');
    expect(ids.forUpdate({ of: [users] }).text).not.toContain('LEFT JOIN');
  });

  test('a join that is used has the text of a plain one, and a second condition is still refused', () => {
    const on = eq(teams.id, users.teamId);
    expect(joined.select({ id: teams.id }).text).toBe(from(users).leftJoin(teams, on).select({ id: teams.id }).text);
    expect(() => from(users).leftJoin(teams, on, on as never)).toThrow('and()');
  });

  test('an expression with values is selected and grouped by', async () => {
    const band = () => sql<number>`${teams.size} / ${10}`;
    const { rows } = await database.pool.query(joined.select({ band: band() }).groupBy(band()).orderBy('band'));
    expect(rows).toEqual([{ band: 1 }, { band: 2 }, { band: null }]);
  });
});

test("a builder may use a template's optional join", async () => {
  const team = joinIfUsed(sql`LEFT JOIN teams on teams.id = users.team_id`);
  const larger = from(other)
    .where(gt(other.size, team.use(sql`teams.size`)))
    .select({ id: other.id });
  const { rows } = await database.pool.query(
    sql`select users.id from users ${team} where ${exists(larger)} order by 1`,
  );
  expect(rows).toEqual([{ id: 1 }, { id: 2 }]);
});
