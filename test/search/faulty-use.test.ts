import { eq, sql } from 'sqlweave';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { expect, test } from 'vitest';
import { untyped } from '../core/support.js';
import { id, outcomeOf, searchOf } from './outcomes.js';

const joined = field.text('b.name', { join: sql`left join b on true` });
const many = (relation: object) => field.many({ from: sql`o`, on: sql`true`, fields: { id }, ...relation });

test.each<[changes: object, refusal: string]>([
  [
    { scopes: 1 },
    'INVALID_DEFINITION defineSearch(): there is no option `scopes`. Pass an object with any of: select, from, scope, fields, key, defaultSort, limit, timeZone, parameters, ignore, limits.',
  ],
  [
    { timeZone: 'Mars/Base' },
    'INVALID_DEFINITION defineSearch(): `timeZone` is not known. Pass an IANA name, such as Europe/Oslo.',
  ],
  [{ ignore: 'utm' }, 'INVALID_DEFINITION defineSearch(): `ignore` and `defaultSort` are lists. Pass an array.'],
  [{ defaultSort: 'id' }, 'INVALID_DEFINITION defineSearch(): `ignore` and `defaultSort` are lists. Pass an array.'],
  [
    { defaultSort: ['i-d'] },
    'INVALID_DEFINITION `defaultSort`: `i-d` is no field that can be sorted. Did you mean id?',
  ],
  [
    { scope: undefined },
    'MISSING_CONDITION `scope`: no condition is left, so every row would be open. Give one, or sql`true` to mean that.',
  ],
  [
    { select: sql`*`, fields: { id, joined } },
    "INVALID_DEFINITION `select`: a bare * would take in the columns of a field's join. Name its table, as in p.*.",
  ],
  [
    { select: sql`id, *`, fields: { id, joined } },
    "INVALID_DEFINITION `select`: a bare * would take in the columns of a field's join. Name its table, as in p.*.",
  ],
  [
    { select: sql`*, id`, fields: { id, joined } },
    "INVALID_DEFINITION `select`: a bare * would take in the columns of a field's join. Name its table, as in p.*.",
  ],
  [
    { select: 'id' },
    'INVALID_DEFINITION `select`: got a string with no column. Pass a fragment, or an object of fragments.',
  ],
  [{ select: sql.empty }, 'INVALID_DEFINITION `select`: got an absent fragment. Pass a sql`…` fragment.'],
  [{ select: { id: 'id' } }, 'INVALID_DEFINITION `select.id`: got a string. Pass a sql`…` fragment.'],
  [{ from: undefined }, 'INVALID_DEFINITION `from`: got undefined. Pass a sql`…` fragment.'],
  [{ fields: [id] }, 'INVALID_DEFINITION defineSearch(): `fields` is an Array. Pass an object of fields.'],
  [
    { fields: { id, name: undefined } },
    'INVALID_DEFINITION defineSearch(): `name` is undefined. Make it with field.text() or another of its kind.',
  ],
  [
    { fields: { id, or: id } },
    'INVALID_DEFINITION defineSearch(): `or` groups filters, so no field can have that name. Rename it.',
  ],
  [
    { fields: { id, 'a ': id } },
    'INVALID_DEFINITION defineSearch(): a request could not spell the name `a `. Start it with a letter, and leave out . , [ and ].',
  ],
  [{ fields: { id, tz: id } }, 'INVALID_DEFINITION defineSearch(): `tz` is a control word. Rename the field.'],
  [
    { fields: { id, sort: id } },
    'INVALID_DEFINITION defineSearch(): `sort` is a control word. Rename the field, or the word with `parameters`.',
  ],
  [
    { key: 'id' },
    'INVALID_DEFINITION defineSearch(): `key` names no field, so pages could overlap. Pass an array of fields that are unique together.',
  ],
  [
    { key: ['tags'], fields: { id, tags: field.array('tags', 'text'), orders: many({}) } },
    'INVALID_DEFINITION `key`: `tags` is no field that can be sorted. Use one of: id.',
  ],
  [{ key: ['q'], fields: { q: field.fullText('q') } }, 'INVALID_DEFINITION `key`: `q` is a relevance. Name a column.'],
  [{ limit: { default: 11, max: 10 } }, 'INVALID_DEFINITION `limit`: `default` is above `max`. Lower it.'],
  [{ limit: { max: 1.5 } }, 'INVALID_DEFINITION `limit`: `max` is no count. Pass a whole number from 1.'],
  [
    { limit: { min: 1 } },
    'INVALID_DEFINITION `limit`: there is no option `min`. Pass an object with any of: default, max.',
  ],
  [{ limits: { bytes: 0 } }, 'INVALID_DEFINITION `limits`: `bytes` is no count. Pass a whole number from 1.'],
  [
    { parameters: { size: 'n' } },
    'INVALID_DEFINITION `parameters`: there is no option `size`. Pass an object with any of: sort, limit, page, offset, after, before, fields, count, facets.',
  ],
  [
    { parameters: { limit: 'page' } },
    'INVALID_DEFINITION `parameters`: the name for `page` is taken, or is no plain key. Choose another.',
  ],
])('definition %# is refused with its cause and remedy', (changes, refusal) => {
  expect(outcomeOf(() => searchOf({}, changes))).toBe(refusal);
});

