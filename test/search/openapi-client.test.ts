// A client that is generated from `openapi()` sends what the schemas allow, and `parse` reads what it meant.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import createClient, { createQuerySerializer } from 'openapi-fetch';
import openapiTS, { astToString } from 'openapi-typescript';
import { eq, sql } from 'sqlweave';
import { field, type SearchRequest } from 'sqlweave/search';
import { t, table } from 'sqlweave/typed';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { checkout } from '../support/install.js';
import { many, searchOf } from './outcomes.js';
import { valuesOf, type Schema } from './schema-values.js';

const server = useDatabase(`
  create table t (
    id int primary key, name text, price real, active boolean, uid uuid, day date, at timestamptz, seen timestamp,
    tags text[], sizes smallint[], attrs jsonb);
  create table o (id int, note text);
  insert into t (id, name) values (1, 'Smith, Inc'), (2, 'Bolt'), (3, 'Smith'), (4, 'Inc'), (5, '')`);

const typed = table('t', { seen: t.timestamp(), name: t.text() });
const search = searchOf(
  {
    name: field.text('name', { sort: true, facet: true }),
    tidy: field.text('name', { trim: true }),
    título: field.of(typed.name),
    price: field.decimal('price', { sort: true }),
    active: field.boolean('active', { facet: true }),
    uid: field.uuid('uid'),
    day: field.date('day'),
    at: field.timestamp('at', { sort: true }),
    seen: field.of(typed.seen),
    status: field.enum('name', ['draft', 'live', 'Live', 'on hold']),
    odd: field.enum('name', ['a,b', '"', ' a', '', 'a']),
    tags: field.array('tags', 'text', { facet: true }),
    sizes: field.array('sizes', 'integer'),
    attrs: field.json('attrs', { color: 'text', box: { weight: 'decimal' } }, { sort: true }),
    orders: many({ fields: { id: field.integer('o.id'), note: field.text('o.note', { facet: true }) } }),
    q: field.fullText(sql`to_tsvector('simple', name)`, { config: 'simple', sort: true }),
    near: field.custom('integer', (id) => eq(sql`id::bigint`, id)),
  },
  { select: { id: sql`id`, name: sql`name` }, parameters: { limit: 'per_page' } },
);
const parameters = search.openapi();
const byName = new Map(parameters.map((parameter) => [parameter.name, parameter]));

type Query = Record<string, any>;
const CONTROLS = ['sort', 'per_page', 'page', 'offset', 'after', 'before', 'fields', 'count', 'facets'];
const filters = parameters.filter(({ name, style }) => style !== 'deepObject' && !CONTROLS.includes(name));
const groups = parameters.filter(({ style }) => style === 'deepObject');

/** Keys to try against a group's patterns, with several spellings of one filter. */
const memberKeys = filters
  .map(({ name }) => name.replaceAll(']', '').split('[').filter(Boolean).join('.'))
  .flatMap((key) => [key, `${key}.eq`])
  .flatMap((key) => ['', '0.', '1.', '01.', '20.'].map((member) => member + key));

const entry = (name: string, value: fc.Arbitrary<unknown>) => fc.tuple(fc.constant(name), value);
const some = (entries: fc.Arbitrary<[string, unknown]>[], maxLength: number): fc.Arbitrary<Query> =>
  fc.array(fc.oneof(...entries), { maxLength }).map(Object.fromEntries);
const given = (names: string[]) => names.map((name) => entry(name, valuesOf(byName.get(name)!.schema)));

function membersOf({ patternProperties }: Schema): fc.Arbitrary<Query> {
  const byPattern = Object.entries<Schema>(patternProperties).map(([pattern, schema]) => {
    const [keys, values] = [new RegExp(pattern, 'u'), valuesOf(schema)];
    return memberKeys.filter((key) => keys.test(key)).map((key) => entry(key, values));
  });
  // Filters of one field are the ones that could be mixed up.
  return fc.oneof(some(byPattern.flat(), 4), ...byPattern.slice(0, 3).map((entries) => some(entries, 8)));
}

// The descriptions add that there is one position, and one direction for each sort.
const queries = fc
  .tuple(
    some(given(filters.map(({ name }) => name)), 5),
    some(
      groups.map(({ name, schema }) => entry(name, membersOf(schema))),
      2,
    ),
    some(given(['sort', 'per_page', 'fields', 'count', 'facets']), 3),
    some(given(['page', 'offset']), 1),
  )
  .map((parts): Query => Object.assign({}, ...parts))
  .filter(({ sort = [] }) => !sort.some((term: string) => sort.includes(`-${term}`)));

/** One spelling for each value, by its field. */
function plain(name: string, operator: string, value: unknown): string {
  const text = String(value);
  if (operator === 'null') return text;
  if (['price', 'attrs.box.weight'].includes(name)) return String(Number(text));
  if (['uid', 'at'].includes(name)) return text.toUpperCase();
  return ['tidy', 'q'].includes(name) ? text.trim() : text;
}

const listed = (parts: string[]) => `(${parts.sort().join(' ')})`;
const leaf = (name: string, operator: string, values: readonly unknown[]) =>
  `${name} ${operator} ${listed([...new Set(values.map((value) => JSON.stringify(plain(name, operator, value))))])}`;

