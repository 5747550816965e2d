import qs from 'qs';
import { defineSearch } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { expectIssue, searchOf, spellingOf, testIssues } from '../outcomes.js';
import { definition, errorOf, faultsOf, meaningOf, repeat, search } from './rig.js';

test.each<[written: unknown, clean: string]>([
  ['price%5Blte%5D=50', 'price[lte]=50'],
  ['price%5blte%5d=50', 'price[lte]=50'],
  ['name=red+lamp', 'name=red%20lamp'],
  ['name=Troms%C3%B8', 'name=Tromsø'],
  ['name=a=b?c', 'name=a%3Db%3Fc'],
  ['/products?name=why?', 'name=why%3F'],
  ['name=100%', 'name=100%25'],
  ['&name=a&&', 'name=a'],
  ['name[eq]=a', 'name=a'],
  ['name[]=a&name[]=b', 'name=a&name=b'],
  ['name[0]=a&name[1]=b', 'name=a&name=b'],
  ['name[in]=a&name[in]=b', 'name[in]=a,b'],
  ['name[in][]=a&name[in][]=b', 'name[in]=a,b'],
  ['name[in][0]=a&name[in][1]=b', 'name[in]=a,b'],
  ['name[in]="Smith, Jo",Lee', 'name[in][]=Smith, Jo&name[in][]=Lee'],
  ['id[in]=1, 2', 'id[in]=1,2'],
  ['id[in]=1,2,', 'id[in]=1,2'],
  ['name=&price[gte]=&status=&q=&sort=&limit=&page=&after=&fields=&count=&facets=', ''],
  ['name', ''],
  ['id=+&name[in]=', ''],
  ['name=&name=a', 'name=a'],
  ['or[0][name]=&or[1][name]=&not[id]=', ''],
  ['or[0][name]=&or[1][name]=a', 'or[0][name]=a'],
  ['orders[some][country]=', ''],
  ['page=2&after=&before=', 'page=2'],
  ['id=+7+', 'id=7'],
  ['price=%201.5%20', 'price=1.5'],
  ['limit=+5', 'limit=5'],
  ['status=LIVE', 'status=live'],
  ...['1', 'yes', 'on', 'True'].map((word): [string, string] => [`sale=${word}&count=${word}`, 'sale=true&count=true']),
  ...['0', 'no', 'off', 'FALSE'].map((word): [string, string] => [`sale=${word}&count=${word}`, 'sale=false']),
  ['created[gte]=2024-03-10T08:00:00+02:00', 'created[gte]=2024-03-10T08:00:00%2B02:00'],
  ['sort=+name', 'sort=name'],
  ['sort=%2Bname', 'sort=name'],
  ['sort=-price, name', 'sort=-price,name'],
  ['sort=-price&sort=name', 'sort=-price,name'],
  ['fields[]=id&fields[]=name', 'fields=id,name'],
  ['facets=status&facets=sale', 'facets=status,sale'],
  [{ attrs: { color: 'red' } }, 'attrs.color=red'],
  [{ 'attrs.weight': { gt: 2 } }, 'attrs.weight[gt]=2'],
  [{ name: { in: ['a,b', 'c'] } }, 'name[in]="a,b",c'],
  [{ name: { null: true } }, 'name[null]=true'],
  [qs.parse(repeat(30, (n) => `id[in][${n}]=${n}`).join('&')), `id[in]=${repeat(30, String)}`],
])('%j reads as %j', (written, clean) => {
  expect(meaningOf(written)).toEqual(meaningOf(clean));
});

test.each(['Smith, Jo', ' a ', '"a"', 'a&b=c', '[x]', '100%', 'a+b'])('the plain value %j is sent as it is', (name) => {
  expect(meaningOf(`name=${encodeURIComponent(name)}`).values).toContain(name);
});

test.each<[behaviour: string, input: unknown, tidy: string]>([
  ['JSON keys may be in brackets', 'attrs[box][width]=1', 'attrs.box.width=1'],
  ['a key may mix brackets and dots', 'attrs[box].width[gt]=1', 'attrs.box.width[gt]=1'],
  ['dots part JSON keys inside brackets too', 'not[attrs.box.width]=1', 'not[attrs.box.width]=1'],
  [
    "a group's members are told apart by number, and renumbered",
    'or[10][id]=1&or[010][name]=a&or[2][id]=2',
    'or[0][id]=1&or[0][name]=a&or[1][id]=2',
  ],
  ['a group may hold a filter on related rows', 'and[0][orders][none][total]=1', 'and[0][orders][none][total]=1'],
  ['a value given twice counts once', 'name[lt]=a&name[lt]=a', 'name[lt]=a'],
  ['ne takes several values', 'name[ne]=a&name[ne]=b', 'name[ne]=a&name[ne]=b'],
  ['an unknown key with an empty value, and a field with no value, are left out', 'unknown=&id', ''],
  [
    'the keys of a nested body may hold brackets',
    { or: { 0: { '[name][lt]': 'a', 'id[gt]': 1 } } },
    'or[0][name][lt]=a&or[0][id][gt]=1',
  ],
  ['`ignore` takes names, dotted names and patterns', '_=1&_[a]=1&utm.source=a&ga_x[=1&id=1', 'id=1'],
])('%s', (_name, input, tidy) => {
  expect(spellingOf(search, input)).toBe(tidy);
});

