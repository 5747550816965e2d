import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { expectIssue, searchOf, shown } from '../outcomes.js';

const sorted = searchOf(
  {
    a: field.integer('a', { sort: true, notNull: true, nulls: 'first' }),
    b: field.integer('b', { sort: true, nulls: 'first' }),
    c: field.date('c', { sort: true, nulls: 'last' }),
    q: field.fullText('doc', { sort: true }),
    plain: field.fullText('doc'),
    rank: field.custom('text', () => false, { sort: 'rank', notNull: true, nulls: 'last' }),
  },
  { defaultSort: ['-a'] },
);
const orderOf = (input: string) => shown(sorted.query(sorted.parse(input), { paginate: false })).split('ORDER BY ')[1];

test.each([
  ['', '"a" DESC, "id" DESC'],
  ['sort=a', '"a" ASC, "id" ASC'],
  ['sort=-id,b', '"id" DESC, "b" ASC NULLS FIRST'],
  ['sort=-b,-c', '"b" DESC, "c" DESC NULLS LAST, "id" DESC'],
  ['sort=rank', '"rank" ASC, "id" ASC'],
  ['sort=q&q[ne]=a&plain=b&not[q]=c', `"a" DESC, "id" DESC -- ['a','b','c']`],
  ['sort=q&q=a&plain=b', `ts_rank("doc", websearch_to_tsquery($3)) ASC, "id" ASC -- ['a','b','a']`],
])('%j sorts by %s', (input, order) => {
  expect(orderOf(input)).toBe(order);
});

test('relevance is offered only where the field asks for it', () => {
  expectIssue(() => sorted.parse('sort=plain'), 'INVALID_VALUE', 'sort', 'sorted');
});

test.each<[sort: string, position: (string | null)[], word: string, query: string]>([
  ['a', ['1', '2'], 'after', '("a", "id") > ($1, $2)'],
  ['a,-id', ['1', '2'], 'before', '"a" = $1 AND "id" > $2 | "a" < $4'],
  ['b', [null, '2'], 'after', '"b" IS NULL AND "id" > $1 | "b" IS NOT NULL'],
  ['b', ['1', '2'], 'before', '("b", "id") < ($1, $2) | "b" IS NULL'],
  ['a,c', ['1', null, '2'], 'after', '"a" = $1 AND "c" IS NULL AND "id" > $2 | "a" > $4'],
  [
    'a,c',
    ['1', '2024-03-10', '2'],
    'after',
    '"a" = $1 AND ("c", "id") > ($2, $3) | "a" = $1 AND "c" IS NULL | "a" > $5',
  ],
])('by %s, each range of the page at %j can use an index (%s)', async (sort, position, word, query) => {
  const row = Object.fromEntries(position.map((text, index) => [`sqlweave${index}`, text]));
  const { next } = await sorted.run(recorder([row, row]), sorted.parse({ sort, limit: 1 }));
  const { text } = sorted.query(sorted.parse({ sort, [word]: next }));
  expect(Array.from(text.matchAll(/WHERE (.*?) ORDER/g), ([, range]) => range).join(' | ')).toBe(query);
});

const isGuarded = (select: unknown, column: Parameters<typeof field.text>[0] = 'name') => {
  const each = searchOf({ name: field.text(column, { sort: true }) }, { select });
  return each.query(each.parse('sort=name'), { paginate: false }).text.includes('ORDER BY CASE');
};

test.each([
  sql`id, lower(name) as name`,
  sql`title name, id`,
  sql`t.title AS "name"`,
  sql`name::text`,
  { name: sql`title` },
])('a sort is kept from the output column of %o', (select) =>
  expect([isGuarded(select), isGuarded(select, sql`name`)]).toEqual([true, true]),
);

test.each([sql`name`, sql`lower(a), s.t.name, lower(b)`, sql`t.name as name`, { name: sql`name` }, sql`lower(title)`])(
  'a sort needs no guard beside %o',
  (select) => expect(isGuarded(select)).toBe(false),
);

test.each(['name.first', sql`name || 'x'`])('a sort by %o needs no guard', (column) => {
  expect(isGuarded({ name: sql`title` }, column)).toBe(false);
});
