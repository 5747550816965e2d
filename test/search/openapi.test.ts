import { Validator } from '@seriousme/openapi-schema-validator';
import { sql } from 'sqlweave';
import { defineSearch, field, SearchError } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { expectWords, type Words } from '../core/support.js';
import { many, searchOf } from './outcomes.js';

const search = defineSearch({
  select: { id: sql`id` },
  from: sql`t`,
  fields: {
    id: field.integer('id'),
    name: field.text('name', { sort: true, operators: ['eq', 'contains'] }),
    status: field.enum('status', ['draft', 'live'], { facet: true }),
    code: field.uuid('code'),
    launch: field.date('launch'),
    created: field.timestamp('created'),
    tags: field.array('tags', 'text'),
    attrs: field.json('attrs', { size: { width: 'decimal' } }),
    orders: field.many({ from: sql`o`, on: sql`o.id = t.id`, fields: { paid: field.boolean('paid') } }),
    q: field.fullText('doc', { sort: true }),
    mine: field.custom('boolean', (yes) => sql`mine = ${yes}`),
  },
  key: ['id'],
  parameters: { limit: 'per_page' },
});
const parameters = search.openapi();

interface Schema {
  type?: string;
  format?: string;
  enum?: string[];
  items?: Schema;
  anyOf?: Schema[];
  minimum?: number;
  maximum?: number;
}
const SAMPLES: Record<string, string> = {
  string: 'a',
  integer: '7',
  int64: '7',
  number: '1.5',
  boolean: 'true',
  uuid: '123e4567-e89b-12d3-a456-426614174000',
  date: '2024-03-10',
  'date-time': '2024-03-10T08:00:00+02:00',
};

function samplesOf(schema: Schema): string[] {
  if (schema.items) return samplesOf(schema.items);
  if (schema.minimum !== undefined) return [schema.minimum, schema.maximum ?? 7].map(String);
  return schema.enum ?? schema.anyOf?.flatMap(samplesOf) ?? [SAMPLES[schema.format ?? schema.type!]!];
}

function validate(given: object[]) {
  const get = { parameters: given, responses: { 200: { description: 'A page' } } };
  return new Validator().validate({ openapi: '3.1.0', info: { title: 't', version: '1' }, paths: { '/t': { get } } });
}

test('the parameters are valid OpenAPI 3.1', async () => {
  expect(await validate(parameters)).toEqual({ valid: true });
  expect(await validate([{ ...parameters[0], in: 'body' }])).toMatchObject({ valid: false });
  expect(new Set(parameters.map(({ name }) => name)).size).toBe(parameters.length);
});

test.each(parameters.filter(({ name, style }) => style !== 'deepObject' && !['after', 'before'].includes(name)))(
  'parse reads what the schema of $name allows',
  ({ name, schema }) => {
    for (const value of samplesOf(schema)) expect(() => search.parse({ [name]: value })).not.toThrow();
  },
);

test.each(['id', 'name', 'status', 'created', 'tags', 'attrs.size.width', 'orders[none][paid]', 'q', 'mine'])(
  'an operator of %s is listed exactly if parse knows it',
  (name) => {
    const operators = 'ne lt lte gt gte in notIn null contains startsWith endsWith has hasAny hasAll'.split(' ');
    const keys = [name, ...operators.map((operator) => `${name}[${operator}]`)];
    expect(keys.filter((key) => parameters.some(({ name }) => name.replace('[]', '') === key))).toEqual(
      keys.filter(isKnown),
    );
  },
);

function isKnown(key: string): boolean {
  try {
    return search.parse({ [key]: '1' }).filters.length > 0;
  } catch (error) {
    if (error instanceof SearchError) return error.issues[0]?.code === 'INVALID_VALUE';
    throw error;
  }
}

