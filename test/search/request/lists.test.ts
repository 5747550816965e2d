import { expect, test } from 'vitest';
import { expectIssue, spellingOf } from '../outcomes.js';
import { search } from './rig.js';

test.each<[behaviour: string, input: unknown, tidy: string]>([
  ['an item with an index is not split at commas', 'name[in][12]=a,b', 'name[in]="a,b"'],
  ['the items under a flat key are split at commas', { 'name[in]': ['a,b', 'c'] }, 'name[in]=a,b,c'],
  ['hasAll and hasAny take lists', 'tags[hasAll]=a,b&tags[hasAny]=c,d', 'tags[hasAll]=a,b&tags[hasAny]=c,d'],
])('%s', (_name, input, tidy) => {
  expect(spellingOf(search, input)).toBe(tidy);
});

test.each<[list: string, items: string[]]>([
  ['a', ['a']],
  [',a,, ,b c, d', ['a', 'b c', 'd']],
  ['  "a,b"  ,"",c', ['a,b', '', 'c']],
  ['"say ""hi""","""",a"b', ['say "hi"', '"', 'a"b']],
  ['" ", "a" ', [' ', 'a']],
])('the list %j holds %j, and is written back so', (list, items) => {
  const request = search.parse({ name: { in: list } });
  expect(request.filters).toEqual([{ kind: 'field', field: 'name', operator: 'in', values: items }]);
  expect(search.parse(search.stringify(request))).toEqual(request);
});

test.each(['"a', 'a,"', '"a"b', '"a" b,c', '"a""'])('the list %j is refused for its quotes', (list) => {
  expectIssue(() => search.parse({ 'name[in]': list }), 'INVALID_VALUE', 'name[in]', 'quote', 'twice');
});
