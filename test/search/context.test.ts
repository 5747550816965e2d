import { eq, joinIfUsed, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { idsOf } from './catalog.js';
import { many, searchOf } from './outcomes.js';
import { walk } from './walk.js';

const server = useDatabase(`
  create table t (id int primary key, en text, de text, n int, tags text[], attrs jsonb);
  insert into t values (1, 'cat', 'katze', 5, '{a}', '{"en": {"k": 1}, "de": {"k": 2}}'), (2, 'dog', 'hund', 1, '{b}', '{"de": {"k": 1}}'),
    (3, null, 'aal', 9, null, null), (4, 'ant', null, null, '{a,b}', null);
  create table o (id int, t_id int, lang text, word text);
  insert into o values (1, 1, 'en', 'z'), (2, 1, 'de', 'a'), (3, 2, 'en', 'm'), (4, 3, 'de', 'm')`);

interface Reader {
  readonly lang: 'en' | 'de';
  readonly n: number;
}
const en: Reader = { lang: 'en', n: 0 };
const de: Reader = { lang: 'de', n: 8 };
const word = ({ lang }: Reader) => sql`left join o on o.t_id = t.id and o.lang = ${lang}`;
const own = { select: sql`t.id`, from: sql`t` };
const id = field.integer('t.id');

describe('each caller gets their own', () => {
  const byField = (f: unknown) => searchOf({ id, f: f as never }, own);
  const name = ({ lang }: Reader) => lang;
  const distance = ({ n }: Reader) => sql`abs(n - ${n})`;
  const related = { on: sql`o.t_id = t.id`, fields: { word: field.text('o.word') } };

  test.each([
    ['column', byField(field.text(name, { sort: true })), 'sort=f', [4, 1, 2, 3], [3, 2, 1, 4]],
    ['column in a filter', byField(field.text(name)), 'f[contains]=d', [2], [2]],
    ['expression', byField(field.integer(distance, { sort: true })), 'sort=-f&f[ne]=1', [4, 3, 1], [4, 2, 1]],
    [
      'custom sort',
      byField(field.custom('text', () => undefined, { sort: distance })),
      'sort=f',
      [2, 1, 3, 4],
      [3, 1, 2, 4],
    ],
    ['join', byField(field.text('o.word', { join: word, sort: true })), 'sort=f', [2, 1, 3, 4], [1, 3, 2, 4]],
    ['join in a list', byField(field.text('o.word', { join: [word] })), 'f=m', [2], [3]],
    [
      'JSON document',
      byField(field.json((r: Reader) => sql`attrs -> ${r.lang}::text`, { k: 'integer' })),
      'f.k=1',
      [1],
      [2],
    ],
    ['array', byField(field.array((r: Reader) => sql`tags || ${r.lang}::text`, 'text')), 'f[hasAll]=b,de', [], [2, 4]],
    [
      'full text',
      byField(field.fullText((r: Reader) => sql`to_tsvector(${sql.id(r.lang)})`, { sort: true })),
      'f=cat or dog or aal&sort=f',
      [1, 2],
      [3],
    ],
    [
      '`on` of many',
      byField(many({ ...related, on: (r: Reader) => sql`t_id = t.id and lang = ${r.lang}` })),
      'f[some][word]=m',
      [2],
      [3],
    ],
    [
      '`from` of many',
      byField(many({ ...related, from: (r: Reader) => sql`(select * from o where lang = ${r.lang}) o` })),
      'f[some][word]=m',
      [2],
      [3],
    ],
    ['from', searchOf({}, { from: (r: Reader) => sql`(select * from t where n > ${r.n}) t` }), '', [1, 2, 3], [3]],
  ])('%s', async (_part, search, query, english, german) => {
    expect(idsOf(await walk(search, server.pool, `limit=1&${query}`, en))).toEqual(english);
    expect(idsOf(await walk(search, server.pool, `limit=1&${query}`, de))).toEqual(german);
    await search.verify(server.pool, { context: en });
    await expect(search.run(server.pool, search.parse(query))).rejects.toMatchObject({ code: 'MISSING_CONDITION' });
  });

  test('facet', async () => {
    const search = byField(field.boolean(({ n }: Reader) => sql`n > ${n}`, { facet: true }));
    const countsFor = async (context: Reader) =>
      (await search.run(server.pool, search.parse('facets=f'), { context })).facets?.f?.map(Object.values);
    expect(await countsFor(en)).toEqual([
      [true, 3],
      [null, 1],
    ]);
    expect(await countsFor(de)).toEqual([
      [false, 2],
      [true, 1],
      [null, 1],
    ]);
  });
});

// The server takes a bare constant in ORDER BY or GROUP BY for the number of a column, or refuses it.
test.each([
  ['false', field.boolean, false],
  ['2', field.integer, 2],
  ['(- 1.5)', field.decimal, '-1.5'],
  ["'a'", field.text, 'a'],
  ['null', field.text, null],
])('a column that is the constant %s can be sorted by and counted', async (constant, kind, value) => {
  const f = kind(() => sql.raw(constant), { sort: true, facet: true });
  const search = searchOf({ f }, { select: sql`id, n` });
  expect(idsOf(await walk(search, server.pool, 'sort=f&limit=1'))).toEqual([1, 2, 3, 4]);
  expect((await search.run(server.pool, search.parse('facets=f'))).facets).toEqual({ f: [{ value, count: 4 }] });
  await search.verify(server.pool);
});

describe('a select that is a function', () => {
  const search = searchOf({}, { select: ({ lang }: Reader) => ({ id: sql`id`, [lang]: sql.id(lang) }) });
  const run = (query: string, context: Reader) => search.run(server.pool, search.parse(query), { context });

  test('gives each caller their keys', async () => {
    expect((await run('id=1', en)).rows).toEqual([{ id: 1, en: 'cat' }]);
    expect((await run('id=1&fields=de', de)).rows).toEqual([{ de: 'katze' }]);
  });

  test("refuses another caller's key as a bad request", async () => {
    await expect(run('fields=de', en)).rejects.toMatchObject({ status: 400, issues: [{ path: 'fields' }] });
    expect(search.openapi().map(({ name }) => name)).not.toContain('fields');
  });

  test('may give one fragment', async () => {
    const whole = searchOf({}, { select: ({ lang }: Reader) => sql`${sql.id(lang)} as name` });
    expect(await walk(whole, server.pool, 'id[lt]=3&limit=1', de)).toEqual([{ name: 'katze' }, { name: 'hund' }]);
  });

  test('decodes a typed column', async () => {
    const typed = table('t', { n: t.custom({ sqlType: 'integer', encode: String, decode: (text) => `#${text}` }) });
    for (const select of [() => ({ n: typed.n }), { n: () => typed.n }]) {
      const decoded = searchOf({}, { select });
      const request = decoded.parse('id=1');
      expect((await decoded.run(server.pool, request)).rows).toEqual([{ n: '#5' }]);
      expect(await database(server.pool).all(decoded.query(request, { paginate: false }))).toEqual([{ n: '#5' }]);
    }
  });
});

test.each([
  ['`select`', { select: () => undefined }],
  ['`select.a`', { select: { a: async () => sql`1` } }],
  ['`from`', { from: () => 't' }],
  ['`join`', { join: () => 'left join o on true' }],
  ['`join`', { join: () => undefined }],
  ['field.text()', { fields: { id: field.text((() => undefined) as never) } }],
])('a function that gives no fragment for %s is refused', (place, changes) => {
  const search = searchOf({}, changes);
  expect(() => search.query(search.parse(''))).toThrow(
    expect.objectContaining({ code: 'INVALID_DEFINITION', message: expect.stringContaining(place) }),
  );
});

describe("the definition's join", () => {
  const search = defineSearch({
    select: { id: sql<number>`t.id`, word: sql<string | null>`o.word` },
    from: sql`t`,
    join: word,
    scope: () => sql`t.id < 4`,
    fields: { id, n: field.integer('n', { facet: true }), word: field.text('o.word', { join: word, facet: true }) },
    key: ['id'],
  });

  test('serves the select', async () => {
    expect((await walk(search, server.pool, 'limit=1', de)).map((row) => row.word)).toEqual(['a', null, 'm']);
  });

  test.each([
    ['count=1&facets=n,word', [1, 0, 1, 0]],
    ['count=1&facets=n,word&word=m', [1, 1, 1, 1]],
  ])('is written once, and only where it is needed, for %s', async (query, joins) => {
    const client = recorder();
    await search.run(client, search.parse(query), { context: en });
    expect(client.queries.map(({ text }) => text.split('left join').length - 1)).toEqual(joins);
  });

  test('is dropped with the key that uses it, if it is optional', async () => {
    const optional = joinIfUsed(word(de));
    const lean = searchOf({ id }, { select: { id: sql`t.id`, word: optional.use('o.word') }, join: optional });
    expect(lean.query(lean.parse('fields=id')).text).not.toContain('join');
    expect((await lean.run(server.pool, lean.parse('id=1'))).rows).toEqual([{ id: 1, word: 'a' }]);
  });
});

test('a custom field gets the context', async () => {
  const search = searchOf({ near: field.custom('integer', (by, { n }: Reader) => eq('n', n + by)) });
  expect(idsOf(await walk(search, server.pool, 'near=1', de))).toEqual([3]);
});
