import { expect, test } from 'vitest';
import { gt, sql } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { check, createIndexes, cte, deleteFrom, from, index, insertInto, select, t, table } from 'sqlweave/typed';

const columns = { id: t.integer().primaryKey(), age: t.integer().nullable(), role: t.text().default('user') };
const users = table('users', columns);
const upsert = (rows: any, changes: any) => insertInto(users).values(rows).onConflict(users.id).doUpdate(changes);
const mixed = [{ id: 1 }, { id: 2, age: 3 }];

test.each([
  ['copying a default that no row gives', () => upsert({ id: 1 }, (row: any) => ({ role: row.role })), 'INVALID_VALUE'],
  ['copying an omitted column in a template', () => upsert(mixed, { age: sql`excluded.age` }), 'INVALID_VALUE'],
  // @ts-expect-error -- as from JavaScript
  ['a misspelt column as a condition', () => deleteFrom(users).where(gt(users.id, 0), users.isDraft), 'UNKNOWN_COLUMN'],
  ['correlating a table with itself', () => from(users).correlate(users), 'INVALID_QUERY'],
  ['every column of a template with none declared', () => from(cte('x', sql`select 1`)).select(), 'INVALID_QUERY'],
])('%s is refused', (_name, build, code) => {
  expect(build).toThrow(expect.objectContaining({ code }));
});

test('an upsert may fall back on the stored value', () => {
  expect(upsert(mixed, (row: any) => ({ age: fn.coalesce(row.age, users.age) })).text).toContain('coalesce("excluded"');
});

test('an expression written twice groups by the selected one', () => {
  const query = from(users)
    .groupBy(fn.coalesce(users.age, 0))
    .select({ age: fn.coalesce(users.age, 0) });
  expect(query.values).toEqual([0]);
});

test("a template's number inside JSON is never rounded", () => {
  const query = select({ list: select({ n: sql`1` }).asList() });
  const decode = Reflect.get(query, 'types').getTypeParser(3802);
  expect(decode('[{"n": 1.50}]')).toEqual([{ n: 1.5 }]);
  expect(() => decode('[{"n": 9007199254740993}]')).toThrow(expect.objectContaining({ code: 'UNREADABLE_VALUE' }));
});

test('indexes whose columns spell one name get two', () => {
  const pairs = table('x', { a: t.text(), b: t.text(), a_b: t.text() }, (x) => [index(x.a, x.b), index(x.a_b)]);
  expect(new Set(createIndexes(pairs).map(({ text }) => text.split(' ')[2])).size).toBe(2);
});

const [adult, others] = [gt(users.age, 17), table('others', columns)];

test.each<[string, (...args: any[]) => unknown, unknown[]]>([
  ['a join', (...args) => (from(users) as any).leftJoin(...args), [others, adult, adult]],
  ['a cross join', (...args) => (from(users) as any).crossJoin(...args), [others, adult]],
  ['a partial index', (...args) => (index(users.id) as any).where(...args), [adult, adult]],
  ['a check', check, [adult, adult]],
  ['an enum', t.enum, ['mood', ['glad'], 'my_mood']],
  ['a custom type', t.custom, [{ sqlType: 'citext' }, 'my_name']],
])('%s refuses an argument that it would ignore', (_name, call, args) => {
  expect(() => call(...args)).toThrow('more arguments');
});