test('a name in `ignore` is a whole name, and never hides a field', () => {
  expectIssue(() => search.parse('my_name=1'), 'UNKNOWN_KEY', 'my_name');
  expect(spellingOf(searchOf({}, { ignore: [/./] }), 'id=1&other=2')).toBe('id=1');
});

describe('refusals', () => {
  test.each<[input: unknown, path: string, code: string]>([
    ['nmae=a', 'nmae', 'UNKNOWN_KEY'],
    ['constructor=1', 'constructor', 'UNKNOWN_KEY'],
    ['__proto__[x]=1', '__proto__', 'UNKNOWN_KEY'],
    [JSON.parse('{"__proto__":{"x":1}}'), '__proto__', 'UNKNOWN_KEY'],
    ['attrs.size=1', 'attrs.size', 'UNKNOWN_KEY'],
    ['or[0][nmae]=a', 'or[0][nmae]', 'UNKNOWN_KEY'],
    ['or[0][limit]=1', 'or[0][limit]', 'UNKNOWN_KEY'],
    ['orders[some][name]=a', 'orders[some][name]', 'UNKNOWN_KEY'],
    ['name[like]=a', 'name[like]', 'UNKNOWN_OPERATOR'],
    ['id[contains]=1', 'id[contains]', 'UNKNOWN_OPERATOR'],
    ['tags=1', 'tags', 'UNKNOWN_OPERATOR'],
    ['orders[country]=DE', 'orders[country]', 'UNKNOWN_OPERATOR'],
    ['id=1.5', 'id', 'INVALID_VALUE'],
    ['id=0x10', 'id', 'INVALID_VALUE'],
    ['id=1,2', 'id', 'INVALID_VALUE'],
    ['id=undefined', 'id', 'INVALID_VALUE'],
    ['id[in]=1,x', 'id[in]', 'INVALID_VALUE'],
    ['price=1,5', 'price', 'INVALID_VALUE'],
    ['price=NaN', 'price', 'INVALID_VALUE'],
    [{ id: 2 ** 53 + 2 }, 'id', 'INVALID_VALUE'],
    ['name=%00', 'name', 'INVALID_VALUE'],
    [{ name: '\ud800' }, 'name', 'INVALID_VALUE'],
    ['name[in]="a,b', 'name[in]', 'INVALID_VALUE'],
    ['name[null]=maybe', 'name[null]', 'INVALID_VALUE'],
    ['status=gone', 'status', 'INVALID_VALUE'],
    ['sale=2', 'sale', 'INVALID_VALUE'],
    ['code=123', 'code', 'INVALID_VALUE'],
    ['launch=03/04/2024', 'launch', 'INVALID_VALUE'],
    ['launch=2023-02-29', 'launch', 'INVALID_VALUE'],
    ['created[gt]=2024-03-10T25:00:00Z', 'created[gt]', 'INVALID_VALUE'],
    ['created[gt]=1710000000', 'created[gt]', 'INVALID_VALUE'],
    ['sort=password', 'sort', 'INVALID_VALUE'],
    ['sort=name;drop', 'sort', 'INVALID_VALUE'],
    ['sort=status', 'sort', 'INVALID_VALUE'],
    ['fields=price', 'fields', 'INVALID_VALUE'],
    ['facets=name', 'facets', 'INVALID_VALUE'],
    ['count=maybe', 'count', 'INVALID_VALUE'],
    ['limit=-1', 'limit', 'INVALID_VALUE'],
    ['limit=101', 'limit', 'INVALID_VALUE'],
    ['page=0', 'page', 'INVALID_VALUE'],
    ['offset=-1', 'offset', 'INVALID_VALUE'],
    ['offset=99999999999999999999', 'offset', 'INVALID_VALUE'],
    ['after=abc', 'after', 'INVALID_CURSOR'],
    ['name=%FF', 'name', 'MALFORMED'],
    [{ id: [] }, 'id', 'INVALID_VALUE'],
    [{ id: [null] }, 'id', 'INVALID_VALUE'],
    ['price[lt]=1&price[lt]=2', 'price[lt]', 'CONFLICT'],
    ['sort=name,-name', 'sort', 'CONFLICT'],
  ])('%j is refused at %s as %s', (input, path, code) => {
    expect(faultsOf(input)).toEqual([[expect.stringContaining(path), code]]);
    expect({}).not.toHaveProperty('x');
  });

  test.each<[input: unknown, name: string]>([
    ['page=2&offset=5', 'offset'],
    ['limit=5&limit=6', 'limit'],
    ['limit[gt]=5', 'limit'],
    ['price[lte=50', 'price'],
    ['price[lte]x=50', 'price'],
    ['price[lte][gt]=50', 'price'],
    ['price%255Blte%255D=50', 'price'],
    ['price>=50', 'price'],
    ['price>50', 'price'],
    ['name=a&amp;id=1', 'amp;id'],
    ['or=a', 'or'],
    ['or[][name]=a&or[][id]=1', 'or'],
    ['orders=DE', 'orders'],
    ['attrs=red', 'attrs'],
  ])('%j is refused by the name %s', (input, name) => {
    expect(errorOf(input).message).toContain(name);
  });

  test('an ignored key is no fault, whatever it holds', () => {
    const lenient = defineSearch({ ...definition, ignore: ['utm_source'] });
    expect(lenient.parse('utm_source=a&utm_source[x]=b&name=a')).toEqual(lenient.parse('name=a'));
    expect(faultsOf('utm_medium=a', lenient)).toEqual([['utm_medium', 'UNKNOWN_KEY']]);
  });
});

