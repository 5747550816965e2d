import { sql } from 'sqlweave';
import { field, SearchError } from 'sqlweave/search';
import { expect, test } from 'vitest';
import { refusalOf } from './catalog.js';
import { id, outcomeOf, searchOf, spellingOf } from './outcomes.js';

const fields = {
  name: field.text('name', { sort: true, operators: ['eq', 'ne', 'lt', 'in'] }),
  tags: field.array('tags', 'text', { facet: true }),
  attrs: field.json('attrs', { box: { width: 'integer' } }, { sort: true }),
  orders: field.many({ from: sql`o`, on: sql`o.t = t.id`, fields: { total: id } }),
};
const select = { id: sql`id`, name: sql`name` };
const search = searchOf(fields, { select, ignore: ['_', 'utm.source', /^ga_/] });

test.each<[input: unknown, tidy: string]>([
  ['attrs[box][width]=1', 'attrs.box.width=1'],
  ['attrs[box].width[gt]=1', 'attrs.box.width[gt]=1'],
  ['not[attrs.box.width]=1', 'not[attrs.box.width]=1'],
  ['or[10][id]=1&or[010][name]=a&or[2][id]=2', 'or[0][id]=1&or[0][name]=a&or[1][id]=2'],
  ['and[0][orders][none][total]=1', 'and[0][orders][none][total]=1'],
  ['name[in][12]=a,b', 'name[in]="a,b"'],
  ['name[lt]=a&name[lt]=a', 'name[lt]=a'],
  ['name[ne]=a&name[ne]=b', 'name[ne]=a&name[ne]=b'],
  ['tags[hasAll]=a,b&tags[hasAny]=c,d', 'tags[hasAll]=a,b&tags[hasAny]=c,d'],
  ['_=1&_[a]=1&utm.source=a&ga_x[=1&id=1', 'id=1'],
  ['sort[0]=name&sort[1]=name, -attrs.box.width,id', 'sort=name,-attrs.box.width,id'],
  ['fields=name , id,name&facets=tags,tags', 'fields=name,id&facets=tags'],
  ['limit=%2B100&limit=100&offset=0&count=no&page=%20', 'limit=100&offset=0'],
  ['page=90071992547409', 'page=90071992547409'],
  ['offset=9007199254740991', 'offset=9007199254740991'],
  ['unknown=&id', ''],
  ['fields[]=name', 'fields=name'],
  ['name=%4x%41%', 'name=%4xA%'],
  ['name=/a?b#c', 'name=/a?b#c'],
  ['HTTPS://localhost/?id=1#?id=2', 'id=1'],
  ['/path#?id=2', ''],
  [{ sort: [], fields: {}, id: null, name: undefined }, ''],
  [{ id: [1n, 2 ** 53 - 1], name: true }, 'id=1&id=9007199254740991&name=true'],
  [{ name: new Date(0) }, 'name=1970-01-01T00:00:00.000Z'],
  [{ 'name[in]': ['a,b', 'c'] }, 'name[in]=a,b,c'],
  [{ or: { 0: { '[name][lt]': 'a', 'id[gt]': 1 } } }, 'or[0][name][lt]=a&or[0][id][gt]=1'],
  [Object.assign(new (class Query {})(), { id: 1 }), 'id=1'],
  [Object.assign(new (class IncomingMessage {})(), { url: '/?id=1', body: { id: 2 } }), 'id=1'],
])('input %# reads as its tidy spelling', (input, tidy) => {
  expect(spellingOf(search, input)).toBe(tidy);
});

test('a form is read like a query string', () => {
  const form = new FormData();
  form.append('id', '1');
  form.append('id', '2');
  expect(spellingOf(search, form)).toBe('id=1&id=2');
});

test('a link keeps brackets, commas and colons, and escapes the rest', () => {
  expect(search.stringify(search.parse({ name: { in: ['a:b', '[&]'] } }))).toBe('name[in]=a:b,%5B%26%5D');
});

