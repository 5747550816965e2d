import { sql } from 'sqlweave';
import { defineSearch, field, SearchError } from 'sqlweave/search';
import { untyped } from '../../core/support.js';
import { id, searchOf } from '../outcomes.js';

export const definition = {
  select: { id: sql<number>`id`, name: sql<string>`name` },
  from: sql`products`,
  fields: {
    id: field.integer('id'),
    name: field.text('name', { sort: true }),
    price: field.decimal('price', { sort: true }),
    status: field.enum('status', ['draft', 'live'], { facet: true }),
    sale: field.boolean('sale', { facet: true }),
    code: field.uuid('code'),
    launch: field.date('launch'),
    created: field.timestamp('created'),
    tags: field.array('tags', 'text', { operators: ['has'] }),
    attrs: field.json('attrs', { color: 'text', weight: 'decimal' }),
    orders: field.many({
      from: sql`orders o`,
      on: sql`o.product_id = id`,
      fields: { country: field.text('o.country') },
    }),
    q: field.fullText('doc', { config: 'english', sort: true }),
  },
  key: ['id'],
  limit: { default: 20, max: 100 },
} as const;
export const products = defineSearch(definition);

/** What a request means: its query, and the controls that the query doesn't show. */
export function meaningOf(input: unknown) {
  const request = products.parse(untyped(input));
  const { text, values } = products.query(request);
  return { text, values, spelling: products.stringify(request) };
}

export function errorOf(input: unknown, search: { parse(input: never): unknown } = products): SearchError {
  try {
    search.parse(untyped(input));
  } catch (error) {
    if (error instanceof SearchError) return error;
    throw error;
  }
  throw new Error('The request was accepted.');
}

export const faultsOf = (...args: Parameters<typeof errorOf>) =>
  errorOf(...args).issues.map(({ path, code }) => [path, code]);
export const repeat = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, n) => make(n));

export const fields = {
  name: field.text('name', { sort: true, operators: ['eq', 'ne', 'lt', 'in'] }),
  tags: field.array('tags', 'text', { facet: true }),
  attrs: field.json('attrs', { box: { width: 'integer' } }, { sort: true }),
  orders: field.many({ from: sql`o`, on: sql`o.t = t.id`, fields: { total: id } }),
};
const select = { id: sql`id`, name: sql`name` };
/** A search with few names, so that a test can list all that a refusal offers. */
export const search = searchOf(fields, { select, ignore: ['_', 'utm.source', /^ga_/] });
