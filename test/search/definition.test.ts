import { eq, optional, sql, type Fragment } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { describe, expect, test } from 'vitest';
import { codeOf, expectRefusal, testRefusals, untyped } from '../core/support.js';
import { expectIssue, id, many, searchOf } from './outcomes.js';

const define = (changes: object) => () => searchOf({}, changes);

const WORDS = 'sort limit page offset after before fields count facets and or not include filter tz'.split(' ');

const joined = field.text('b.name', { join: sql`left join b on true` });

testRefusals('INVALID_DEFINITION', [
  ['no definition', () => defineSearch(untyped(undefined)), 'defineSearch()', 'object'],
  [
    'an unknown option, and lists the known',
    define({ scopes: sql`true` }),
    'defineSearch()',
    '`scopes`',
    'select, from, join, scope, fields, key, defaultSort, limit, timeZone, parameters, ignore, limits',
  ],
  ['an unknown time zone', define({ timeZone: 'Mars/Base' }), 'timeZone', 'IANA'],
  ['an offset as the time zone', define({ timeZone: '+02:00' }), 'timeZone'],
  ['a string as `ignore`', define({ ignore: 'utm' }), 'ignore', 'array'],
]);

describe('select and from', () => {
  const starred = (select: Fragment) => define({ select, fields: { id, joined } });

  testRefusals('INVALID_DEFINITION', [
    ['a string as `select`', define({ select: 'id' }), 'select', 'a string', 'fragment'],
    ['an absent `select`', define({ select: sql.empty }), 'select', 'absent'],
    ['a `select` with no column', define({ select: {} }), 'select'],
    ['a string as a column, by its key', define({ select: { id: 'id' } }), 'select.id', 'a string', 'fragment'],
    ['a missing `from`', define({ from: undefined }), 'from', 'undefined', 'fragment'],
    ['a string as `from`', define({ from: 't' }), 'from'],
    ['a bare * beside a join, whose columns it would return', starred(sql`*`), 'select', 'join', '.*'],
    ['a bare * after another column', starred(sql`id, *`), 'select', 'join', '.*'],
    ['a bare * before another column', starred(sql`*, id`), 'select', 'join', '.*'],
  ]);

  test.each([sql`t.*`, sql`id * 2`, sql`count(*)`])('%o is no bare star', (select) => {
    expect(() => searchOf({ joined }, { select })).not.toThrow();
  });

  test('a bare star is allowed where no join adds columns', () => {
    expect(() => searchOf({ orders: many({ fields: { joined } }) }, { select: sql`*` })).not.toThrow();
  });
});

describe('fields', () => {
  testRefusals('INVALID_DEFINITION', [
    ['an array of fields', define({ fields: [id] }), 'fields', /array/i, 'object'],
    ['an undefined field', define({ fields: { id, name: undefined } }), '`name`', 'undefined', 'field.text()'],
    ['a fragment as a field', define({ fields: { id, name: sql`name` } }), '`name`'],
    ['a field named as a group', define({ fields: { id, or: id } }), '`or`', 'group', /rename/i],
    [
      'a field named as a control word that can be renamed',
      define({ fields: { id, sort: id } }),
      '`sort`',
      'control word',
      'parameters',
    ],
    [
      'a field named as a reserved word, and offers no `parameters`',
      define({ fields: { id, tz: id } }),
      '`tz`',
      /rename/i,
      /^(?!.*parameters)/,
    ],
  ]);

  test.each(WORDS)('a field cannot take the word %j', (name) => {
    expectRefusal(() => searchOf({ [name]: id }), 'INVALID_DEFINITION', name);
  });

  test.each(['', ' a', 'a ', '+a', '-a', '0', '12', 'a.b', 'a[b]', 'a,b', '__proto__'])(
    'a field cannot be named %j, which a request could not spell',
    (name) => {
      expectRefusal(() => searchOf({ [name]: id }), 'INVALID_DEFINITION', name.trim(), 'spell');
    },
  );

  test.each(['a b', 'a-b', '2a', 'a2', '__proto__s', 'my__proto__'])('a field can be named %j', (name) => {
    expect(searchOf({ [name]: id }).parse({ [name]: 1 }).filters).toMatchObject([{ field: name }]);
  });
});

