import qs from 'qs';
import { sql, SqlweaveError } from 'sqlweave';
import { defineSearch, field, SearchError } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { untyped } from '../../core/support.js';

const definition = {
  select: { id: sql<number>`id`, name: sql<string>`name` },
  from: sql`products`,
  fields: {
    id: field.integer('id'),
    name: field.text('name', { sort: true }),
    price: field.decimal('price', { sort: true }),
    status: field.enum('status', ['draft', 'live'], { facet: true }),
    sale: field.boolean('sale', { facet: true }),
    code: field.uuid('code'),
    launch: field.date('launch'),
    created: field.timestamp('created'),
    tags: field.array('tags', 'text', { operators: ['has'] }),
    attrs: field.json('attrs', { color: 'text', weight: 'decimal' }),
    orders: field.many({
      from: sql`orders o`,
      on: sql`o.product_id = id`,
      fields: { country: field.text('o.country') },
    }),
    q: field.fullText('doc', { config: 'english', sort: true }),
  },
  key: ['id'],
  limit: { default: 20, max: 100 },
} as const;
const products = defineSearch(definition);

/** What a request means: its query, and the controls that the query doesn't show. */
function meaningOf(input: unknown) {
  const request = products.parse(untyped(input));
  const { text, values } = products.query(request);
  return { text, values, spelling: products.stringify(request) };
}

function errorOf(input: unknown, search: { parse(input: never): unknown } = products): SearchError {
  try {
    search.parse(untyped(input));
  } catch (error) {
    if (error instanceof SearchError) return error;
    throw error;
  }
  throw new Error('The request was accepted.');
}

const faultsOf = (...args: Parameters<typeof errorOf>) => errorOf(...args).issues.map(({ path, code }) => [path, code]);
const repeat = (count: number, make: (index: number) => string) => Array.from({ length: count }, (_, n) => make(n));

describe('input forms', () => {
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
    [
      'a flat object',
      { name: ['a', 'b'], 'price[lte]': '50', 'or[0][sale]': 'true', 'or[1][id][gt]': '3', ...controls },
    ],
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
});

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

  test('a renamed control word answers to its new name only', () => {
    const renamed = defineSearch({ ...definition, parameters: { limit: 'per_page' } });
    const request = renamed.parse('per_page=5');
    expect(renamed.query(request).values).toEqual(meaningOf('limit=5').values);
    expect(renamed.stringify(request)).toBe('per_page=5');
    expect(faultsOf('limit=5', renamed)).toEqual([['limit', 'UNKNOWN_KEY']]);
    expect(faultsOf('per_page=x', renamed)).toEqual([['per_page', 'INVALID_VALUE']]);
  });
});

describe('SearchError', () => {
  const input = 'nmae=a&id=hunter2&price[lte]=1,5&limit=0x1';

  test('is one SqlweaveError that lists every fault, and holds no value', () => {
    const error = errorOf(input);
    expect(error).toBeInstanceOf(SqlweaveError);
    expect(error).toMatchObject({ name: 'SearchError', code: 'INVALID_REQUEST', status: 400 });
    expect(error.issues.map(({ path }) => path).sort()).toEqual(['id', 'limit', 'nmae', 'price[lte]']);
    expect(error.message + JSON.stringify(error)).not.toContain('hunter2');
  });

  test('does not claim other errors', () => {
    expect(new SqlweaveError('INVALID_VALUE', 'x')).not.toBeInstanceOf(SearchError);
  });

  test.each([
    ['nmae=a', 'name'],
    ['Price=1', 'price'],
    ['limt=1', 'limit'],
    ['attrs.colour=red', 'color'],
    ['name[startswith]=a', 'startsWith'],
    ['sort=prise', 'price'],
    ['orders[some][contry]=DE', 'country'],
  ])('for %s offers %s', (misspelt, nearest) => {
    expect(errorOf(misspelt).issues[0]?.message).toMatch(new RegExp(`did you mean \\S*${nearest}`, 'i'));
  });

  test('offers nothing for a name that is near none', () => {
    expect(errorOf('zzzzzzzz=1').message).not.toMatch(/did you mean/i);
  });

  test('gives problem details, as JSON and as a Response', async () => {
    const error = errorOf(input);
    const problem: unknown = JSON.parse(JSON.stringify(error));
    expect(problem).toMatchObject({
      status: 400,
      title: expect.any(String),
      detail: expect.any(String),
      issues: error.issues,
    });
    const response = error.getResponse();
    expect([response.status, response.headers.get('content-type')]).toEqual([400, 'application/problem+json']);
    expect(await response.json()).toEqual(problem);
  });
});

describe('limits', () => {
  const ofBytes = (size: number) => `name=${'a'.repeat(size - 5)}`;
  const ofValues = (count: number) => `id[in]=${repeat(count, String)}`;
  const ofRepeats = (count: number) => repeat(count, (n) => `id=${n}`).join('&');
  const ofConditions = (count: number) => repeat(count, (n) => `or[${n}][id]=${n}`).join('&');
  const ofLevels = (count: number) => `not${'[not]'.repeat(count - 1)}[id]=1`;
  const ofNestedLevels = (count: number) => repeat(count, String).reduce<object>((not) => ({ not }), { id: 1 });
  const tight = defineSearch({ ...definition, limits: { bytes: 200, values: 3, conditions: 4, depth: 2 } });

  describe.each([
    { name: 'bytes', make: ofBytes, usual: 2 ** 20, lowered: 200 },
    { name: 'values in a list', make: ofValues, usual: 10_000, lowered: 3 },
    { name: 'repeats of a key', make: ofRepeats, usual: 10_000, lowered: 3 },
    { name: 'values in an array', make: (count: number) => ({ id: repeat(count, String) }), usual: 10_000, lowered: 3 },
    { name: 'conditions', make: ofConditions, usual: 100, lowered: 4 },
    { name: 'levels', make: ofLevels, usual: 5, lowered: 2 },
    { name: 'levels of a body', make: ofNestedLevels, usual: 5, lowered: 2 },
  ])('$name', ({ make, usual, lowered }) => {
    test.each([
      ['by default', products, usual],
      ['as the definition says', tight, lowered],
    ])('%s', (_name, search, limit) => {
      expect(() => search.parse(untyped(make(limit)))).not.toThrow();
      expect(faultsOf(make(limit + 1), search)).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]);
    });
  });

  test.each<[string, unknown]>([
    ['text of two bytes a letter', `name=${'ø'.repeat(150)}`],
    ['a body', { name: 'a'.repeat(300) }],
    ['URLSearchParams', new URLSearchParams(ofBytes(300))],
  ])('the size of %s counts', (_name, input) => {
    expect(faultsOf(input, tight)).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]);
  });

  test.each(
    [ofBytes(2 ** 20 + 1), ofValues(10_001), ofConditions(101), ofLevels(6)].map((text, n) => [n, text] as const),
  )('what follows excess %i is not read', (_index, text) =>
    expect(faultsOf(`${text}&price=x`)).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]),
  );

  test('a body nested too deeply for the stack is refused', () => {
    expect(faultsOf(ofNestedLevels(100_000))).toEqual([[expect.any(String), 'LIMIT_EXCEEDED']]);
  });

  test('the reply to a flood of faults is smaller than the flood', () => {
    const flood = repeat(50_000, (n) => `key${n}=1`).join('&');
    expect(JSON.stringify(errorOf(flood)).length).toBeLessThan(flood.length);
  });
});