test.each<unknown>(['', '12', 'a[]', 'a[0]', 'a[', 'or', 'not[a]', 7])('a control word cannot be named %j', (limit) => {
  expect(outcomeOf(() => searchOf({}, { parameters: { limit } }))).toContain('the name for `limit` is taken');
});

test.each(['', ' a', '+a', '12', '__proto__'])('a field cannot be named %j', (name) => {
  expect(outcomeOf(() => searchOf({ [name]: id }))).toContain('could not spell');
});

test.each(['a b', 'a-b', '2a', 'a2', '__proto__s', 'my__proto__'])('a field can be named %j', (name) => {
  expect(searchOf({ [name]: id }).parse({ [name]: 1 }).filters).toMatchObject([{ field: name }]);
});

test.each([sql`t.*`, sql`id * 2`, sql`count(*)`])('%o is no bare star', (select) => {
  expect(() => searchOf({ joined }, { select })).not.toThrow();
});

test('a bare star is allowed where no join adds columns', () => {
  expect(() => searchOf({ orders: many({ fields: { joined } }) }, { select: sql`*` })).not.toThrow();
});

test('control words may be nested keys, and hold digits', () => {
  const search = searchOf({}, { parameters: { limit: 'page[size]', page: 'page[no1]', offset: '1st' } });
  expect(search.parse('page[size]=5&page.no1=2')).toMatchObject({ limit: 5, page: 2 });
  expect(search.parse('1st=3')).toMatchObject({ offset: 3 });
});

test.each<[limit: object | undefined, usual: number, most: number]>([
  [undefined, 20, 100],
  [{ max: 1 }, 1, 1],
  [{ max: 500, default: undefined }, 20, 500],
  [{ default: 200 }, 200, 200],
  [{ default: 5 }, 5, 100],
])('a limit of %j gives %i rows, and at most %i', (limit, usual, most) => {
  const search = searchOf({}, { limit });
  expect([search.parse('').limit, search.parse({ limit: most }).limit]).toEqual([usual, most]);
  expect(outcomeOf(() => search.parse({ limit: most + 1 }))).toContain(`to ${most}.`);
});

