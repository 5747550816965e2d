import type { Definition } from './definition.js';
import { flatten, scalarFor } from './fields/model.js';
import type { Fields } from './fields/model.js';
import { namesFor } from './request/control-reader.js';
import { keyOf } from './request/keys.js';
import { takesList, takesSeveral } from './request/request.js';
import type { Control, Operator } from './request/request.js';

/** A Parameter Object of OpenAPI 3.1. */
export type OpenApiParameter = {
  name: string;
  in: 'query';
  description: string;
  schema: Record<string, unknown>;
  style?: 'form' | 'deepObject';
  explode?: boolean;
};

const MEANINGS: Readonly<Record<Operator, string>> = {
  eq: 'matches this value, or any of several',
  ne: 'matches none of these values, or has no value',
  lt: 'is less than this',
  lte: 'is at most this',
  gt: 'is more than this',
  gte: 'is at least this',
  in: 'matches any in this list',
  notIn: 'matches none in this list, or has no value',
  null: 'has no value (true), or has one (false)',
  contains: 'contains this text, in any letter case',
  startsWith: 'starts with this text, in any letter case',
  endsWith: 'ends with this text, in any letter case',
  has: 'holds this element',
  hasAny: 'holds any element of this list',
  hasAll: 'holds every element of this list',
};

const GROUPS = {
  or: 'Numbered sets of filters, of which one must match, as in `or[0][a]=1&or[1][b]=2`.',
  and: 'Numbered sets of filters, which must all match, as in `and[0][a]=1&and[1][b]=2`.',
  not: 'Filters that must not all match, as in `not[a]=1`.',
};

export function openapi(definition: Definition): OpenApiParameter[] {
  const groups = Object.entries(GROUPS).map(([name, description]): OpenApiParameter => ({
    ...parameter(name, description, { type: 'object' }),
    style: 'deepObject',
    explode: true,
  }));
  return [
    ...filterParameters(definition.fields, '', '', definition.limits.values),
    ...groups,
    ...controlParameters(definition),
  ];
}

/** One flat parameter for each operator, since OpenAPI leaves nested objects in a query undefined. */
function filterParameters(fields: Fields, prefix: string, lead: string, maxItems: number): OpenApiParameter[] {
  return flatten(fields).flatMap(([name, field]) => {
    const key = keyOf(prefix, name);
    if (field.kind === 'related') {
      return Object.entries({ some: 'one', none: 'none' }).flatMap(([quantifier, word]) =>
        filterParameters(field.fields, keyOf(key, quantifier), `${lead}In ${word} of \`${name}\`: `, maxItems),
      );
    }
    return field.operators.map((operator) => {
      const items = structuredClone(scalarFor(field, operator).schema);
      const one = parameter(
        operator === 'eq' ? key : keyOf(key, operator),
        `${lead}\`${name}\` ${MEANINGS[operator]}.`,
        items,
      );
      return takesSeveral(operator)
        ? { ...one, schema: { type: 'array', items, maxItems }, style: 'form' as const, explode: !takesList(operator) }
        : one;
    });
  });
}

function controlParameters(definition: Definition): OpenApiParameter[] {
  const { parameters, limit, selection } = definition;
  const list = (control: Control, description: string, names: readonly string[]): OpenApiParameter[] => {
    const schema = { type: 'array', items: { type: 'string', enum: names } };
    return names.length === 0
      ? []
      : [{ ...parameter(parameters[control], description, schema), style: 'form', explode: false }];
  };
  const sorts = namesFor('sort', definition).flatMap((name) => [name, `-${name}`]);
  return [
    ...list('sort', 'The fields to sort by. A leading `-` descends.', sorts),
    parameter(parameters.limit, 'Rows on a page.', {
      type: 'integer',
      minimum: 1,
      maximum: limit.max,
      default: limit.default,
    }),
    parameter(parameters.page, 'The number of the page.', { type: 'integer', minimum: 1 }),
    parameter(parameters.offset, 'Rows to skip.', { type: 'integer', minimum: 0 }),
    parameter(parameters.after, 'The `next` of a page, to get the one after it.', { type: 'string' }),
    parameter(parameters.before, 'The `previous` of a page, to get the one before it.', { type: 'string' }),
    ...list('fields', 'The only keys that a row should have.', [...selection.items.keys()]),
    parameter(parameters.count, 'Also count the rows on all pages.', { type: 'boolean', default: false }),
    ...list('facets', 'The fields whose values to count.', namesFor('facets', definition)),
  ];
}

function parameter(name: string, description: string, schema: Record<string, unknown>): OpenApiParameter {
  return { name, in: 'query', description, schema };
}