function read(all: SearchRequest['filters']): string {
  const one = (filter: SearchRequest['filters'][number]): string => {
    if (filter.kind === 'field') return leaf(filter.field, filter.operator, filter.values);
    if ('members' in filter) return filter.kind + listed(filter.members.map(read));
    return ('field' in filter ? filter.field : '') + filter.kind + read(filter.filters);
  };
  return listed(all.map(one));
}

type Keyed = [names: string[], value: unknown];

/** The same form, from what the caller wrote: each key is one condition. */
function meant(all: Keyed[]): string {
  const below = (prefix: string[]): Keyed[] =>
    all
      .filter(([names]) => prefix.every((name, index) => names[index] === name))
      .map(([names, value]) => [names.slice(prefix.length), value]);
  const one = ([names, value]: Keyed): string => {
    const [first, second] = names as [string, string];
    if (first === 'not') return first + meant(below([first]));
    if (first === 'orders') return first + second + meant(below([first, second]));
    if (first === 'or' || first === 'and') {
      const members = new Set(below([first]).map(([[member]]) => member!));
      return first + listed([...members].map((member) => meant(below([first, member]))));
    }
    const length = first === 'attrs' ? (second === 'box' ? 3 : 2) : 1;
    return leaf(names.slice(0, length).join('.'), names[length] ?? 'eq', [value].flat());
  };
  return listed([...new Set(all.map(one))]);
}

const namesIn = (key: string) => key.split(/[[\].]+/).filter(Boolean);
const filtersOf = (query: Query): Keyed[] =>
  Object.entries(query).flatMap(([key, value]): Keyed[] => {
    if (CONTROLS.includes(key)) return [];
    if (byName.get(key)!.style !== 'deepObject') return [[namesIn(key), value]];
    return Object.entries(value).map(([inner, each]) => [[key, ...namesIn(inner)], each]);
  });

/** openapi-fetch has one style for all arrays, unless it is told. Other generators follow each parameter's. */
const asDescribed = (query: Query): string =>
  Object.entries(query)
    .map(([name, value]) => {
      const array = { style: 'form', explode: byName.get(name)!.explode ?? true } as const;
      return createQuerySerializer({ array })({ [name]: value });
    })
    .filter(Boolean)
    .join('&');

describeClient('with its defaults', {});
describeClient("with each parameter's style", { querySerializer: asDescribed });

function describeClient(manner: string, options: object): void {
  async function send(query: Query) {
    let request!: SearchRequest;
    const fetch = async (sent: Request) => Response.json(await search.run(server.pool, (request = search.parse(sent))));
    const client = createClient<any>({ baseUrl: 'http://127.0.0.1', fetch, ...options });
    const { data } = await client.GET('/t', { params: { query } });
    return { request, ids: (data as { rows: { id: number }[] }).rows.map(({ id }) => id) };
  }

  test(`a client ${manner} finds the items of a list, commas and all`, async () => {
    expect((await send({ 'name[in][]': ['Smith, Inc', 'Bolt', ''] })).ids).toEqual([1, 2, 5]);
  });

  test(`each request of a client ${manner} means what it meant`, () =>
    fc.assert(
      fc.asyncProperty(queries, async (query) => {
        const { request } = await send(query);
        const { sort = [], fields = [], facets = [], per_page: limit = 20, count = false, page, offset } = query;
        expect({
          ...request,
          filters: read(request.filters),
          sort: request.sort.map(({ field, descending }) => (descending ? `-${field}` : field)),
        }).toEqual({
          filters: meant(filtersOf(query)),
          sort: [...new Set(sort)],
          fields: [...new Set(fields)],
          facets: [...new Set(facets)],
          ...{ limit, count, page, offset },
        });
      }),
      { numRuns: 300 },
    ));
}

test('the generated types take those requests, and refuse wrong ones', async ({ onTestFinished }) => {
  // It lies inside the checkout, so that the client's package resolves.
  const parent = join(checkout, 'test/search/.data');
  mkdirSync(parent, { recursive: true });
  const directory = mkdtempSync(join(parent, 'client-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const get = { parameters, responses: { 200: { description: 'A page' } } };
  const document = { openapi: '3.1.0', info: { title: 't', version: '1' }, paths: { '/t': { get } } };
  const call = (query: Query) => `void client.GET('/t', { params: { query: ${JSON.stringify(query)} } });`;
  const wrong = [{ nmae: ['a'] }, { status: ['gone'] }, { 'price[lt]': 'a' }, { sort: ['uid'] }, { 'at[lt]': 1 }];
  const file = join(directory, 'client.ts');
  const source = [
    "import createClient from 'openapi-fetch';",
    astToString(await openapiTS(JSON.stringify(document))),
    'const client = createClient<paths>();',
    ...fc.sample(queries, 100).map(call),
    ...wrong.map((query) => `// @ts-expect-error\n${call(query)}`),
  ];
  writeFileSync(file, source.join('\n'));
  const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.NodeNext, types: [] });
  const errors = program.getSemanticDiagnostics(program.getSourceFile(file));
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