describe('each parameter', () => {
  const only = { operators: ['eq'] } as const;

  const described = searchOf(
    {
      id: field.integer('id', only),
      name: field.text('name', { sort: true, facet: true }),
      tags: field.array('tags', ['a', 'b']),
      price: field.decimal('price', only),
      code: field.uuid('code', only),
      day: field.date('day', only),
      at: field.timestamp('at', only),
      q: field.fullText('doc', only),
      orders: many({ fields: { paid: field.boolean('paid', only) } }),
    },
    { select: { id: sql`id` }, limits: { values: 50 } },
  ).openapi();

  const text = { type: 'string' };
  const filled = { ...text, minLength: 1 };
  const flag = { type: 'boolean' };
  const labels = (...choices: string[]) => ({ type: 'string', enum: choices });
  const one = (schema: object) => ({ schema });
  const repeated = (items: object) => ({
    schema: { type: 'array', items, minItems: 1, maxItems: 50 },
    style: 'form',
    explode: true,
  });
  const commaList = (items: object) => ({ ...repeated(items), explode: false });
  const names = (...choices: string[]) => ({
    schema: { type: 'array', items: labels(...choices) },
    style: 'form',
    explode: false,
  });
  const group = { schema: { type: 'object' }, style: 'deepObject', explode: true };

  const expected: [name: string, shape: object, ...words: Words][] = [
    ['id', repeated({ type: 'integer', format: 'int64' }), '`id`', 'any'],
    ['name', repeated(filled), '`name`', 'any'],
    ['name[ne]', repeated(text), 'none', 'no value'],
    ['name[lt]', one(text), 'less than'],
    ['name[lte]', one(text), 'at most'],
    ['name[gt]', one(text), 'more than'],
    ['name[gte]', one(text), 'at least'],
    ['name[in][]', repeated(text), 'any'],
    ['name[notIn][]', repeated(text), 'none', 'no value'],
    ['name[null]', one(flag), 'no value'],
    ['name[contains]', one(text), 'contains', 'case'],
    ['name[startsWith]', one(text), 'starts', 'case'],
    ['name[endsWith]', one(text), 'ends', 'case'],
    ['tags[has]', one(labels('a', 'b')), '`tags`', 'element'],
    ['tags[hasAny]', commaList(labels('a', 'b')), 'any'],
    ['tags[hasAll]', commaList(labels('a', 'b')), 'every'],
    ['tags[null]', one(flag), 'no value'],
    ['price', repeated({ type: 'number' }), '`price`'],
    ['code', repeated({ ...text, format: 'uuid' }), '`code`'],
    ['day', repeated({ ...text, format: 'date' }), '`day`'],
    ['at', repeated({ ...text, anyOf: [{ format: 'date-time' }, { format: 'date' }] }), '`at`'],
    ['q', repeated({ ...text, maxLength: 1000 }), '`q`'],
    ['orders[some][paid]', repeated(flag), /\bone\b/, '`orders`', '`paid`'],
    ['orders[none][paid]', repeated(flag), 'none', '`orders`', '`paid`'],
    ['or', group, /\bone\b/, 'or[0.a]'],
    ['and', group, /\ball\b/, 'and[0.a]'],
    ['not', group, 'not['],
    ['sort', names('id', '-id', 'name', '-name'), 'sort', '`-`'],
    ['limit', one({ type: 'integer', minimum: 1, maximum: 100, default: 20 }), /rows/i],
    ['page', one({ type: 'integer', minimum: 1 }), 'page'],
    ['offset', one({ type: 'integer', minimum: 0 }), 'skip'],
    ['after', one(text), '`next`'],
    ['before', one(text), '`previous`'],
    ['fields', names('id'), 'keys'],
    ['count', one({ ...flag, default: false }), 'count'],
    ['facets', names('name'), 'values'],
  ];

  test('is listed in order: filters, groups, controls', () => {
    expect(described.map(({ name }) => name)).toEqual(expected.map(([name]) => name));
  });

  test.each(expected)('%s has its schema, and says what it does', (name, shape, ...words) => {
    const { description, ...rest } = described.find((parameter) => parameter.name === name)!;
    expect(rest).toMatchObject({ name, in: 'query', ...shape });
    expectWords(description, words);
  });
});

test('a list with no choices is left out', () => {
  expect(
    searchOf()
      .openapi()
      .map(({ name }) => name)
      .slice(-7),
  ).toEqual('sort limit page offset after before count'.split(' '));
});
