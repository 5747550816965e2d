import { defineSearch } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { searchOf, spellingOf, testIssues } from '../outcomes.js';
import { definition, faultsOf, meaningOf, search } from './rig.js';

test.each([
  [
    'sort joins its lists, and drops a repeated field',
    'sort[0]=name&sort[1]=name, -attrs.box.width,id',
    'sort=name,-attrs.box.width,id',
  ],
  ['fields and facets drop spaces and repeats', 'fields=name , id,name&facets=tags,tags', 'fields=name,id&facets=tags'],
  ['a list of fields may have empty brackets', 'fields[]=name', 'fields=name'],
  [
    'two spellings of one number agree, and a blank is left out',
    'limit=%2B100&limit=100&offset=0&count=no&page=%20',
    'limit=100&offset=0',
  ],
  ['page may be the last whose offset is exact', 'page=90071992547409', 'page=90071992547409'],
  ['offset may be the largest safe integer', 'offset=9007199254740991', 'offset=9007199254740991'],
])('%s', (_name, input, tidy) => {
  expect(spellingOf(search, input)).toBe(tidy);
});

test('a renamed control word answers to its new name only', () => {
  const renamed = defineSearch({ ...definition, parameters: { limit: 'per_page' } });
  const request = renamed.parse('per_page=5');
  expect(renamed.query(request).values).toEqual(meaningOf('limit=5').values);
  expect(renamed.stringify(request)).toBe('per_page=5');
  expect(faultsOf('limit=5', renamed)).toEqual([['limit', 'UNKNOWN_KEY']]);
  expect(faultsOf('per_page=x', renamed)).toEqual([['per_page', 'INVALID_VALUE']]);
});

test('control words may be nested keys, and hold digits', () => {
  const search = searchOf({}, { parameters: { limit: 'page[size]', page: 'page[no1]', offset: '1st' } });
  expect(search.parse('page[size]=5&page.no1=2')).toMatchObject({ limit: 5, page: 2 });
  expect(search.parse('1st=3')).toMatchObject({ offset: 3 });
});

const SORTABLE = 'id, name, attrs.box.width';

testIssues(search, 'INVALID_VALUE', [
  ['an operator on a control', 'limit[gt]=1', 'limit[gt]', 'value', 'keys'],
  ['a limit of 0', 'limit=0', 'limit', /\b1 to 100\b/],
  ['a limit that ends in a letter', 'limit=1x', 'limit', 'whole number'],
  ['an offset that starts with a letter', 'offset=x1', 'offset', /from 0(?! to)/],
  ['an offset with an exponent', 'offset=1e3', 'offset', 'whole number'],
  ['page 0', 'page=0', 'page', /from 1\b(?! to)/],
  ['a page whose offset would not be exact', 'page=90071992547410', 'page', '90071992547409'],
  ['a sort by an array', 'sort=tags', 'sort', 'sorted', SORTABLE],
  ['a sort by related rows', 'sort=orders', 'sort', SORTABLE],
  ['a sort by a whole JSON field', 'sort=attrs', 'sort', SORTABLE],
  ['a sort by a name with a minus inside it', 'sort=na-me', 'sort', /did you mean name/i],
  ['a sort by a key of a plain field', 'sort=name.id', 'sort', /did you mean name/i],
  ['a sort by a key of an unknown field', 'sort=zzz.name', 'sort', SORTABLE],
  ['a facet that is not offered', 'facets=id', 'facets', 'counts', 'tags'],
  ['a misspelt name in fields', 'fields=nmae', 'fields', 'rows', /did you mean name/i],
]);

testIssues(search, 'CONFLICT', [
  ['two different limits', 'limit=5&limit=6', 'limit', 'twice'],
  ['a page with an offset', 'page=2&limit=5&offset=1', 'offset', 'page, offset, after, before'],
  ['a sort by one field in both directions', 'sort=name,-name', 'sort', 'name', 'both directions'],
]);
