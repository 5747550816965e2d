import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { describe, generate, type Description } from 'sqlweave/codegen';
import { beforeAll, expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { schemaSql, schemas } from './fixture-schema.js';

const server = useDatabase(schemaSql);
let description: Description;
beforeAll(async () => {
  description = await describe(server.pool, { schemas });
});

const named = <Item extends { name: string }>(items: readonly Item[], name: string) =>
  items.find((item) => item.name === name)!;

test('is plain data', () => {
  expect(JSON.parse(JSON.stringify(description))).toStrictEqual(description);
});

test.each([
  ['authors', 'table'],
  ['events', 'partitioned table'],
  ['imports', 'foreign table'],
  ['happy_authors', 'view'],
  ['author_count', 'materialized view'],
])('%s is a %s', (name, kind) => {
  expect(named(description.tables, name).kind).toBe(kind);
});

test.each(['events_2020', 'of_extension', 'sqlweave_migrations', 'timerange'])('leaves out %s', (name) => {
  expect([...description.tables, ...description.routines].map((each) => each.name)).not.toContain(name);
});

test.each([
  ['authors', 'columns', 'id', { identity: 'always', nullable: false, default: null }],
  ['authors', 'columns', 'full_name', { comment: 'As printed.' }],
  ['authors', 'columns', 'name_length', { generated: 'length(full_name)', default: null }],
  ['authors', 'columns', 'past_moods', { type: { dimensions: 1, labels: ['sad', "it's ok", 'happy'] } }],
  ['authors', 'columns', 'country', { nullable: false, type: { sql: 'character varying(2)', domain: 'country' } }],
  ['authors', 'constraints', 'authors_full_name_key', { kind: 'unique', columns: ['full_name'] }],
  ['editions', 'columns', 'serial_number', { serial: true, default: null }],
  ['editions', 'columns', 'ticket', { identity: 'by default' }],
  ['editions', 'columns', 'price', { default: '10', type: { sql: 'numeric(6,2)' } }],
  ['editions', 'constraints', 'editions_pkey', { kind: 'primaryKey', columns: ['author_id', 'number'] }],
  ['editions', 'constraints', 'price_is_positive', { kind: 'check', condition: '(price > (0)::numeric)' }],
  ['editions', 'constraints', 'editions_author_id_fkey', { references: { table: 'authors', onDelete: 'cascade' } }],
  ['editions', 'indexes', 'editions_by_price', { terms: ['price DESC', '((number + 1))'], include: ['ticket'] }],
  ['editions', 'indexes', 'editions_by_tag', { method: 'gin', condition: null }],
  ['staff', 'constraints', 'staff_team_id_fkey', { initially: 'deferred' }],
  [
    'sales',
    'constraints',
    'sales_author_edition_fkey',
    { columns: ['author', 'edition'], references: { schema: 'public', columns: ['author_id', 'number'] } },
  ],
] as const)('%s: %s: %s', (table, part, name, expected) => {
  expect(named<{ name: string }>(named(description.tables, table)[part], name)).toMatchObject(expected);
});

test.each([
  ['get_range', { returnsSet: true, args: [{ hasDefault: true }, { hasDefault: true }] }],
  ['total', { returnsSet: false, args: [{ mode: 'variadic', hasDefault: false }] }],
  ['measure', { kind: 'procedure', args: [{ mode: 'in' }, { mode: 'out' }] }],
  ['touch', { pseudoType: 'trigger' }],
])('routine %s', (name, expected) => {
  expect(named(description.routines, name)).toMatchObject(expected);
});

test('a domain over a composite returns all its fields', async () => {
  await server.pool.query(`
    create type pair as (a int, b text);
    create domain checked_pair as pair;
    create function paired() returns checked_pair language sql as $$ select (1, 'x')::checked_pair $$;`);
  const { routines } = await describe(server.pool, { include: ['paired'] });
  expect(routines[0]?.returns.map(({ name }) => name)).toEqual(['a', 'b']);
});

test.each([
  [{ include: ['authors'] }, ['public.authors']],
  [{ schemas, include: ['auth?rs'] }, ['public.authors', 'shop.authors']],
  [{ schemas, include: ['shop.*'], exclude: ['authors'] }, ['shop.sales']],
])('%j keeps %j', async (options, names) => {
  const { tables } = await describe(server.pool, options);
  expect(tables.map(({ schema, name }) => `${schema}.${name}`)).toEqual(names);
});

test.each([
  [{ schemas: ['public', 'absent'] }, 'absent'],
  [{ schemas: ['vacant'] }, 'vacant'],
  [{ include: ['authors', 'nope*'] }, 'nope*'],
  [{ exclude: ['nope*'] }, 'nope*'],
  [{ exclude: ['*'] }, 'public'],
])('%j is an error that names %s', async (options, culprit) => {
  await expect(generate(server.pool, options)).rejects.toMatchObject({
    code: 'NOTHING_TO_GENERATE',
    message: expect.stringContaining(culprit),
  });
});

test('gives the same bytes twice, in any order of schemas', async () => {
  expect(await generate(server.pool, { schemas: schemas.toReversed() })).toBe(await generate(server.pool, { schemas }));
});

test.skipIf(!isRealServer)('gives the same bytes to a role that can only read', async ({ onTestFinished }) => {
  const role = `reader_${randomUUID().replaceAll('-', '')}`;
  await server.pool.query(`create role ${role}; grant ${role} to current_user; grant usage on schema shop to ${role}`);
  const client = new pg.Client(server.url);
  onTestFinished(async () => {
    await client.end();
    await server.pool.query(`drop owned by ${role}; drop role ${role}`);
  });
  await client.connect();
  await client.query(`set role ${role}; set default_transaction_read_only = on; set search_path = shop`);
  expect(await generate(client, { schemas })).toBe(await generate(server.pool, { schemas }));
});
