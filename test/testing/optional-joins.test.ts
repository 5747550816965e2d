import { eq, joinIfUsed, optional, sql, where } from 'sqlweave';
import { matchers } from 'sqlweave/testing';
import { expect, test } from 'vitest';

expect.extend(matchers);

const written = sql`left join teams t on t.id = u.team_id and t.size > ${5}`;
const team = joinIfUsed(written);
const named = (name?: string) => eq(team.use('t.name'), optional(name));
const query = (name?: string) => sql`select u.id from users u ${team} ${where(eq('u.tenant', 1), named(name))}`;

test('an expected part may have a use', () => {
  expect(query('a')).toRequireCondition(named('a'));
  expect(query('a')).not.toRequireCondition(named('b'));
  expect(query('a')).toContainSql(named('a'));
  expect(query()).not.toContainSql(named('a'));
});

test('an optional join as the part stands for its text', () => {
  expect(query('a')).toContainSql(team);
  expect(query()).not.toContainSql(team);
});

test('a whole query is expected as it would be sent', () => {
  expect(query()).toMatchSql(query());
  expect(query('a')).toMatchSql(query('a'));
  expect(query()).not.toMatchSql(sql`select u.id from users u ${written} ${where(eq('u.tenant', 1))}`);
});

test('a query under test must have the joins that it uses', () => {
  expect(() => expect(named('a')).toMatchSql('t.name = $1')).toThrow('its join is not in this query');
});
