import { eq, sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { gives, type Case, type Cases } from '../case.js';
import { MIB, nest, times } from '../inputs.js';

const products = defineSearch({
  select: { id: sql`id` },
  from: sql`products`,
  fields: {
    id: field.integer('id'),
    name: field.text('name'),
    price: field.decimal('price'),
    added: field.timestamp('added'),
    words: field.fullText('words', { config: 'english' }),
    owner: field.custom('integer', (id) => eq('owner_id', id)),
  },
  key: ['id'],
});

const rejects = (issues: string[], says: string, input: () => unknown): Case => ({
  run: () => products.parse(input()),
  expected: { code: 'INVALID_REQUEST', issues },
  says,
});
const exceeds = rejects.bind(null, ['LIMIT_EXCEEDED']);
const numbers = (length: number) => times(length, (n) => n);
const hugeQuery = () => 'name=a&'.repeat(5 * MIB);

export const search: Cases = {
  'a query string of 35 MiB': exceeds('1048576 bytes', hugeQuery),
  'a path of 35 MiB': exceeds('1048576 bytes', () => `/products?${hugeQuery()}`),
  'a URL of 8 MiB': exceeds('1048576 bytes', () => new URL(`http://127.0.0.1/?name=${'a'.repeat(8 * MIB)}`)),
  'URLSearchParams of 8 MiB': exceeds('1048576 bytes', () => new URLSearchParams({ name: 'a'.repeat(8 * MIB) })),
  'a body with a value of 50 MiB': exceeds('1048576 bytes', () => ({ name: 'é'.repeat(25 * MIB) })),
  'a body with 10,000 values of 10,000 characters': exceeds('1048576 bytes', () => ({
    name: Array(10_000).fill('a'.repeat(10_000)),
  })),

  'a list of 150,000 values': exceeds('10000 values', () => `id[in]=${numbers(150_000).join()}`),
  'one value 200,000 times': exceeds('10000 values', () => 'id=1&'.repeat(200_000)),
  'a body with 200,000 values': exceeds('10000 values', () => ({ id: numbers(200_000) })),

  '50,000 conditions': exceeds('conditions', () => times(50_000, (n) => `or[${n}][id]=1`).join('&')),
  '100,000 values of a custom field': exceeds('conditions', () => ({ owner: numbers(100_000) })),

  'a key of 300 levels': exceeds('5 levels', () => `not${'[not]'.repeat(300)}[id]=1`),
  'a key of 200,000 levels': exceeds('too long', () => `not${'[not]'.repeat(200_000)}[id]=1`),
  'a body of 100,000 levels': exceeds('5 levels', () => nest<object>(100_000, { id: 1 }, (not) => ({ not }))),
  'a body that holds itself': exceeds('5 levels', () => {
    const body = { or: [] as object[] };
    body.or.push(body, body);
    return body;
  }),

  '100,000 unknown keys': rejects(Array(100).fill('UNKNOWN_KEY'), 'x0', () => times(1e5, (n) => `x${n}=1`).join('&')),
  'a million characters of words': rejects(['INVALID_VALUE'], '1000 characters', () => `words=${'a+'.repeat(5e5)}`),
  'a limit of a million digits': rejects(['INVALID_VALUE'], 'to 100', () => `limit=${'9'.repeat(1e6)}`),
  'a cursor of a million characters': rejects(['INVALID_CURSOR'], 'cursor', () => `after=${'1'.repeat(1e6)}`),

  'a mebibyte of full lists is one parameter a list': gives(15, () => {
    const request = products.parse({ or: times(15, () => ({ id: numbers(10_000) })) });
    return products.where(request).values.length;
  }),
};