describe('key and defaultSort', () => {
  testRefusals('INVALID_DEFINITION', [
    ['a string as the key', define({ key: 'id' }), '`key`', 'array', 'unique'],
    ['an empty key', define({ key: [] }), '`key`'],
    ['an unknown field in the key', define({ key: ['di'] }), '`di`'],
    [
      'a key that cannot be sorted, and offers only what can',
      define({ key: ['tags'], fields: { id, tags: field.array('tags', 'text'), orders: many() } }),
      '`key`',
      '`tags`',
      'sorted',
      /\bid\b(?!,)/,
    ],
    ['a relevance as the key', define({ key: ['q'], fields: { q: field.fullText('q') } }), '`key`', '`q`', 'relevance'],
    ['a string as the default sort', define({ defaultSort: 'id' }), 'defaultSort', 'array'],
    [
      'a misspelt field in the default sort',
      define({ defaultSort: ['i-d'] }),
      'defaultSort',
      '`i-d`',
      /did you mean id\b/i,
    ],
    ['an unknown field that descends in the default sort', define({ defaultSort: ['-di'] }), 'di'],
  ]);
});

describe('limit and limits', () => {
  testRefusals('INVALID_DEFINITION', [
    ['a default above the maximum', define({ limit: { default: 11, max: 10 } }), 'limit', 'default', 'max'],
    ['a maximum that is not whole', define({ limit: { max: 1.5 } }), 'limit', 'max', 'whole number'],
    ['an unknown key of `limit`', define({ limit: { min: 1 } }), 'limit', '`min`', 'default, max'],
    ['a limit of 0 bytes', define({ limits: { bytes: 0 } }), 'limits', 'bytes', 'whole number'],
    ['a depth of 0', define({ limits: { depth: 0 } }), 'depth'],
  ]);

  test.each<[limit: object | undefined, usual: number, most: number]>([
    [undefined, 20, 100],
    [{ max: 1 }, 1, 1],
    [{ max: 500, default: undefined }, 20, 500],
    [{ default: 200 }, 200, 200],
    [{ default: 5 }, 5, 100],
  ])('a limit of %j gives %i rows, and at most %i', (limit, usual, most) => {
    const search = searchOf({}, { limit });
    expect([search.parse('').limit, search.parse({ limit: most }).limit]).toEqual([usual, most]);
    expectIssue(() => search.parse({ limit: most + 1 }), 'INVALID_VALUE', 'limit', new RegExp(`to ${most}\\b`));
  });
});

describe('parameters', () => {
  testRefusals('INVALID_DEFINITION', [
    [
      'a name for an unknown control',
      define({ parameters: { size: 'n' } }),
      'parameters',
      '`size`',
      'sort, limit, page, offset, after, before, fields, count, facets',
    ],
    ["another control's name", define({ parameters: { limit: 'page' } }), 'parameters', '`page`', 'taken'],
    ["a field's name", define({ parameters: { limit: 'id' } }), '`id`'],
  ]);

  test.each<unknown>(['', '12', 'a[]', 'a[0]', 'a[', 'or', 'not[a]', 7])(
    'a control word cannot be named %j',
    (limit) => {
      expectRefusal(define({ parameters: { limit } }), 'INVALID_DEFINITION', 'parameters', 'limit');
    },
  );

  test('renaming a control word frees it for a field', () => {
    const search = searchOf({}, { fields: { id, count: field.integer('n') }, parameters: { count: 'total' } });
    expect(search.parse('count=3&total=true')).toMatchObject({ filters: [{ field: 'count' }], count: true });
  });
});

describe('scope', () => {
  test.each<[string, unknown, unknown]>([
    ['is undefined', undefined, {}],
    ['is absent', eq('tenant', optional(undefined)), {}],
    ['comes out absent', ({ tenant }: { tenant?: number }) => eq('tenant', optional(tenant)), {}],
    ['gets no context', (tenant: number) => eq('tenant', tenant), undefined],
  ])('a scope that %s opens no rows', (_name, scope, context) => {
    const build = () => searchOf({}, { scope }).query(searchOf().parse(''), { context });
    expect(codeOf(build)).toBe('MISSING_CONDITION');
  });

  const scoped = searchOf({}, { scope: (tenant: number | false) => (tenant ? eq('tenant', tenant) : null) });

  testRefusals('MISSING_CONDITION', [
    ['an undefined scope when the search is defined', define({ scope: undefined }), 'scope', 'every row', 'sql`true`'],
    [
      'a scope that gives null',
      () => scoped.where(scoped.parse(''), { context: false }),
      'scope',
      'every row',
      'sql`true`',
    ],
    ['a call that lacks the context', () => scoped.where(scoped.parse('')), 'scope', '{ context }'],
  ]);
});
