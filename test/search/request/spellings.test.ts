import { field } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { expectIssue, searchOf, spellingOf, testIssues } from '../outcomes.js';
import { errorOf, faultsOf, products, repeat } from './rig.js';

const testSpellings = (rows: [input: unknown, tidy: string][]) =>
  test.each(rows)('%j is %s', (input, tidy) => expect(spellingOf(products, input)).toBe(tidy));

describe("JSON:API's keys", () => {
  testSpellings([
    ['filter[name]=Lamp', 'name=Lamp'],
    ['filter%5Bprice%5D%5Blte%5D=50', 'price[lte]=50'],
    ['filter.attrs.color=red', 'attrs.color=red'],
    ['filter[id]=1&id=2', 'id=1&id=2'],
    ['filter[or][0][id]=1&filter[or][1][orders][some][country]=DE', 'or[0][id]=1&or[1][orders][some][country]=DE'],
    ['page[size]=5&page[number]=3', 'limit=5&page=3'],
    ['page[limit]=5&page[offset]=3', 'limit=5&offset=3'],
    [{ filter: { price: { lte: 50 }, id: [1, 2] }, page: { size: 5 } }, 'price[lte]=50&id=1&id=2&limit=5'],
    [{ filter: {}, page: { size: '' } }, ''],
  ]);

  test.each(['after', 'before'] as const)('page[%s] takes a cursor', async (word) => {
    const rows = [{ sqlweave0: '7' }, { sqlweave0: '8' }];
    const { next } = await products.run({ query: async () => ({ rows }) }, products.parse('limit=1'));
    expect(products.parse(`page[${word}]=${next}`)[word]).toBe(next);
    expect(faultsOf(`page[${word}]=x`)).toEqual([[word, 'INVALID_CURSOR']]);
  });

  test('they work beside renamed control words', () => {
    const renamed = searchOf({}, { parameters: { limit: 'per_page', page: 'p' } });
    expect(spellingOf(renamed, 'page[size]=5&page[number]=2')).toBe('per_page=5&p=2');
  });

  test.each([
    ['page[size]=5&limit=6', 'limit', 'CONFLICT'],
    ['page[number]=2&offset=1', 'offset', 'CONFLICT'],
    ['page[size]=101', 'page[size]', 'INVALID_VALUE'],
    ['page[cursor]=1', 'page[cursor]', 'INVALID_VALUE'],
    ['filter=Lamp', 'filter', 'MALFORMED'],
    ['filter[limit]=5', 'filter[limit]', 'UNKNOWN_KEY'],
    ['filter[filter][id]=5', 'filter[filter][id]', 'UNKNOWN_KEY'],
  ])('%s is refused at %s', (input, path, code) => expect(faultsOf(input)).toEqual([[path, code]]));
});

describe('operators', () => {
  testSpellings([
    ['price[LTE]=5', 'price[lte]=5'],
    ['name[startswith]=a', 'name[startsWith]=a'],
    ['id[NOTIN]=1,2', 'id[notIn]=1,2'],
    ['id[neq]=1&id[Ne]=2', 'id[ne]=1&id[ne]=2'],
    ['id[nin]=1,2&id[notIn]=3', 'id[notIn]=1,2,3'],
    ['orders[SOME][country]=DE', 'orders[some][country]=DE'],
  ]);
  testIssues(products, 'UNKNOWN_OPERATOR', [['another name for one that the field lacks', 'tags[nin]=a', 'tags[nin]']]);
  testIssues(products, 'INVALID_VALUE', [['null under neq', { id: { neq: null } }, 'id[neq]', 'null operator']]);
});

describe('sorts', () => {
  testSpellings([
    ['sort=price:desc', 'sort=-price'],
    ['sort=price:ASC, name:Desc', 'sort=price,-name'],
    ['sort=price:desc,-price', 'sort=-price'],
  ]);
  testIssues(products, 'CONFLICT', [
    ['a sign and a word', 'sort=-price:asc', 'sort', 'twice'],
    ['both directions', 'sort=price:asc,price:desc', 'sort', 'both'],
  ]);
  testIssues(products, 'INVALID_VALUE', [['another word', 'sort=price:down', 'sort']]);
});

describe('days', () => {
  testSpellings([
    ['launch=2024-1-5', 'launch=2024-01-05'],
    ['launch[in]=2024-11-5,2024-2-29', 'launch[in]=2024-11-05,2024-02-29'],
    ['created=2024-1-5', 'created=2024-01-05'],
    ['created[lt]=2024-1-5T08:00Z', 'created[lt]=2024-01-05T08:00:00Z'],
  ]);

  test.each(['2023-2-29', '2024-0-5', '2024-1-0', '2024-13-1', '0000-1-1', '24-1-5', '5-1-2024', '2024-001-5'])(
    '%s is refused',
    (day) => {
      for (const key of ['launch', 'created']) expect(faultsOf({ [key]: day })).toEqual([[key, 'INVALID_VALUE']]);
    },
  );
});

