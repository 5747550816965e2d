import {
  compile,
  debugText,
  desc,
  eq,
  groupBy,
  isIn,
  join,
  joinIfUsed,
  optional,
  orderBy,
  sql,
  when,
  where,
  type Fragment,
  type OptionalJoin,
} from 'sqlweave';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { expectRefusal, rowsOf, testRefusals, testTexts, untyped } from '../support.js';

const database = useDatabase(`
  create table teams (id integer primary key, size integer);
  create table users (id integer primary key, team_id integer);
  insert into teams values (1, 12), (2, 17), (3, 25);
  insert into users values (1, 1), (2, 2), (3, 3), (4, null)`);

const TEAM = 'left join teams t on t.id = u.team_id';
const team = joinIfUsed(sql.raw(TEAM));
const boss = joinIfUsed(sql`left join users b on b.id = ${team.use('t.boss_id')} and b.age > ${30}`);

describe('what is written', () => {
  testTexts([
    ['no use, no join', () => sql`from u ${team} limit 1`, 'from u  limit 1'],
    ['a use before the join', () => sql`${team.use('t.a')} from u ${team}`, `"t"."a" from u ${TEAM}`],
    ['two uses, one join', () => sql`${team} ${orderBy(team.use('a'), team.use(sql`b`))}`, `${TEAM} ORDER BY "a", b`],
    ['a filter that is left out is no use', () => sql`u ${team}${where(eq(team.use('a'), optional(null)))}`, 'u '],
    [
      'an absent use is none',
      () => sql`u ${team}${orderBy(desc(team.use(optional(undefined))))}${team.use(sql.empty)}`,
      'u ',
    ],
    ['a use in a dropped join is none', () => sql`u ${team}${boss}`, 'u '],
    ['a dropped join needs no other', () => sql`u ${boss}`, 'u '],
    ['a join that is optional twice is one join', () => sql`${joinIfUsed(team)} ${team.use('a')}`, `${TEAM} "a"`],
    ['an absent join stays absent', () => join([sql`a`, joinIfUsed(when(false, sql`b`)), sql`c`]), 'a, c'],
    [
      'a use keeps the parentheses that its fragment needs',
      () => sql`${team} ${eq(team.use(sql`a or b`), true)}`,
      `${TEAM} (a or b) = $1`,
    ],
    [
      'a comment that ends a join swallows nothing',
      () => {
        const commented = joinIfUsed(sql`join t -- why`);
        return sql`${commented} ${commented.use('a')}`;
      },
      'join t -- why\n "a"',
    ],
  ]);

  test("a join's values come and go with it", () => {
    const query = (name?: string) =>
      sql`select ${1} from u ${team} ${boss} ${where(eq(boss.use('b.name'), optional(name)))} limit ${9}`;
    expect(query('a').values).toEqual([1, 30, 'a', 9]);
    expect(compile(query())).toEqual({ text: 'select $1 from u    limit $2', values: [1, 9] });
    expect(debugText(query())).not.toContain('join');
  });

  test('a part that was compiled alone is decided again in the whole', () => {
    const part = sql`from u ${team}`;
    expect(part.text).toBe('from u ');
    expect(sql`${team.use('a')} ${part}`.text).toContain(TEAM);
    expect(part.text).toBe('from u ');
  });

  test('a chain of 10,000 is followed to its start', () => {
    const chain: OptionalJoin[] = [joinIfUsed(sql`join a`)];
    while (chain.length < 10_000) chain.push(joinIfUsed(sql`join a on ${chain.at(-1)!.use('id')}`));
    const count = (use: Fragment) => sql`${use} ${join(chain, sql` `)}`.text.match(/join/g)?.length;
    expect([count(chain.at(-1)!.use('id')), count(chain[99]!.use('id'))]).toEqual([10_000, 100]);
  });

  test('a typed column keeps its encoder', () => {
    const teams = table('t', { doc: t.jsonb<string[]>() });
    const [plain, used] = [eq(teams.doc, ['a']), eq(team.use(teams.doc), ['a'])];
    expect(compile(sql`${team} ${used}`)).toEqual({ text: `${TEAM} ${plain.text}`, values: ['["a"]'] });
  });
});

describe('on the server', () => {
  test('a use with values can be selected and grouped by', async () => {
    const band = team.use(sql`t.size / ${10}`);
    const query = sql`select ${band}, count(*)::int from users u ${team} ${groupBy(band)} ${orderBy(band)}`;
    expect(query.values).toEqual([10]);
    expect(await rowsOf(database.pool, query)).toEqual([
      [1, 2],
      [2, 1],
      [null, 1],
    ]);
  });

  test('a use in one arm of a union writes the join in each arm that has it', async () => {
    const arm = (filter: Fragment) => sql`select u.id from users u ${team} ${where(filter)}`;
    const query = sql`${arm(eq(team.use('t.size'), 17))} union ${arm(eq('u.id', 4))} order by 1`;
    expect(query.text.split(TEAM)).toHaveLength(3);
    expect(await rowsOf(database.pool, query)).toEqual([[2], [4]]);
  });

  test('a subquery may hold both the join and its use', async () => {
    const inner = sql`select u.id from users u ${team} ${where(eq(team.use('t.size'), 25))}`;
    expect(await rowsOf(database.pool, sql`select id from users ${where(isIn('id', inner))}`)).toEqual([[3]]);
  });
});

describe('refusals', () => {
  testRefusals('MISSING_JOIN', [
    ['a use with no join', () => sql`from u ${where(eq(team.use('t.a'), 1))}`, 'use() of `"t"."a"`', 'FROM'],
    ['a written join that uses one which is not there', () => sql`${boss.use('b.a')} ${boss}`, 'boss_id'],
    ['a use of another join with the same text', () => sql`${team.use('a')} ${joinIfUsed(sql.raw(TEAM))}`],
    ['a use of a join that lies in a dropped one', () => sql`${team.use('a')} ${joinIfUsed(sql`join b ${team}`)}`],
    [
      'a use of an absent join',
      () => {
        const absent = joinIfUsed(sql.empty);
        return sql`${absent.use('a')} ${absent}`;
      },
    ],
  ]);
  testRefusals('INVALID_VALUE', [
    ['a string for a join', () => joinIfUsed(untyped('left join t')), 'joinIfUsed()', 'fragment'],
    ['a second argument', () => Reflect.apply(joinIfUsed, null, [sql`join t`, sql`true`]), 'one fragment'],
  ]);
  testRefusals('INVALID_IDENTIFIER', [['a use of undefined', () => team.use(untyped(undefined)), 'use()']]);
  testRefusals('INVALID_CONDITION', [['a join that opens a parenthesis', () => joinIfUsed(sql`join (t`), 'balance']]);

  test("the error holds none of the use's values", () => {
    expectRefusal(() => team.use(sql`a = ${'secret'}`), 'MISSING_JOIN', /^(?!.*secret).*a = \$1/);
  });

  test('an absent where() still stops a write whose joins are dropped', () => {
    expectRefusal(
      () => sql`delete from a using u ${team} ${where(eq(team.use('a'), optional(null)))}`,
      'MISSING_CONDITION',
    );
  });
});