describe('a refusal names the key, and what could stand there', () => {
  const FIELDS = 'id, name, tags, attrs, orders';

  testIssues(search, 'UNKNOWN_KEY', [
    [
      'an unknown key, and offers fields, controls and groups',
      'zzz=1',
      'zzz',
      `${FIELDS}, sort, limit, page, offset, after, before, fields, count, facets, and, or, not`,
    ],
    ['an unknown key in a group, and offers no controls', 'not[zzz]=1', 'not[zzz]', `${FIELDS}, and, or, not`],
    ['an unknown list once, without its indexes', 'zzz[12]=1&zzz[13]=1', 'zzz'],
    ['an unknown key with an index inside it', 'zzz[1][a]=1', 'zzz[1][a]'],
    ['an unknown key with no equals sign', 'zzz', 'zzz'],
    ['a comparison written as >=', 'id>=', 'id>', /did you mean id\b/i],
    ['a JSON field with no key', 'attrs=1', 'attrs', 'attrs.key', 'box'],
    ['a misspelt JSON key', 'attrs.box.widht=1', 'attrs.box.widht', 'attrs.box.key', /did you mean width/i],
  ]);

  testIssues(search, 'MALFORMED', [
    ['a key with no name', '[id]=1', '[id]', 'name[operator]'],
    ['a bracket that is never opened', 'id]=1', 'id]', 'brackets'],
    ['a bracket that is never closed', 'sort[=1', 'sort[', 'brackets'],
    ['a key that ends in a dot', 'id[gt].=1', 'id[gt].', 'name[operator]'],
    ['a value in place of the filters of not', 'not=1', 'not', 'group', FIELDS],
    ['an empty set of filters on related rows', { orders: { none: {} } }, 'orders[none]'],
    ['a value in place of the members of or', 'or=1', 'or', 'or[0]'],
    ['a member whose number starts with a letter', 'and[x1][id]=1', 'and[x1][id]', 'and[0]'],
    ['a member whose number ends in a letter', 'and[1x][id]=1', 'and[1x][id]', 'and[0]'],
  ]);

  testIssues(search, 'UNKNOWN_OPERATOR', [
    [
      'a text operator on a JSON number',
      'attrs.box.width[contains]=1',
      'attrs.box.width[contains]',
      'eq, ne, lt, lte, gt, gte, in, notIn, null',
    ],
    [
      'a quantifier other than some and none',
      'orders[all][total]=1',
      'orders[all][total]',
      'orders[some]',
      'orders[none]',
    ],
    ['an array field with no operator', 'tags=a', 'tags', 'has, hasAny, hasAll, null'],
    ['an index in place of an operator', 'tags[0]=a', 'tags', 'has, hasAny, hasAll, null'],
    ['a misspelt operator', 'tags[hsa]=a', 'tags[hsa]', /did you mean has\b/i],
    ['a misspelt operator, without the index after it', 'tags[hsa][0]=a', 'tags[hsa]', /did you mean has\b/i],
  ]);

  testIssues(search, 'INVALID_VALUE', [
    ['a bad item of a list, by its index', 'id[12]=x', 'id[12]', 'whole number'],
    ['a key after an operator that only ends in a digit', 'name[lt][a1]=a', 'name[lt][a1]', 'operator', 'keys'],
    ['a key after an operator that only starts with a digit', 'name[lt][1a]=a', 'name[lt][1a]', 'operator', 'keys'],
  ]);

  testIssues(search, 'CONFLICT', [
    ['two values for an operator that takes one', 'name[lt]=a&name[lt]=b', 'name[lt]', 'one value', 'and[', 'or['],
  ]);
});
