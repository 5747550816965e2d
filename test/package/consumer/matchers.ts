// Compiled and run under each runner that has `expect`. runners.ts adds the import of `test` and `expect`, if any.
import { eq, gte, optional, sql, where } from 'sqlweave';
import { combinations, matchers, recorder, serializer } from 'sqlweave/testing';

expect.extend(matchers);
expect.addSnapshotSerializer(serializer);

const search = ({ age }: { age?: number }) =>
  sql`select id from users ${where(eq('tenant', 7), gte('age', optional(age)))}`;
const query = search({ age: 9 });

test('the matchers pass', () => {
  expect(query).toMatchSql('select id from users where tenant = $1 and age >= $2', [7, 9]);
  expect(query).toContainSql(gte('age', 9));
  expect(query).not.toContainSql(gte('age', '9'));
  expect(query).toGuardTable('users', 'tenant', 7);
  for (const filter of combinations({ age: 9 })) expect(search(filter)).toRequireCondition(eq('tenant', 7));
});

test('the matchers fail, with a message for each direction', () => {
  expect(() => expect(query).toMatchSql(search({ age: 10 }))).toThrow('$2 /* 10 */');
  expect(() => expect(query).not.toMatchSql(query)).toThrow('Expected the SQL to differ');
  expect(() => expect(query).toRequireCondition(eq('tenant', 8))).toThrow('Expected the query to require');
  expect(() => expect(query).not.toContainSql('tenant')).toThrow('Expected the query not to contain');
});

// These projects have no server, so the refusal of a stand-in shows that the matcher's promise reaches the test.
test('toBeValidSql gives a promise', async () => {
  const verdict: Promise<void> = expect(query).toBeValidSql(recorder());
  await expect(verdict).rejects.toThrow('Pass a pg.Pool');
});

test('the matchers follow resolves', async () => {
  const verdict: Promise<void> = expect(Promise.resolve(query)).resolves.toContainSql('tenant');
  await verdict;
  await expect(Promise.resolve(query)).resolves.not.toMatchSql('select 1');
});

test('a snapshot shows the values', () => {
  expect(eq('tenant', 7)).toMatchInlineSnapshot(`"tenant" = $1 /* 7 */`);
});

test('the matchers are typed', () => {
  // @ts-expect-error A number is not SQL. This would compile if the types had decayed to `any`.
  expect(() => expect(query).toMatchSql(1)).toThrow('no query');
});