test.each<[make: () => unknown, refusal: string]>([
  [
    () => defineSearch(untyped(undefined)),
    'INVALID_DEFINITION defineSearch(): the options are null. Pass an object with any of: select, from, scope, fields, key, defaultSort, limit, timeZone, parameters, ignore, limits.',
  ],
  [
    () => field.text('c', untyped({ sortable: true })),
    'INVALID_DEFINITION field.text(): there is no option `sortable`. Pass an object with any of: operators, join, sort, facet, notNull, nulls.',
  ],
  [() => field.integer(untyped(7)), 'INVALID_DEFINITION field.integer(): got a number. Pass a sql`…` fragment.'],
  [
    () => field.date('c', { operators: ['eq', untyped('contains')] }),
    'INVALID_DEFINITION field.date(): `operators` lists one that this kind lacks. Use one of: eq, ne, lt, lte, gt, gte, in, notIn, null.',
  ],
  [
    () => field.date('c', { operators: untyped('eq') }),
    'INVALID_DEFINITION field.date(): `operators` lists one that this kind lacks. Use one of: eq, ne, lt, lte, gt, gte, in, notIn, null.',
  ],
  [
    () => field.uuid('c', { nulls: untyped('middle') }),
    "INVALID_DEFINITION field.uuid(): `nulls` is not known. Pass 'first' or 'last'.",
  ],
  [
    () => field.decimal('c', { join: untyped('b') }),
    'INVALID_DEFINITION The join of field.decimal(): got a string. Pass a sql`…` fragment.',
  ],
  [
    () => field.enum('c', ['a', untyped(1)]),
    'INVALID_DEFINITION field.enum(): the kind is not known. Use one of: an array of labels.',
  ],
  [
    () => field.enum('c', untyped('text')),
    'INVALID_DEFINITION field.enum(): the kind is not known. Use one of: an array of labels.',
  ],
  [() => field.enum(untyped(7), ['a']), 'INVALID_DEFINITION field.enum(): got a number. Pass a sql`…` fragment.'],
  [
    () => field.array('c', untyped('timestamp')),
    'INVALID_DEFINITION field.array(): the kind is not known. Use one of: text, integer, decimal, boolean, uuid, date, an array of labels.',
  ],
  [
    () => field.array('c', 'text', untyped({ sort: true })),
    'INVALID_DEFINITION field.array(): there is no option `sort`. Pass an object with any of: operators, join, facet.',
  ],
  [() => field.json(untyped(7), {}), 'INVALID_DEFINITION field.json(): got a number. Pass a sql`…` fragment.'],
  [
    () => field.json('c', untyped(['a'])),
    "INVALID_DEFINITION field.json(): the keys are an Array. Pass an object such as { color: 'text' }.",
  ],
  [
    () => field.json('c', { a: untyped('date') }),
    'INVALID_DEFINITION Key `a` of field.json(): the kind is not known. Use one of: text, integer, decimal, boolean, an array of labels.',
  ],
  [
    () => field.json('c', { 'a.b': 'text' }),
    'INVALID_DEFINITION field.json(): a request could not spell the name `a.b`. Start it with a letter, and leave out . , [ and ].',
  ],
  [
    () => field.fullText('c', untyped({ facet: true })),
    'INVALID_DEFINITION field.fullText(): there is no option `facet`. Pass an object with any of: operators, join, config, sort.',
  ],
  [
    () => field.many(untyped(undefined)),
    'INVALID_DEFINITION field.many(): the options are null. Pass an object with any of: from, on, fields, join.',
  ],
  [() => many({ from: 'o' }), 'INVALID_DEFINITION `from` of field.many(): got a string. Pass a sql`…` fragment.'],
  [
    () => many({ on: sql.empty }),
    'INVALID_DEFINITION `on` of field.many(): got an absent fragment. Pass a sql`…` fragment.',
  ],
  [
    () => many({ sort: true }),
    'INVALID_DEFINITION field.many(): there is no option `sort`. Pass an object with any of: from, on, fields, join.',
  ],
  [
    () => field.custom('text', untyped(7)),
    'INVALID_DEFINITION field.custom(): got a number. Pass a function that gives a condition.',
  ],
  [
    () => field.custom('text', () => false, untyped({ facet: true })),
    'INVALID_DEFINITION field.custom(): there is no option `facet`. Pass an object with any of: operators, join, sort, notNull, nulls.',
  ],
  [
    () => field.custom('text', () => false, { sort: untyped(true) }),
    'INVALID_DEFINITION The sort of field.custom(): got a boolean. Pass a sql`…` fragment.',
  ],
  [
    () => field.of(sql`c`),
    'INVALID_DEFINITION field.of(): the fragment has no type. Pass a typed column, or use field.text() or another kind.',
  ],
])('field %# is refused with its cause and remedy', (make, refusal) => {
  expect(outcomeOf(make)).toBe(refusal);
});