test.each<[input: unknown, refusal: string]>([
  [
    'zzz=1',
    'UNKNOWN_KEY zzz: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  ['not[zzz]=1', 'UNKNOWN_KEY not[zzz]: Not a known key. Use one of: id, name, tags, attrs, orders, and, or, not.'],
  [
    'zzz[12]=1&zzz[13]=1',
    'UNKNOWN_KEY zzz: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  [
    'zzz[1][a]=1',
    'UNKNOWN_KEY zzz[1][a]: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  ['id[12]=x', 'INVALID_VALUE id[12]: Expected a whole number, such as 42, with no separators.'],
  [
    'zzz',
    'UNKNOWN_KEY zzz: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  ['id>=', 'UNKNOWN_KEY id>: Not a known key. Did you mean id?'],
  ['[id]=1', 'MALFORMED [id]: The key has no name, or its brackets do not pair up. Write it as name[operator].'],
  ['id]=1', 'MALFORMED id]: The key has no name, or its brackets do not pair up. Write it as name[operator].'],
  ['id[gt].=1', 'MALFORMED id[gt].: The key has no name, or its brackets do not pair up. Write it as name[operator].'],
  ['sort[=1', 'MALFORMED sort[: The key has no name, or its brackets do not pair up. Write it as name[operator].'],
  [
    'not=1',
    'MALFORMED not: A group holds filters. Add a field in brackets. Use one of: id, name, tags, attrs, orders.',
  ],
  ['or=1', 'MALFORMED or: Number each member of the group, as in or[0][…] and or[1][…].'],
  ['and[x1][id]=1', 'MALFORMED and[x1][id]: Number each member of the group, as in and[0][…] and and[1][…].'],
  ['and[1x][id]=1', 'MALFORMED and[1x][id]: Number each member of the group, as in and[0][…] and and[1][…].'],
  ['attrs=1', 'UNKNOWN_KEY attrs: Name a key that attrs has, as attrs.key. Use one of: box.'],
  [
    'attrs.box.widht=1',
    'UNKNOWN_KEY attrs.box.widht: Name a key that attrs.box has, as attrs.box.key. Did you mean width?',
  ],
  [
    'attrs.box.width[contains]=1',
    'UNKNOWN_OPERATOR attrs.box.width[contains]: This field lacks that operator. Use one of: eq, ne, lt, lte, gt, gte, in, notIn, null.',
  ],
  [
    'orders[all][total]=1',
    'UNKNOWN_OPERATOR orders[all][total]: Say which related rows must match: orders[some][…] or orders[none][…].',
  ],
  ['tags=a', 'UNKNOWN_OPERATOR tags: This field lacks that operator. Use one of: has, hasAny, hasAll, null.'],
  ['tags[0]=a', 'UNKNOWN_OPERATOR tags: This field lacks that operator. Use one of: has, hasAny, hasAll, null.'],
  ['tags[hsa]=a', 'UNKNOWN_OPERATOR tags[hsa]: This field lacks that operator. Did you mean has?'],
  ['tags[hsa][0]=a', 'UNKNOWN_OPERATOR tags[hsa]: This field lacks that operator. Did you mean has?'],
  ['name[lt][a1]=a', 'INVALID_VALUE name[lt][a1]: Expected a value after the operator, not more keys.'],
  ['name[lt][1a]=a', 'INVALID_VALUE name[lt][1a]: Expected a value after the operator, not more keys.'],
  [
    'name[lt]=a&name[lt]=b',
    'CONFLICT name[lt]: lt takes one value, and got several. Give one, or put each in a member of and[…] or or[…].',
  ],
  ['limit[gt]=1', 'INVALID_VALUE limit[gt]: Expected a plain value, not more keys.'],
  ['limit=0', 'INVALID_VALUE limit: Expected a whole number from 1 to 100.'],
  ['limit=1x', 'INVALID_VALUE limit: Expected a whole number from 1 to 100.'],
  ['offset=x1', 'INVALID_VALUE offset: Expected a whole number from 0.'],
  ['offset=1e3', 'INVALID_VALUE offset: Expected a whole number from 0.'],
  ['page=0', 'INVALID_VALUE page: Expected a whole number from 1.'],
  ['page=90071992547410', 'INVALID_VALUE page: Expected a whole number from 1 to 90071992547409.'],
  ['limit=5&limit=6', 'CONFLICT limit: It is given twice, with different values. Give one.'],
  ['page=2&limit=5&offset=1', 'CONFLICT offset: Give only one of: page, offset, after, before.'],
  [
    'sort=tags',
    'INVALID_VALUE sort: It names a field that cannot be sorted by. Use one of: id, name, attrs.box.width.',
  ],
  [
    'sort=orders',
    'INVALID_VALUE sort: It names a field that cannot be sorted by. Use one of: id, name, attrs.box.width.',
  ],
  [
    'sort=attrs',
    'INVALID_VALUE sort: It names a field that cannot be sorted by. Use one of: id, name, attrs.box.width.',
  ],
  ['sort=na-me', 'INVALID_VALUE sort: It names a field that cannot be sorted by. Did you mean name?'],
  ['sort=name.id', 'INVALID_VALUE sort: It names a field that cannot be sorted by. Did you mean name?'],
  [
    'sort=zzz.name',
    'INVALID_VALUE sort: It names a field that cannot be sorted by. Use one of: id, name, attrs.box.width.',
  ],
  ['sort=name,-name', 'CONFLICT sort: It sorts by name in both directions. Choose one.'],
  ['facets=id', 'INVALID_VALUE facets: It names a field that has no value counts. Use one of: tags.'],
  ['fields=nmae', 'INVALID_VALUE fields: It names a field that rows do not have. Did you mean name?'],
  [
    'name=%FF',
    'MALFORMED name: The percent-escapes are not UTF-8. Encode the text as UTF-8, and a percent sign as %25.',
  ],
  [
    '%FF=1',
    'UNKNOWN_KEY %FF: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  [{ name: { ne: null } }, 'INVALID_VALUE name[ne]: null is no value to compare with. Use the null operator.'],
  [{ name: [null] }, 'INVALID_VALUE name[0]: null is no value to compare with. Use the null operator.'],
  [
    { 'name[in]': [] },
    'INVALID_VALUE name[in]: The list or object is empty. Give at least one value, or leave the key out.',
  ],
  [{ id: NaN }, 'INVALID_VALUE id: The number is too large to be exact, or is no number. Send it as a string.'],
  [{ name: new Date(NaN) }, 'INVALID_VALUE name: Got a Date that is no value. Send text, a number or a boolean.'],
  [{ name: new Map() }, 'INVALID_VALUE name: Got a Map that is no value. Send text, a number or a boolean.'],
  [
    { url: '/?id=1' },
    'UNKNOWN_KEY url: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  [
    Object.assign(Object.create(null), { url: '/?id=1' }),
    'UNKNOWN_KEY url: Not a known key. Use one of: id, name, tags, attrs, orders, sort, limit, page, offset, after, before, fields, count, facets, and, or, not.',
  ],
  [7, 'MALFORMED The request is a number. Send a query string or a JSON object.'],
  [
    new Request('http://localhost/', { method: 'POST', body: '{}' }),
    'MALFORMED The filters of this search go in the URL. Send no body.',
  ],
  [Promise.resolve(''), 'INVALID_VALUE parse(): got a promise. Await it first.'],
])('input %# is refused with its cause and remedy', (input, refusal) => {
  expect(spellingOf(search, input)).toBe(refusal);
});

const tight = searchOf(
  { ...fields, q: field.fullText('q') },
  { limits: { bytes: 40, values: 2, conditions: 2, depth: 1 } },
);
const cycle: Record<string, unknown> = {};
cycle.a = cycle;

test.each<[input: unknown, outcome: string]>([
  [`name=${'a'.repeat(36)}`, 'LIMIT_EXCEEDED The request is too large. Keep it to 40 bytes.'],
  [{ name: 'a'.repeat(34) }, `name=${'a'.repeat(34)}`],
  [{ name: 'a'.repeat(35) }, 'LIMIT_EXCEEDED The request is too large. Keep it to 40 bytes.'],
  [{ name: 'ø'.repeat(17) }, `name=${'ø'.repeat(17)}`],
  [{ name: 'ø'.repeat(18) }, 'LIMIT_EXCEEDED The request is too large. Keep it to 40 bytes.'],
  [{ name: { lt: 'a'.repeat(30) } }, `name[lt]=${'a'.repeat(30)}`],
  [{ name: { lt: 'a'.repeat(31) } }, 'LIMIT_EXCEEDED The request is too large. Keep it to 40 bytes.'],
  ['id[in]=1,1,1', 'LIMIT_EXCEEDED id[in]: The list is too long. Keep it to 2 values.'],
  ['q=a&q=b&q=c', 'LIMIT_EXCEEDED q: The list is too long. Keep it to 2 values.'],
  ['id=1&q=a&q=b', 'LIMIT_EXCEEDED q: There are too many conditions. Keep to 2.'],
  ['id[in]=1,2&name=a', 'id[in]=1,2&name=a'],
  ['not[not][id]=1', 'LIMIT_EXCEEDED not[not][id]: The groups are nested too deeply. Keep to 1 levels.'],
])('input %# meets the limits that were set', (input, outcome) => {
  expect(spellingOf(tight, input)).toBe(outcome);
});

test('an object that holds itself is refused as too deep', async () => {
  const { issues } = await refusalOf(() => search.parse(cycle));
  expect(issues).toEqual([
    { path: `a${'[a]'.repeat(27)}`, code: 'LIMIT_EXCEEDED', message: expect.stringContaining('nested') },
  ]);
});

test('a key may have 2,000 characters, and is shown cut', () => {
  expect(spellingOf(search, `ga_${'k'.repeat(1997)}=1`)).toBe('');
  expect(spellingOf(search, `ga_${'k'.repeat(1998)}=1`)).toBe(
    `LIMIT_EXCEEDED ga_${'k'.repeat(197)}…: The key is too long. Keep it to 2000 characters.`,
  );
  expect(spellingOf(search, `${'k'.repeat(200)}=1`)).toContain(` ${'k'.repeat(200)}: `);
});

test('a key is shown without control characters', async () => {
  expect((await refusalOf(() => search.parse({ 'a\n\ud800b': 1 }))).issues[0]?.path).toBe('a\ufffd\ufffdb');
});

test('each fault is listed once, and at most 100 are', async () => {
  const pathsOf = async (input: string) => (await refusalOf(() => search.parse(input))).issues.map(({ path }) => path);
  expect(await pathsOf('id=x&id=y&id=99999999999999999999&id[gt]=x')).toEqual(['id', 'id', 'id[gt]']);
  expect(await pathsOf(Array.from({ length: 150 }, (_, n) => `k${n}=1`).join('&'))).toHaveLength(100);
});

test('what a getter of the input throws is not the client’s fault', () => {
  const error = new RangeError('own');
  const input = Object.defineProperty({}, 'id', {
    enumerable: true,
    get: () => {
      throw error;
    },
  });
  expect(() => search.parse(input)).toThrow(error);
});

test('a refusal is a problem of RFC 9457, and known to another copy of the package', async () => {
  const error = await refusalOf(() => search.parse('id=x&limit=x'));
  expect(error.toJSON()).toEqual({
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    detail: error.message,
    issues: error.issues,
  });
  expect(error.message).toBe(error.issues.map(({ path, message }) => `${path}: ${message}`).join(' '));
  expect({ [Symbol.for('sqlweave.error.SearchError')]: true }).toBeInstanceOf(SearchError);
});

test.each<[given: string, labels: string[], offer: string]>([
  ['ab', ['ba'], 'Did you mean ba?'],
  ['ab', ['cd'], 'Use one of: cd.'],
  ['a', ['b'], 'Use one of: b.'],
  ['abc', ['xbc', 'axc'], 'Did you mean xbc?'],
  ['abc', ['xyc'], 'Use one of: xyc.'],
  ['abc', ['bc'], 'Did you mean bc?'],
  ['abc', ['xabc'], 'Did you mean xabc?'],
  ['abc', ['abcx'], 'Did you mean abcx?'],
  ['abcd', ['abxa', 'xacd', 'bxcd', 'ac'], 'Use one of: abxa, xacd, bxcd, ac.'],
  ['ABCDEF', ['abcdxy', 'abcdex'], 'Did you mean abcdex?'],
  ['abcdef', ['BADCEF'], 'Did you mean BADCEF?'],
  ['abcdef', ['abcxyz', 'abc'], 'Use one of: abcxyz, abc.'],
  ['?', [...'abcdefghijklmnopqrst'], 'Use one of: a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t.'],
  ['?', [...'abcdefghijklmnopqrstu'], 'Use one of: a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, …'],
])('for %j among %j, a refusal says: %s', (given, labels, offer) => {
  expect(spellingOf(searchOf({ e: field.enum('e', labels) }), { e: given })).toBe(
    `INVALID_VALUE e: Not a known value. ${offer}`,
  );
});

test('a list of choices may be empty', () => {
  expect(outcomeOf(() => searchOf().parse('facets=id'))).toContain('This search allows none.');
});

test('a name in `ignore` is a whole name, and never hides a field', () => {
  expect(spellingOf(search, 'my_name=1')).toContain('UNKNOWN_KEY');
  expect(spellingOf(searchOf({}, { ignore: [/./] }), 'id=1&other=2')).toBe('id=1');
});
