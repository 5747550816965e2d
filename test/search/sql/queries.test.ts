import { sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { matchers, recorder } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { annotate } from '../../../src/core/internal.js';
import { testRefusals, untyped } from '../../core/support.js';
import { searchOf, shown } from '../outcomes.js';

test.each([
  ['', 'SELECT id, "id"::text AS "sqlweave0" FROM t  ORDER BY "id" ASC LIMIT $1 -- [21]'],
  ['page=3&limit=5', 'SELECT id, "id"::text AS "sqlweave0" FROM t  ORDER BY "id" ASC LIMIT $1 OFFSET $2 -- [6,10]'],
])('the query of %j asks for one row more than a page', (input, query) => {
  expect(shown(searchOf().query(searchOf().parse(input)))).toBe(query);
});

const plain = searchOf();

testRefusals('INVALID_VALUE', [
  [
    'an unknown option of query()',
    () => plain.query(plain.parse(''), untyped({ paged: false })),
    'query()',
    '`paged`',
    'context, paginate',
  ],
  [
    'an unknown option of where()',
    () => plain.where(plain.parse(''), untyped({ user: 1 })),
    'where()',
    '`user`',
    'context',
  ],
]);

expect.extend(matchers);

describe('joins', () => {
  const type = { sqlType: 'text', nullable: false, encode: String, decode: String };
  const brandName = annotate(sql.id('b', 'name'), { type });
  const definition = {
    select: sql`p.*`,
    from: sql`p`,
    key: ['id'],
    fields: {
      id: field.integer('p.id'),
      brand: field.of(brandName, { sort: true, join: sql`left join b on b.id = p.b` }),
      country: field.text('b.country', { join: sql`LEFT JOIN b ON b.id=p.b` }),
      orders: field.many({ from: sql`o`, on: sql`o.p = p.id`, fields: { n: field.integer('o.n') } }),
    },
  };
  const search = defineSearch(definition);

  test('a NOT NULL column behind an outer join still pages on to its NULL rows', async () => {
    const rows = ['1', '2'].map((id) => ({ sqlweave0: 'a', sqlweave1: id }));
    const { next } = await search.run(recorder(rows), search.parse('sort=brand&limit=1'));
    expect(search.query(search.parse(`sort=brand&after=${next}`))).toContainSql('b.name is null');
  });

  test('one join, spelt two ways, is added once', () => {
    expect(search.query(search.parse('brand=a&country=b')).text.match(/left join/gi)).toHaveLength(1);
  });
});
