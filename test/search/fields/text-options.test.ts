import { readFileSync } from 'node:fs';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { field, type Field } from 'sqlweave/search';
import { t, table } from 'sqlweave/typed';
import { beforeAll, describe, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../../support/database.js';
import { idsOf } from '../catalog.js';
import { many, searchOf } from '../outcomes.js';
import { walk } from '../walk.js';

const server = useDatabase(`
  create table t (id int primary key, name text, plain text collate "C", short varchar(20), attrs jsonb);
  insert into t select id, name, name, name, jsonb_build_object('name', name, 'n', id)
  from unnest(array['São Paulo', 'sao paulo', U&'Sa\\0303o Paulo', 'Straße', '5% off', '50 off', 'a_b', 'axb', 'Жук', null, 'Zoo', null, 'a\\b'])
    with ordinality v (name, id)`);

async function found(f: Field<never>, input: unknown) {
  const search = searchOf({ f });
  await search.verify(server.pool);
  return idsOf((await search.run(server.pool, search.parse(input))).rows);
}
const allBut = (...ids: number[]) =>
  Array.from({ length: 13 }, (_, index) => index + 1).filter((id) => !ids.includes(id));

describe('fold, as a function', () => {
  const folded = field.text('name', { fold: (text) => sql`translate(lower(${text}), 'ã!?|', 'a%_' || chr(92))` });

  test.each([
    [{ eq: 'SÃO PAULO' }, [1, 2, 3]],
    [{ in: ['SAO PAULO', 'zoo'] }, [1, 2, 11]],
    [{ notIn: ['SAO PAULO', 'zoo'] }, allBut(1, 2, 11)],
    [{ gte: 'ZOO', lte: 'ZOO' }, [11]],
    [{ startsWith: '5!' }, [5]],
    [{ contains: 'a?b' }, [7]],
    [{ endsWith: '|b' }, [13]],
    [{ null: true }, [10, 12]],
  ])('%j', async (f, ids) => expect(await found(folded, { f })).toEqual(ids));

  test('may hold values, and an operator', async () => {
    const f = field.text('name', { fold: (text) => sql`replace(${text}, ${' '}, '') || ''` });
    expect(await found(f, 'f=5 0off&f=Z oo')).toEqual([6, 11]);
    expect(await found(f, 'f[contains]=opa')).toEqual([1, 2, 3]);
  });

  test("folds a value as the column's collation does", async () => {
    const f = field.text('plain', { fold: (text) => sql`lower(${text})` });
    expect(await found(f, 'f=Жук')).toEqual([9]);
    expect(await found(f, 'f=Жук&f=ZOO')).toEqual([9, 11]);
  });
});

// PGlite is started without extensions.
describe.skipIf(!isRealServer)("fold: 'accents'", () => {
  const fold = 'accents';
  const [, shownIndex] = /```sql\n(create extension[^`]+)```/.exec(readFileSync('docs/search.md', 'utf8'))!;
  beforeAll(async () => {
    await server.pool.query(`create table cities as select n as id, md5(n::text) as name from generate_series(1, 300) n;
      ${shownIndex} analyze cities;
      create extension citext; alter table t add loose citext; update t set loose = name`);
  });

  describe.each([
    ['text', field.text('name', { fold }), 'f'],
    ['text of another collation', field.text('plain', { fold }), 'f'],
    ['varchar', field.of(table('t', { short: t.varchar() }).short, { fold }), 'f'],
    ['citext', field.text('loose', { fold }), 'f'],
    ['a JSON key', field.json('attrs', { name: 'text', n: 'integer' }, { fold }), 'f.name'],
  ])('on %s', (_column, f, key) => {
    test('finds what people type', async () => {
      const search = searchOf({ f });
      await search.verify(server.pool);
      for (const [filter, ids] of [
        ['=sao paulo', [1, 2, 3]],
        ['=SA\u0303O PAULO', [1, 2, 3]],
        ['[ne]=São Paulo', allBut(1, 2, 3)],
        ['[in]=strasse,Жук', [4, 9]],
        ['[contains]=ÃO P', [1, 2, 3]],
        ['[startsWith]=5％', [5]],
        ['[endsWith]=_b', [7]],
        ['[endsWith]=＿b', [7]],
      ] as const) {
        const { rows } = await search.run(server.pool, search.parse(key + filter));
        expect([filter, idsOf(rows)]).toEqual([filter, ids]);
      }
    });
  });

  test.each(['=york', '=São Paulo', '[in]=york,oslo', '[contains]=york', '[startsWith]=São', '[endsWith]=york'])(
    'the index in the docs serves name%s',
    async (filter) => {
      const cities = searchOf({ name: field.text('name', { fold }) }, { from: sql`cities` });
      const plan = await database(server.pool).transaction(
        (tx) => tx.all(sql`explain ${cities.query(cities.parse(`name${filter}`))}`),
        { settings: { enable_seqscan: 'off' } },
      );
      expect(JSON.stringify(plan)).toMatch(/Index Cond: \(lower/);
    },
  );
});

describe('trim', () => {
  test.each([
    ['text', field.text('name', { trim: true }), 'f'],
    ['a typed column', field.of(table('t', { name: t.text() }).name, { trim: true }), 'f'],
    ['a JSON key', field.json('attrs', { name: 'text', n: 'integer' }, { trim: true }), 'f.name'],
    ['a custom field', field.custom('text', (text) => sql`name = ${text}`, { trim: true }), 'f'],
  ])('drops the spaces round a value for %s', async (_kind, f, key) => {
    expect(await found(f, { [key]: ' Zoo\t' })).toEqual([11]);
    expect(await found(f, { [key]: { in: '" Zoo ",axb' } })).toEqual([8, 11]);
    expect(await found(f, { [key]: '  ' })).toEqual(allBut());
  });

  test('holds for a part of a text, and is off by default', async () => {
    expect(await found(field.text('name', { trim: true }), 'f[startsWith]= zo ')).toEqual([11]);
    expect(await found(field.text('name'), 'f= Zoo')).toEqual([]);
  });
});

describe('collate', () => {
  // It must differ from the column's own, in which capitals come first.
  const collate = 'und-x-icu';

  describe.each([
    ['a column', (options: object) => field.text('plain', { sort: true, ...options }), 'f'],
    ['a custom sort', (options: object) => field.custom('text', () => undefined, { sort: 'plain', ...options }), 'f'],
    ['a JSON key', (options: object) => field.json('attrs', { name: 'text' }, { sort: true, ...options }), 'f.name'],
  ])('on %s', (_kind, make, key) => {
    test.each([
      ['', {}, ', id'],
      ['-', {}, 'desc, id desc'],
      ['', { nulls: 'first' }, 'nulls first, id'],
    ])('cursors follow it for sort=%sf with %j', async (sign, options, order) => {
      const byHand = async (name: string) =>
        (await server.pool.query(`select id from t order by name collate "${name}" ${order}`)).rows;
      expect(await byHand(collate)).not.toEqual(await byHand('C'));
      // The same shape of row comes under both collations, which the server must not confuse.
      for (const name of [collate, 'C']) {
        const search = searchOf({ f: make({ collate: name, ...options }) });
        expect(await walk(search, server.pool, `sort=${sign}${key}&limit=4`)).toEqual(await byHand(name));
      }
    });
  });

  test('a cursor of another collation is refused', async () => {
    const [before, after] = [{}, { collate }].map((more) =>
      searchOf({ f: field.text('name', { sort: true, ...more }) }),
    );
    const { next } = await before!.run(server.pool, before!.parse('sort=f&limit=1'));
    expect(() => after!.parse(`sort=f&after=${next}`)).toThrow(/another sort/);
  });

  test('is of use to a key and to a default sort', () => {
    const f = field.text('name', { collate });
    for (const search of [searchOf({ f }, { key: ['f'] }), searchOf({ f }, { defaultSort: ['f'] })])
      expect(search.query(search.parse('')).text).toContain(`ORDER BY ("name" COLLATE "${collate}")`);
  });
});

const inMany = (f: unknown) => many({ fields: { f } });
const none = () => undefined;

test.each<[option: string, where: string, make: () => unknown]>([
  ['sort', 'inside many', () => inMany(field.integer('n', { sort: true }))],
  ['sort', 'on a custom field inside many', () => inMany(field.custom('text', none, { sort: 'n' }))],
  ['sort', 'on full text inside many', () => inMany(field.fullText('doc', { sort: true }))],
  ['sort', 'on JSON inside many', () => inMany(field.json('doc', { a: { b: 'text' } }, { sort: true }))],
  ['nulls', 'inside many', () => inMany(field.integer('n', { nulls: 'last' }))],
  ['notNull', 'inside many', () => inMany(field.integer('n', { notNull: true }))],
  ['collate', 'inside many', () => inMany(field.text('n', { collate: 'C' }))],
  ['collate', 'where nothing sorts', () => searchOf({ f: field.text('n', { collate: 'C' }) })],
  ['collate', 'on a custom field with no sort', () => field.custom('text', none, { collate: 'C' })],
  ['collate', 'on an enum', () => field.enum('n', ['a'], { collate: 'C' } as never)],
  ['fold', 'on a number', () => field.integer('n', { fold: 'accents' } as never)],
  ['fold', 'on a typed number', () => field.of(table('t', { n: t.integer() }).n, { fold: 'accents' })],
  ['fold', 'on an array', () => field.array('n', 'text', { fold: 'accents' } as never)],
  ['fold', 'on a custom field', () => field.custom('text', none, { fold: 'accents' } as never)],
  ['fold', 'on JSON with no text', () => field.json('doc', { a: 'integer', b: ['x'] }, { fold: 'accents' })],
  ['fold', 'of an unknown name', () => field.text('n', { fold: 'case' as never })],
  ['trim', 'on a custom number', () => field.custom('integer', none, { trim: true })],
])('%s is refused %s', (option, _where, make) => {
  expect(make).toThrow(
    expect.objectContaining({ code: 'INVALID_DEFINITION', message: expect.stringContaining(`\`${option}\``) }),
  );
});

test('an option that is undefined is not given', () => {
  expect(() => field.json('doc', { a: 'integer' }, { fold: undefined, collate: undefined })).not.toThrow();
});
