import type { Definition } from './definition.js';
import { flatten, scalarFor } from './fields/model.js';
import type { Fields, ValueField } from './fields/model.js';
import { holdsEmptyText } from './fields/scalars.js';
import { rangeOf } from './request/control-reader.js';
import { keyOf } from './request/keys.js';
import { POSITIONS, takesList, takesSeveral } from './request/request.js';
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
  or: 'Numbered sets of filters, of which one must match, as in `or[0.a]=1&or[1.b.lt]=2`.',
  and: 'Numbered sets of filters, which must all match, as in `and[0.a]=1&and[1.b.lt]=2`.',
  not: 'Filters that must not all match, as in `not[a]=1&not[b.lt]=2`.',
};

type Schema = Record<string, unknown>;

/** A field of values, with the names that lead to it in a key. */
interface Reach {
  readonly names: readonly string[];
  readonly lead: string;
  readonly field: ValueField;
}

export function openapi(definition: Definition): OpenApiParameter[] {
  const reaches = reachesOf(definition.fields, [], '');
  const groups = Object.entries(GROUPS).map(([name, description]): OpenApiParameter => ({
    ...parameter(name, description, groupSchema(reaches, name === 'not' ? '' : String.raw`(0|[1-9]\d{0,8})\.`)),
    style: 'deepObject',
    explode: true,
  }));
  return [
    ...reaches.flatMap((reach) => filterParameters(reach, definition)),
    ...groups,
    ...controlParameters(definition),
  ];
}

function reachesOf(fields: Fields, prefix: readonly string[], lead: string): Reach[] {
  return flatten(fields).flatMap(([name, field]) =>
    field.kind === 'value'
      ? { names: [...prefix, name], lead, field }
      : Object.entries({ some: 'one', none: 'none' }).flatMap(([quantifier, word]) =>
          reachesOf(field.fields, [...prefix, name, quantifier], `${lead}In ${word} of \`${name}\`: `),
        ),
  );
}

/** One flat parameter for each operator, since OpenAPI leaves nested objects in a query undefined. */
function filterParameters({ names, lead, field }: Reach, { limits }: Definition): OpenApiParameter[] {
  const maxItems = field.expandsValues ? Math.min(limits.values, limits.conditions) : limits.values;
  return field.operators.map((operator) => {
    const key = (operator === 'eq' ? names : [...names, operator]).reduce(keyOf, '');
    const one = parameter(key, `${lead}\`${names.at(-1)}\` ${MEANINGS[operator]}.`, valueSchema(field, operator));
    if (!takesSeveral(operator)) return one;
    // No client quotes an item, so one that may hold a comma is sent under a key of its own.
    const isItemised = takesList(operator) && field.scalar.needsQuotes;
    // A client sends nothing for an empty array, which would be no filter.
    const schema = { type: 'array', items: one.schema, minItems: 1, maxItems };
    return {
      ...one,
      name: isItemised ? `${key}[]` : key,
      schema,
      style: 'form',
      explode: isItemised || !takesList(operator),
    };
  });
}

function valueSchema(field: ValueField, operator: Operator): Schema {
  const scalar = scalarFor(field, operator);
  const schema: Schema = structuredClone(scalar.schema);
  if (takesList(operator) || !holdsEmptyText(scalar)) return schema;
  // Outside a list, a blank is no filter. A generated type follows the labels, and not a length.
  const labels = (schema.enum as string[] | undefined)?.filter((label) => label !== '');
  return { ...schema, ...(labels?.length ? { enum: labels } : { minLength: 1 }) };
}

/** Within brackets a dot parts names too, so a group is one flat object. A filter has one key, as two would be merged. */
function groupSchema(reaches: readonly Reach[], member: string): Schema {
  const patternProperties: Record<string, Schema> = {};
  for (const { names, field } of reaches) {
    const name = names.join('.').replace(/[\\^$.*+?()|{}]/g, '\\$&');
    const singles = field.operators.filter((operator) => !takesList(operator));
    for (const scalar of new Set(singles.map((operator) => scalarFor(field, operator)))) {
      const operators = singles.filter((operator) => scalarFor(field, operator) === scalar);
      const endings = operators.map((operator) => (operator === 'eq' ? '' : `\\.${operator}`));
      patternProperties[`^${member}${name}(${endings.join('|')})$`] = valueSchema(field, operators[0] as Operator);
    }
  }
  // Other keys stay open, so that a validator passes the nested spelling, `or[0][a]`.
  return { type: 'object', patternProperties };
}

function controlParameters(definition: Definition): OpenApiParameter[] {
  const { parameters, limit, sorts, facets, rowKeys = [] } = definition;
  const list = (control: Control, description: string, names: readonly string[]): OpenApiParameter[] => {
    const schema = { type: 'array', items: { type: 'string', enum: names } };
    return names.length === 0
      ? []
      : [{ ...parameter(parameters[control], description, schema), style: 'form', explode: false }];
  };
  const position = (control: Control, description: string, schema: Schema): OpenApiParameter => {
    const others = POSITIONS.filter((word) => word !== control).map((word) => `\`${parameters[word]}\``);
    return parameter(parameters[control], `${description} Not with ${others.join(', ')}.`, schema);
  };
  const directions = [...sorts].flatMap((name) => [name, `-${name}`]);
  return [
    ...list('sort', 'The fields to sort by, each in one direction. A leading `-` descends.', directions),
    parameter(parameters.limit, 'Rows on a page.', {
      type: 'integer',
      ...rangeOf('limit', definition),
      default: limit.default,
    }),
    position('page', 'The number of the page.', { type: 'integer', ...rangeOf('page', definition) }),
    position('offset', 'Rows to skip.', { type: 'integer', ...rangeOf('offset', definition) }),
    position('after', 'The `next` of a page, to get the one after it.', { type: 'string' }),
    position('before', 'The `previous` of a page, to get the one before it.', { type: 'string' }),
    ...list('fields', 'The only keys that a row should have.', [...rowKeys]),
    parameter(parameters.count, 'Also count the rows on all pages.', { type: 'boolean', default: false }),
    ...list('facets', 'The fields whose values to count.', [...facets.keys()]),
  ];
}

function parameter(name: string, description: string, schema: Schema): OpenApiParameter {
  return { name, in: 'query', description, schema };
}