const search = searchOf({
  name: field.text('name', { operators: ['eq'] }),
  tags: field.array('tags', 'text'),
  attrs: field.json('attrs', { a: 'text' }),
  orders: many({}),
  mine: field.custom('boolean', (_yes, user: number) => eq('owner', user)),
});
const request = search.parse('');
const scoped = searchOf({}, { scope: (tenant: number | false) => (tenant ? eq('tenant', tenant) : null) });

test.each<[call: () => unknown, refusal: string]>([
  [
    () => search.parse('', untyped({ zone: 'UTC' })),
    'INVALID_VALUE parse(): there is no option `zone`. Pass an object with any of: timeZone.',
  ],
  [
    () => search.query(request, untyped({ paged: false })),
    'INVALID_VALUE query(): there is no option `paged`. Pass an object with any of: context, paginate.',
  ],
  [
    () => search.where(request, untyped({ user: 1 })),
    'INVALID_VALUE where(): there is no option `user`. Pass an object with any of: context.',
  ],
  [
    () => search.where(search.parse('mine=true'), { context: null }),
    'MISSING_CONDITION field.custom(): it needs a context, and got none. Pass { context }.',
  ],
  [() => scoped.where(request), 'MISSING_CONDITION `scope`: it needs a context, and got none. Pass { context }.'],
  [
    () => scoped.where(request, { context: false }),
    'MISSING_CONDITION `scope`: no condition is left, so every row would be open. Give one, or sql`true` to mean that.',
  ],
  [
    () => search.query(untyped('id=1')),
    "INVALID_VALUE The request: it doesn't fit this search. Pass what this search's parse() gave.",
  ],
  [
    () => search.stringify({ ...request, page: 2, offset: 0 }),
    'CONFLICT offset: Give only one of: page, offset, after, before.',
  ],
  [
    () => search.query({ ...request, before: 'x' }),
    'INVALID_CURSOR before: The cursor is cut short or changed. Send it as it was given, or start again without it.',
  ],
])('call %# is refused with its cause and remedy', (call, refusal) => {
  expect(outcomeOf(call)).toBe(refusal);
});

test('a position of null is no position', () => {
  expect(search.stringify({ ...request, page: 2, after: null, before: undefined })).toBe('page=2');
});

const filter = (name: string, operator = 'eq') => ({
  filters: [{ kind: 'field', field: name, operator, values: ['1'] }],
});
const sort = (name: string) => ({ sort: [{ field: name, descending: false }] });

test.each<object | undefined>([
  undefined,
  { facets: undefined },
  ...['secret', 'attrs', 'orders'].map((name) => filter(name)),
  filter('name', 'lt'),
  ...['secret', 'name'].map((name) => ({ filters: [{ kind: 'some', field: name, filters: [] }] })),
  ...['secret', 'tags', 'orders'].map(sort),
  ...['secret', 'name', 'orders'].map((name) => ({ facets: [name] })),
])('a request that was edited to %j is refused', async (changes) => {
  await expect(search.run(recorder(), untyped(changes && { ...request, ...changes }))).rejects.toThrow(
    "doesn't fit this search",
  );
});

test.each<[client: unknown, options: object, message: string]>([
  [undefined, {}, 'INVALID_VALUE run(): got undefined with no query(). Pass a pg.Pool or a client first.'],
  [{ query: 1 }, {}, 'INVALID_VALUE run(): got an object with no query(). Pass a pg.Pool or a client first.'],
  [
    { query() {}, all() {} },
    { timeout: 5 },
    "INVALID_VALUE run(): `pg` alone can't stop a query. For `signal` and `timeout`, pass database(pool).",
  ],
  [
    recorder(),
    { user: 1 },
    'INVALID_VALUE run(): there is no option `user`. Pass an object with any of: context, signal, timeout.',
  ],
])('run %# is refused with its cause and remedy', async (client, options, message) => {
  const error = await search.run(untyped(client), request, options).catch((error) => error);
  expect(`${error.code} ${error.message}`).toBe(message);
});
