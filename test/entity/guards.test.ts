import { expect, test } from 'vitest';
import { z } from 'zod';
import { eq } from 'sqlweave';
import { database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';

const users = table('users', { id: t.integer().primaryKey(), tenant: t.integer().nullable(), age: t.integer() });
const scoped = (options = {}, client = recorder()) =>
  repository(database(client), users, { scope: { tenant: 1 }, ...options });
const adult = z.object({ id: z.number(), tenant: z.number(), age: z.number() }).refine(({ age }) => age >= 18);

test.each([
  [
    'a row that fails a rule of the whole schema',
    () => scoped({ validate: adult }).insert({ id: 1, age: 5 }),
    'INVALID_ROW',
  ],
  [
    'a bulk update on the scope alone',
    () => scoped().updateMany([{ age: 7 }], { on: [users.tenant] }),
    'MISSING_CONDITION',
  ],
  [
    'an upsert on a key that the scope makes NULL',
    () => scoped({ scope: { tenant: null } }).upsert({ id: 1, age: 5 }, { on: [users.tenant, users.age] }),
    'INVALID_VALUE',
  ],
])('%s is refused', async (_name, write, code) => {
  await expect(write()).rejects.toMatchObject({ code });
});

test('a fraction for an integer is named by its row', async () => {
  await expect(scoped().insertMany([1, 1.5].map((age, id) => ({ id, age })))).rejects.toThrow('Row 2 of insertMany()');
});

test('a failed bulk write does not wait for a stalled source', async () => {
  const failure = Object.assign(new Error('duplicate key'), { code: '23505' });
  async function* stalling() {
    for (let id = 0; id < 10_002; id++) yield { id, age: 1 };
    await new Promise(() => {});
  }
  await expect(scoped({}, recorder([], failure, [])).insertMany(stalling())).rejects.toMatchObject({ code: '23505' });
});

test.each<[string, unknown[]]>([
  ...['findOne', 'count', 'exists', 'deleteWhere'].map((name): [string, unknown[]] => [
    name,
    [eq(users.id, 1), false, eq(users.age, 9)],
  ]),
  ['find', [1, { timeout: 5 }, { timeout: 5 }]],
  ['update', [1, { age: 9 }, { timeout: 5 }, { timeout: 5 }]],
  ['deleteWhere', [eq(users.id, 1), eq(users.age, 9)]],
])('%s refuses an argument that it would ignore', async (name, args) => {
  const client = recorder();
  const people: any = scoped({}, client);
  await expect(people[name](...args)).rejects.toThrow(`${name}(): got more arguments`);
  expect(() => people.sql[name](...args)).toThrow(`${name}(): got more arguments`);
  expect(client.queries).toEqual([]);
});

test('a method and its statement can be given to map', async () => {
  const people = scoped({}, recorder([{ id: 1 }], []));
  expect(await Promise.all([1, 2].map(people.find))).toEqual([{ id: 1 }, undefined]);
  expect([1, 2].map(people.sql.find).map(({ values }) => values.includes(2))).toEqual([false, true]);
});