describe('the items of a list', () => {
  testSpellings([
    ['name[in]=Acme, Bolt ,+Big Co', 'name[in]=Acme,Bolt,Big Co'],
    ['name[in]=" a " , "b,c"', 'name[in]=" a ","b,c"'],
    ['name[in][]=+a', 'name[in]=" a"'],
    ['name[in]=a,,b,', 'name[in]=a,b'],
    ['name[in]=""', 'name[in]=""'],
    ['name[in][]=', 'name[in]=""'],
    ['name[NIN][0]=&name.nin.1=a', 'name[notIn]="",a'],
    [{ name: { in: [''] } }, 'name[in]=""'],
    [{ attrs: { color: { in: ['', 'red'] } } }, 'attrs.color[in]="",red'],
    ['name[in]=&name[]=&id[in][]=&unknown[in][]=', ''],
  ]);

  test('the empty text is sent to the server', () => {
    expect(products.where(products.parse({ name: { in: [''] } })).values).toEqual(['']);
  });

  test('an array may have the empty text', () => {
    const search = searchOf({ tags: field.array('tags', 'text') });
    expect(spellingOf(search, { tags: { hasAny: [''], hasAll: [''] } })).toBe('tags[hasAny]=""&tags[hasAll]=""');
  });
});

describe('numbers with separators', () => {
  test.each([
    ['id', '1,000'],
    ['id', '1.000'],
    ['id', '1 000'],
    ['id', '1_000'],
    ['id[in]', '10,000'],
    ['id[in]', '5, 1,000,000'],
    ['id[in][]', '1,234'],
    ['price', '1,5'],
    ['price[lte]', '1,234.50'],
    ['price[lte]', '1.234,50'],
    ['price[in]', '9,05'],
    ['price[in]', '1,000.50'],
    ['attrs.weight[in]', '2,000'],
    ['limit', '1,0'],
    ['offset', '1.000'],
  ])('%s=%s is refused', (key, value) => expect(faultsOf({ [key]: value })).toEqual([[key, 'INVALID_VALUE']]));

  testSpellings([
    ['id[in]=1,234', 'id[in]=1,234'],
    ['id[in]=10,0,-0,-7', 'id[in]=10,0,-7'],
    ['price[in]=1,0.5,.25,-0.5', 'price[in]=1,0.5,0.25,-0.5'],
  ]);
});

describe('a suggestion', () => {
  const labelled = (...labels: string[]) => searchOf({ e: field.enum('e', labels) });

  test.each([
    ['inactive', 'active'],
    ['active', 'inactive'],
    ['unpaid', 'paid'],
    ['disabled', 'enabled'],
    ['minPrice', 'maxPrice'],
    ['excluded', 'included'],
    ['nonEmpty', 'empty'],
    ['price_lt', 'price_gt'],
    ['invisible', 'visible'],
  ])('for %s is not %s, which a slip of that gets', (given, opposite) => {
    for (const [search, inputOf] of [
      [labelled(opposite), (name: string) => ({ e: name })],
      [searchOf({ [opposite]: field.text('x') }), (name: string) => ({ [name]: 'a' })],
    ] as const) {
      expect(errorOf(inputOf(given), search).message).not.toContain('Did you mean');
      expect(errorOf(inputOf(`${opposite}x`), search).message).toContain(`Did you mean ${opposite}?`);
    }
  });

  test.each(['lte', 'gt', 'ne', 'nin', 'ltee'])(
    'for the operator %s is not one that the field has instead',
    (given) => {
      const search = searchOf({ n: field.integer('n', { operators: ['eq', 'lt', 'gte', 'in'] }) });
      expect(errorOf(`n[${given}]=1`, search).message).not.toMatch(/Did you mean (?:eq|gte|in)/);
    },
  );

  test('is worked out for the first wrong values only', () => {
    const search = labelled(...repeat(150, (n) => `label number ${n}`));
    const { issues } = errorOf({ e: repeat(100, (n) => `label numbre ${n}`) }, search);
    expect(issues.map(({ message }) => message.includes('Did you mean'))).toEqual([
      true,
      true,
      ...Array(98).fill(false),
    ]);
  });
});

test('a stray percent sign stays, beside escapes', () => {
  expect(products.where(products.parse('name=%%%41%%2%')).values).toEqual(['%%A%%2%']);
  expectIssue(() => products.parse('name=%%ff'), 'MALFORMED', 'name', 'UTF-8');
});
