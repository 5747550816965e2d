import type pg from 'pg';
import { eq, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { field, SearchError, type Field, type Search } from 'sqlweave/search';
import { withRollback } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { catalogSql, context, products } from './catalog.js';
import { many, searchOf } from './outcomes.js';

const custom = (sqlType: string) => t.custom({ sqlType, encode: String, decode: String });
const TYPES = {
  smallint: t.smallint(),
  integer: t.integer(),
  bigint: t.bigint(),
  real: t.real(),
  float8: t.doublePrecision(),
  numeric: t.numeric(),
  money: t.money(),
  boolean: t.boolean(),
  text: t.text(),
  varchar: t.varchar(),
  bpchar: t.char(),
  uuid: t.uuid(),
  bytea: t.bytea(),
  date: t.date(),
  time: t.time(),
  timestamp: t.timestamp(),
  timestamptz: t.timestamptz(),
  interval: t.interval(),
  int4range: t.int4range(),
  int8range: t.int8range(),
  numrange: t.numrange(),
  daterange: t.daterange(),
  tsrange: t.tsrange(),
  tstzrange: t.tstzrange(),
  inet: t.inet(),
  status: t.enum('status', ['draft', 'live']),
  macaddr: custom('macaddr'),
  amount: custom('amount'),
};
const ELEMENTS = ['smallint', 'bigint', 'numeric', 'text', 'varchar', 'boolean', 'uuid', 'date', 'status'] as const;
const COLUMNS = {
  ...Object.fromEntries(Object.entries(TYPES).map(([type, column]) => [`one_${type}`, column])),
  ...Object.fromEntries(ELEMENTS.map((type) => [`many_${type}`, TYPES[type].array()])),
};

const server = useDatabase(`${catalogSql};
  create domain amount as int check (value > 5);
  create domain stage as status;
  create domain words as text[];
  create table t (
    id int, stage stage, words words, amounts amount[], doc json, docb jsonb,
    ${Object.keys(TYPES).map((type) => `one_${type} ${type}`)}, ${ELEMENTS.map((type) => `many_${type} ${type}[]`)});
  create table o (id int);
  create sequence reads`);

/** The lines of the error, which are none if the search fits. */
async function faultsOf(search: Search<unknown>, context?: unknown, client: any = server.pool): Promise<string[]> {
  const error = await search.verify(client, { context }).catch((error) => error);
  if (error === undefined) return [];
  if (error.code !== 'INVALID_DEFINITION') throw error;
  return error.message.split('\n- ').slice(1);
}

describe('finds no fault', () => {
  test('in a field of each kind', () => products.verify(server.pool, { context }));

  test('in a typed column of each type', async () => {
    const columns = Object.entries(table('t', COLUMNS)).filter(([name]) => name in COLUMNS);
    const fields = columns.map(([name, column]) => [
      name,
      field.of(column as never, { facet: true, ...(name.startsWith('one') && { sort: true }) }),
    ]);
    expect(await faultsOf(searchOf(Object.fromEntries(fields)))).toEqual([]);
  });

  test.each<[string, Field<never>]>([
    ['a domain', field.integer('one_amount', { sort: true, facet: true })],
    ['a domain over an enum', field.enum(sql`stage::status`, ['live'])],
    ['a domain over an array', field.array('words', 'text')],
    ['labels on text', field.enum('one_varchar', ['a'])],
    ['a sum', field.integer(sql`(select sum(id::bigint) from o)`)],
    ['a date on a typed timestamp', field.date(table('t', { one_timestamptz: t.timestamptz() }).one_timestamptz)],
    ['full text on text', field.fullText('one_text')],
    ['a custom field whose column refuses the made-up value', field.custom('text', (text) => eq('one_uuid', text))],
    ['a custom field whose cast refuses it', field.custom('text', (text) => sql`one_uuid = ${text}::text::uuid`)],
    [
      'a custom field that refuses it itself',
      field.custom('text', () => {
        throw new SearchError([{ path: 'f', code: 'INVALID_VALUE', message: 'Expected type:value.' }]);
      }),
    ],
  ])('in %s', async (_what, f) => expect(await faultsOf(searchOf({ f }))).toEqual([]));
});

describe('finds', () => {
  test('a renamed column of each type, whatever its operators', async () => {
    const columns = Object.entries(table('o', COLUMNS)).filter(([name]) => name in COLUMNS);
    const fields = columns.map(([name, column]) => [
      name,
      field.of(column as never, { operators: [name.startsWith('one') ? 'eq' : 'has'] }),
    ]);
    expect(await faultsOf(searchOf(Object.fromEntries(fields), { from: sql`o` }))).toEqual(
      columns.map(([name]) => `field \`${name}\`: column o.${name} does not exist`),
    );
  });

  test.each<[string, Field<never>, RegExp]>([
    ['a date on a timestamptz', field.date('one_timestamptz'), /field.date\(\).*timestamptz. Use field.timestamp/],
    ['a timestamp with no zone', field.timestamp('one_timestamp'), /type timestamp\..*AT TIME ZONE/],
    ['a timestamp on a date', field.timestamp('one_date'), /Use field.date/],
    ['a decimal on an integer', field.decimal('one_integer'), /type integer/],
    ['text on a uuid', field.text('one_uuid', { operators: ['eq'] }), /type uuid/],
    ['a label that the enum lacks', field.enum('one_status', ['gone', 'live']), /no label gone/],
    ['a label that an array lacks', field.array('many_status', ['live', 'gone']), /no label gone/],
    ['an array of another kind', field.array('many_uuid', 'text'), /element.*uuid/],
    ['JSON that is not jsonb', field.json('doc', { a: 'text' }), /type json\./],
    ['an unknown collation', field.text('one_text', { sort: true, collate: 'none' }), /collation "none"/],
    ['an unknown configuration', field.fullText('one_text', { config: 'none' }), /configuration "none"/],
    ['an unknown function in fold', field.text('one_text', { fold: (text) => sql`fold(${text})` }), /function fold/],
    ['a sort with no order', field.custom('text', () => undefined, { sort: 'doc' }), /ordering operator/],
    ['a wrong literal', field.custom('text', () => sql`one_status = 'gone'`), /"gone"/],
    ["one label's branch", field.custom(['a', 'b'], (label) => (label === 'a' ? sql`true` : sql`gone`)), /"gone"/],
    ['a field inside many', many({ fields: { a: field.text('o.gone') } }), /^field `f.a`: column o.gone/],
  ])('%s', async (_what, f, words) => {
    expect(await faultsOf(searchOf({ f }))).toContainEqual(expect.stringMatching(words));
  });

  test("a field that leans on the select's join, which a total lacks", async () => {
    const search = searchOf(
      { id: field.integer('t.id'), f: field.integer('o.id') },
      { select: sql`o.id`, join: sql`left join o on true` },
    );
    expect(await faultsOf(search)).toEqual([expect.stringMatching(/^field `f`: missing FROM-clause/)]);
  });

  const sorted = { a: field.text('gone_a', { sort: true, facet: true }), b: field.text('one_text', { sort: true }) };
  const gone = (part: string, name: string) => `${part}: column "${name}" does not exist`;
  const select = { id: sql`id`, x: sql`gone_x`, y: sql`gone_y` };
  const inSelect = [gone('`select.x`', 'gone_x'), gone('`select.y`', 'gone_y')];

  test.each([
    ['a select', { select }, inSelect],
    ['a select that is a function', { select: () => select }, inSelect],
    ['a select that is one fragment', { select: sql`gone_x` }, [gone('`select`', 'gone_x')]],
    [
      'the join',
      { select: { a: sql`1`, b: sql`2` }, join: sql`left join (select) x on gone_j` },
      [gone('`join`', 'gone_j')],
    ],
    ['the key', { fields: { ...sorted, id: field.integer('gone_k') } }, [gone('field `id`', 'gone_k')]],
    [
      'a default sort',
      {
        fields: { ...sorted, id: field.integer('id'), c: field.text('one_text', { collate: 'none' }) },
        defaultSort: ['c'],
      },
      [expect.stringMatching(/^field `c`: collation "none"/)],
    ],
  ])('each fault once, under its own part: %s', async (_what, changes, others) => {
    const faults = await faultsOf(searchOf(sorted, changes));
    expect(faults).toEqual(expect.arrayContaining([gone('field `a`', 'gone_a'), ...others]));
    expect(faults).toHaveLength(others.length + 1);
  });

  test('a fault of `from` alone, as it hides the others', async () => {
    expect(await faultsOf(searchOf(sorted, { from: sql`gone` }))).toEqual([
      expect.stringMatching(/^`from` or `scope`: /),
    ]);
  });

  test('a context that the server refuses, with which nothing else could be tried', async () => {
    const search = searchOf(sorted, { scope: (user: string) => eq('one_uuid', user) });
    expect(await faultsOf(search, 'ada')).toEqual([expect.stringMatching(/^`from` or `scope`: .*uuid/)]);
  });
});

async function withClient(use: (client: pg.PoolClient) => Promise<void>): Promise<void> {
  const client = await server.pool.connect();
  await use(client).finally(() => client.release());
}

/** The table that it makes is seen only in the transaction, and is gone if that ends early. */
async function withinTransaction(client: any, use: (client: any) => Promise<void>): Promise<void> {
  await client.query(sql`create table mine ()`);
  await use(client);
  await client.query(sql`select from mine`);
}
const inBegin = (use: (client: any) => Promise<void>) =>
  withClient(async (client) => {
    await client.query('begin');
    await withinTransaction(client, use).finally(() => client.query('rollback'));
  });

test.each<[string, (use: (client: any) => Promise<void>) => Promise<unknown>]>([
  ['a pool', (use) => use(server.pool)],
  ['a client', withClient],
  ['a client in a transaction', inBegin],
  ['a wrapper that has only query', (use) => use({ query: (query: never) => server.pool.query(query) })],
  ['withRollback', (use) => withRollback(server.pool, (client) => withinTransaction(client, use))],
  ['a database', (use) => use(database(server.pool, { camelCase: true }))],
  ['a database on a client in a transaction', (use) => inBegin((client) => use(database(client)))],
  [
    'a database under withRollback',
    (use) => withRollback(server.pool, (client) => withinTransaction(database(client), use)),
  ],
  [
    'a tx',
    (use) =>
      database(server.pool).transaction(async (tx) => use(tx).then(() => tx.all(sql`select 1`)), { readOnly: true }),
  ],
])('it works on %s, which stays usable', async (_target, lend) => {
  const only = { operators: ['eq'] } as const;
  const good = searchOf({ id: field.integer('id', only) });
  const bad = searchOf({
    id: field.integer('id', only),
    a: field.text('gone', only),
    b: field.date('one_timestamptz', only),
  });
  await lend(async (client) => {
    const faults = await Promise.all([bad, good].map((search) => faultsOf(search, undefined, client)));
    expect(faults.map((each) => each.length)).toEqual([2, 0]);
  });
  expect((await server.pool.query(`select to_regclass('mine') as mine`)).rows).toEqual([{ mine: null }]);
});

test('it reads no row', async () => {
  await searchOf({}, { from: sql`(select nextval('reads') as id) t` }).verify(server.pool);
  expect((await server.pool.query('select is_called from reads')).rows).toEqual([{ is_called: false }]);
});

test('a failure that is not the fault of the search is passed on', async () => {
  const lost = Object.assign(new Error('lost'), { code: '08006' });
  await expect(searchOf().verify({ totalCount: 0, query: () => Promise.reject(lost) } as never)).rejects.toBe(lost);
  await expect(products.verify(server.pool, {} as never)).rejects.toMatchObject({ code: 'MISSING_CONDITION' });
});
