import { eq, gte, or, sql, where } from 'sqlweave';
import { assertSql, matchers } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { failureOf, query } from './helpers.js';

expect.extend(matchers);

const tenant = eq('tenant_id', 7);
const people = sql`select id from people ${where(tenant, gte('age', 9))} order by id`;
const text = 'select id from people where tenant_id = $1 and age >= $2 order by id';
const requireTenant = (received: unknown) => failureOf(() => expect(received).toRequireCondition(tenant));

test('toMatchSql shows a diff of text that differs', async () => {
  expect(await failureOf(() => expect(people).toMatchSql(text.replace('>=', '>'), [7, 9]))).toMatchInlineSnapshot(`
    "The SQL differs.

    - expected
    + received

      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
    -   and age > $2 /* 9 */
    +   AND "age" >= $2 /* 9 */
      order by id"
  `);
});

test('toMatchSql shows a diff of values that differ', async () => {
  expect(await failureOf(() => expect(people).toMatchSql(text, [7, '9']))).toMatchInlineSnapshot(`
    "The SQL matches, but its values differ.

    - expected
    + received

      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
    -   and age >= $2 /* '9' */
    +   AND "age" >= $2 /* 9 */
      order by id"
  `);
});

test('toMatchSql shows an expected value that the text never uses', async () => {
  expect(await failureOf(() => expect(people).toMatchSql(text, [7, 9, 1]))).toMatchInlineSnapshot(`
    "The SQL matches, but its values differ.

    - expected
    + received

      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
        AND "age" >= $2 /* 9 */
      order by id
    - -- unused $3: 1"
  `);
});

test('not.toMatchSql shows the query that matched', async () => {
  expect(await failureOf(() => expect(people).not.toMatchSql(text))).toMatchInlineSnapshot(`
    "Expected the SQL to differ, but it matches:
      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
        AND "age" >= $2 /* 9 */
      order by id"
  `);
});

test('assertSql has the message of toMatchSql', async () => {
  expect(await failureOf(() => assertSql(people, text, []))).toBe(
    await failureOf(() => expect(people).toMatchSql(text, [])),
  );
});

test('toContainSql shows the missing part and the query', async () => {
  expect(await failureOf(() => expect(people).toContainSql(gte('age', 8)))).toMatchInlineSnapshot(`
    "Expected the query to contain:
      "age" >= $1 /* 8 */

    The query:
      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
        AND "age" >= $2 /* 9 */
      order by id"
  `);
});

test('not.toContainSql shows the part that was found', async () => {
  expect(await failureOf(() => expect(people).not.toContainSql(gte('age', 9)))).toMatchInlineSnapshot(`
    "Expected the query not to contain:
      "age" >= $1 /* 9 */

    The query:
      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
        AND "age" >= $2 /* 9 */
      order by id"
  `);
});

test('toRequireCondition says if the query has no WHERE', async () => {
  expect(await requireTenant(sql`select 1`)).toMatchInlineSnapshot(`
    "Expected the query to require:
      "tenant_id" = $1 /* 7 */

    But the query has no outer WHERE:
      select 1"
  `);
});

test('toRequireCondition says if only the value differs', async () => {
  expect(await requireTenant(sql`select 1 ${where(eq('tenant_id', 8))}`)).toMatchInlineSnapshot(`
    "Expected the query to require:
      "tenant_id" = $1 /* 7 */

    Its SQL appears, but with another value:
      select 1
      WHERE "tenant_id" = $1 /* 8 */"
  `);
});

test('toRequireCondition says if the condition is under OR', async () => {
  expect(await requireTenant(sql`select 1 ${where(or(tenant, eq('a', 1)))}`)).toMatchInlineSnapshot(`
    "Expected the query to require:
      "tenant_id" = $1 /* 7 */

    It appears, but only under OR or NOT, in a subquery, or as part of a longer name or expression:
      select 1
      WHERE ("tenant_id" = $1 /* 7 */ OR "a" = $2 /* 1 */)"
  `);
});

test('toRequireCondition names the branch of a UNION that lacks it', async () => {
  expect(await requireTenant(sql`select 1 ${where(tenant)} union select 2`)).toMatchInlineSnapshot(`
    "Expected the query to require:
      "tenant_id" = $1 /* 7 */

    But branch 2 of 2 has no outer WHERE:
      select 1
      WHERE "tenant_id" = $1 /* 7 */
      union
      select 2"
  `);
});

test('not.toRequireCondition says where the condition is', async () => {
  expect(await failureOf(() => expect(people).not.toRequireCondition(tenant))).toMatchInlineSnapshot(`
    "Expected the query not to require:
      "tenant_id" = $1 /* 7 */

    It is ANDed into the outer WHERE:
      select id
      from people
      WHERE "tenant_id" = $1 /* 7 */
        AND "age" >= $2 /* 9 */
      order by id"
  `);
});

test('the diff of a long query is short, and shows the change', async () => {
  const long = `select 1 where ${Array.from({ length: 5000 }, (_, index) => `c${index}`).join(' and ')}`;
  const message = await failureOf(() => expect(query(long)).toMatchSql(long.replace('c2500', 'other')));
  expect(message).toContain('-   and other\n+   and c2500');
  expect(message.split('\n').length).toBeLessThan(30);
});

test('the diff of a long value shows where it differs', async () => {
  const padded = (middle: string) => `${'x'.repeat(500)}${middle}${'x'.repeat(500)}`;
  const message = await failureOf(() => expect(sql`select ${padded('ONE')}`).toMatchSql('select $1', [padded('TWO')]));
  expect(message).toMatch(/TWO[^]*ONE/);
});
