import { readFileSync } from 'node:fs';
import { sql } from 'sqlweave';
import { field } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { searchOf } from './outcomes.js';

const only = { operators: ['eq'] } as const;

test('each operator, kind and control word is described', () => {
  const search = searchOf(
    {
      id: field.integer('id', only),
      name: field.text('name', { sort: true, facet: true }),
      tags: field.array('tags', ['a', 'b']),
      price: field.decimal('price', only),
      code: field.uuid('code', only),
      day: field.date('day', only),
      at: field.timestamp('at', only),
      q: field.fullText('doc', only),
      orders: field.many({ from: sql`o`, on: sql`true`, fields: { paid: field.boolean('paid', only) } }),
    },
    { select: { id: sql`id` }, limits: { values: 50 } },
  );
  expect(search.openapi()).toEqual(JSON.parse(readFileSync(new URL('parameters.json', import.meta.url), 'utf8')));
});

test('a list with no choices is left out', () => {
  expect(
    searchOf()
      .openapi()
      .map(({ name }) => name)
      .slice(-7),
  ).toEqual('sort limit page offset after before count'.split(' '));
});
