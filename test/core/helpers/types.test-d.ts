import { eq, joinIfUsed, optional, sql, tableOf, type Fragment } from 'sqlweave';
import { from, t, table } from 'sqlweave/typed';
import { expectTypeOf, test } from 'vitest';

interface Changes {
  displayName?: string;
  settings?: { theme: string };
  history: { at: string }[] | null;
}
declare const changes: Changes;

test('only a key in `json` may hold an object', () => {
  sql.set(changes, { json: ['settings', 'history'], snakeCase: true });
  sql.set(changes, { only: ['displayName', 'settings'], json: ['settings'] });
  sql.values([changes], { json: ['settings', 'history'], missing: 'default' });
  // @ts-expect-error: `history` is not listed
  sql.set(changes, { json: ['settings'] });
  // @ts-expect-error: nor here
  sql.values([changes], { json: ['settings'] });
  // @ts-expect-error: nothing is listed
  sql.set(changes, { snakeCase: true });
});

test('`only` and `json` name keys as given', () => {
  // @ts-expect-error: this is the column
  sql.set(changes, { only: ['display_name'], snakeCase: true });
  // @ts-expect-error: there is no such key
  sql.set({ userTags: ['a'] }, { json: ['user_tags'], snakeCase: true });
});

test('the rows of tableOf have each of its columns', () => {
  tableOf([changes], { history: 'jsonb' });
  // @ts-expect-error: no row has it
  tableOf([changes], { id: 'integer' });
  // @ts-expect-error: a row may lack it
  tableOf([changes], { settings: 'jsonb' });
});

const teams = table('teams', { id: t.integer(), name: t.text() });

test("a use keeps its fragment's type and tables", () => {
  const team = joinIfUsed(sql`left join teams on true`);
  expectTypeOf(team.use(teams.id)).toEqualTypeOf<Fragment<number, 'teams'>>();
  expectTypeOf(team.use('teams.id')).toEqualTypeOf<Fragment<unknown, never>>();
  expectTypeOf(team.use(optional('id' as string | undefined))).toEqualTypeOf<Fragment<unknown, never>>();
  // @ts-expect-error: it is a number
  eq(team.use(teams.id), 'a');
});

test('only a left join takes ifUsed, and its columns stay nullable', () => {
  const users = table('users', { teamId: t.integer() });
  const query = from(users).leftJoin(teams, eq(teams.id, users.teamId), { ifUsed: true }).select({ name: teams.name });
  expectTypeOf(query).toExtend<Fragment<{ name: string | null }>>();
  expectTypeOf(query).not.toExtend<Fragment<{ name: string }>>();
  // @ts-expect-error: an inner join filters rows
  from(users).innerJoin(teams, eq(teams.id, users.teamId), { ifUsed: true });
});
