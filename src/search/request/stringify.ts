import type { Definition } from '../definition.js';
import { keyOf } from './keys.js';
import { quoteItem } from './lists.js';
import { POSITIONS, takesList } from './request.js';
import type { Filter, Operator, SearchRequest } from './request.js';

interface Entry {
  readonly key: string;
  readonly operator: Operator;
  readonly values: readonly string[];
}

/** Each condition under the key that a query string gives it. */
export function entriesOf(filters: readonly Filter[], prefix = ''): Entry[] {
  return filters.flatMap((filter) => {
    if (filter.kind === 'not') return entriesOf(filter.filters, keyOf(prefix, 'not'));
    if ('members' in filter)
      return filter.members.flatMap((member, index) => entriesOf(member, keyOf(keyOf(prefix, filter.kind), index)));
    const key = keyOf(prefix, filter.field);
    if (filter.kind !== 'field') return entriesOf(filter.filters, keyOf(key, filter.kind));
    return {
      key: filter.operator === 'eq' ? key : keyOf(key, filter.operator),
      operator: filter.operator,
      values: filter.values,
    };
  });
}

export function stringify({ parameters, limit }: Definition, request: SearchRequest): string {
  const pairs: string[] = [];
  const add = (key: string, value: string): void => {
    if (value !== '') pairs.push(`${encode(key).replace(/%5[BD]/g, decodeURIComponent)}=${encode(value)}`);
  };
  const list = (items: readonly string[]): string => items.map(quoteItem).join(',');

  for (const { key, operator, values } of entriesOf(request.filters)) {
    for (const value of takesList(operator) ? [list(values)] : values) add(key, value);
  }
  add(parameters.sort, list(request.sort.map(({ field, descending }) => (descending ? `-${field}` : field))));
  if (request.limit !== limit.default) add(parameters.limit, String(request.limit));
  for (const word of POSITIONS) add(parameters[word], String(request[word] ?? ''));
  add(parameters.fields, list(request.fields));
  if (request.count) add(parameters.count, 'true');
  add(parameters.facets, list(request.facets));
  return pairs.join('&');
}

/** Commas and colons are legal in a query, and read better as they are. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/%2C|%3A/g, decodeURIComponent);
}
