import qs from 'qs';
import { expect, test } from 'vitest';
import { expectRefusal, untyped } from '../../core/support.js';
import { spellingOf, testIssues } from '../outcomes.js';
import { errorOf, meaningOf, search } from './rig.js';

const text = 'name=a&name=b&price[lte]=50&or[0][sale]=true&or[1][id][gt]=3&sort=-price,name&limit=5&count=true';
const controls = { sort: '-price,name', limit: '5', count: 'true' };
const body = {
  name: ['a', 'b'],
  price: { lte: 50 },
  or: [{ sale: true }, { id: { gt: 3 } }],
  sort: ['-price', 'name'],
  limit: 5,
  count: true,
};

test('the query string gives every filter and control', () => {
  expect(meaningOf(text).values.flat().map(String)).toEqual(expect.arrayContaining(['a', 'b', '50', 'true', '3']));
  expect(Object.keys(qs.parse(meaningOf(text).spelling)).sort()).toEqual(Object.keys(body).sort());
});

test.each<[string, unknown]>([
  ['a leading ?', `?${text}`],
  ['a path', `/products?${text}`],
  ['a path with a fragment', `/products?${text}#top`],
  ['the text of a URL', `http://localhost/products?${text}#top`],
  ['a URL', new URL(`http://localhost/products?${text}#top`)],
  ['a Request', new Request(`http://localhost/products?${text}`)],
  ['URLSearchParams', new URLSearchParams(text)],
  ['a flat object', { name: ['a', 'b'], 'price[lte]': '50', 'or[0][sale]': 'true', 'or[1][id][gt]': '3', ...controls }],
  ['a nested object', qs.parse(text)],
  ['an object without a prototype', qs.parse(text, { plainObjects: true })],
  ['objects with keys 0, 1, …', { ...body, name: { ...body.name }, or: { ...body.or } }],
  ['a JSON body', body],
  ['a body with undefined members', { ...body, id: undefined, page: undefined }],
  ...(['indices', 'brackets', 'repeat'] as const).map((arrayFormat): [string, unknown] => [
    `lists that qs writes as ${arrayFormat}`,
    qs.stringify({ ...body, or: { ...body.or } }, { arrayFormat }),
  ]),
])('%s reads as the query string does', (_name, input) => {
  expect(meaningOf(input)).toEqual(meaningOf(text));
});

test.each<unknown>(['?', '/products', '/products?', '&&', new URL('http://localhost/'), new URLSearchParams(), {}])(
  '%s is the empty request',
  (input) => expect(meaningOf(input)).toEqual(meaningOf('')),
);

test.each([[null], [1], [true], [[{ name: 'a' }]]])('a JSON body of %j is refused', (input) => {
  expect(errorOf(input).status).toBe(400);
});

test.each<[behaviour: string, input: unknown, tidy: string]>([
  ['a percent sign that starts no escape is text', 'name=%4x%41%', 'name=%4xA%'],
  ['a query string may hold /, ? and #', 'name=/a?b#c', 'name=/a?b#c'],
  ["a URL's scheme may be in capitals, and its fragment is cut off", 'HTTPS://localhost/?id=1#?id=2', 'id=1'],
  ["a ? in a path's fragment starts no query", '/path#?id=2', ''],
  [
    'empty controls, null and undefined in a body are left out',
    { sort: [], fields: {}, id: null, name: undefined },
    '',
  ],
  [
    'a body may hold bigints, safe integers and booleans',
    { id: [1n, 2 ** 53 - 1], name: true },
    'id=1&id=9007199254740991&name=true',
  ],
  ['a Date in a body is read as its ISO text', { name: new Date(0) }, 'name=1970-01-01T00:00:00.000Z'],
  ['an instance of a class is read by its keys', Object.assign(new (class Query {})(), { id: 1 }), 'id=1'],
  [
    "Node's request is read by its URL, not its body",
    Object.assign(new (class IncomingMessage {})(), { url: '/?id=1', body: { id: 2 } }),
    'id=1',
  ],
])('%s', (_name, input, tidy) => {
  expect(spellingOf(search, input)).toBe(tidy);
});

test('a form is read like a query string', () => {
  const form = new FormData();
  form.append('id', '1');
  form.append('id', '2');
  expect(spellingOf(search, form)).toBe('id=1&id=2');
});

testIssues(search, 'MALFORMED', [
  ['a number as the request', 7, '', 'a number', 'query string'],
  ['a Request with a body', new Request('http://localhost/', { method: 'POST', body: '{}' }), '', 'URL', 'body'],
  ['escapes in a value that are not UTF-8', 'name=%FF', 'name', 'UTF-8', '%25'],
]);

testIssues(search, 'UNKNOWN_KEY', [
  ['escapes in a key that are not UTF-8, as an unknown key', '%FF=1', '%FF'],
  ["a plain object's url, as an unknown key", { url: '/?id=1' }, 'url'],
  [
    'the url of an object with no prototype, as an unknown key',
    Object.assign(Object.create(null), { url: '/?id=1' }),
    'url',
  ],
]);

testIssues(search, 'INVALID_VALUE', [
  ['null after an operator', { name: { ne: null } }, 'name[ne]', 'null operator'],
  ['null in a list', { name: [null] }, 'name[0]', 'null operator'],
  ['an empty list', { 'name[in]': [] }, 'name[in]', 'empty'],
  ['NaN', { id: NaN }, 'id', 'number', 'string'],
  ['an invalid Date', { name: new Date(NaN) }, 'name', 'Date'],
  ['a Map', { name: new Map() }, 'name', 'Map'],
]);

test("a forgotten await is not the client's fault", () => {
  expectRefusal(() => search.parse(Promise.resolve({})), 'INVALID_VALUE', 'parse()', 'promise', /await/i);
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

test('an unknown option of parse() is refused', () => {
  expectRefusal(() => search.parse('', untyped({ zone: 'UTC' })), 'INVALID_VALUE', 'parse()', '`zone`', 'timeZone');
});
