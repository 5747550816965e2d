import { copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from 'sqlweave/codegen';
import { database } from 'sqlweave/db';
import { from, insertInto, storedFunction, t } from 'sqlweave/typed';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';
import { attempt, checkout } from '../support/install.js';
import { schemaSql, schemas } from './fixture-schema.js';

const server = useDatabase(schemaSql);
const fixtures = join(import.meta.dirname, 'fixtures');
const fresh = mkdtempSync(join(inject('buildDirectory'), 'generated-'));
let source: string;

beforeAll(async () => {
  source = await generate(server.pool, { schemas });
  // Under the stored file's name, so that one usage.ts checks both.
  writeFileSync(join(fresh, 'first-output.ts'), source);
  copyFileSync(join(fixtures, 'usage.ts'), join(fresh, 'usage.ts'));
});

test('new and stored output compile under strict, with the right types', () => {
  const config = {
    extends: join(checkout, 'tsconfig.json'),
    compilerOptions: { strict: true, types: ['node'], typeRoots: [join(checkout, 'node_modules/@types')] },
    include: [],
    files: [fresh, fixtures].map((folder) => join(folder, 'usage.ts')),
  };
  writeFileSync(join(fresh, 'tsconfig.json'), JSON.stringify(config));
  const outcome = attempt(fresh, process.execPath, join(checkout, 'node_modules/typescript/bin/tsc'));
  expect(outcome).toEqual({ status: 0, stdout: '', stderr: '' });
});

test.each(['People who write.', 'As printed.', 'How an author feels.', 'Counts from low to high.'])(
  'the comment "%s" becomes TSDoc',
  (comment) => expect(source).toContain(`* ${comment}`),
);

test('a type with no codec, and a function that is left out, get a note', () => {
  expect(source).toMatch(/no codec for `timerange`/);
  expect(source).toMatch(/'same' is left out/);
});

const ROWS = {
  authors: {
    id: 1,
    fullName: 'Ada',
    nameLength: 3,
    mood: 'happy',
    pastMoods: ['sad', "it's ok"],
    country: 'NL',
    activeYears: '[1,5)',
    officeHours: '[09:00:00,17:00:00)',
  },
  editions: {
    number: 1,
    authorId: 1,
    serialNumber: 1n,
    ticket: 1n,
    price: '10.00',
    tags: ['a'],
    grid: [
      [1, 2],
      [3, 4],
    ],
  },
  staff: { id: 1, bossId: null, teamId: null },
  teams: { id: 1, leadId: 1 },
  events: { day: '2020-05-06' },
  shopAuthors: { id: 1 },
  shopSales: { edition: 1, author: 1 },
  classTable: {
    zipCode: '1011',
    userId2: 1,
    userId: 2,
    default: 'a',
    名前: 'b',
    _1st: 'c',
    itSX: 'd',
    proto: 'e',
    constructor: 'f',
  },
  tableTable: {},
  orderItems: { id: 2 },
  orderItems2: { id: 1 },
  happyAuthors: { id: 1, fullName: 'Ada' },
  authorCount: { total: 1n },
};

const valuesOf = (...values: unknown[]) => values.map((value) => ({ value }));

const CALLS: [name: string, args: object | undefined, rows: object[]][] = [
  ['getRange', undefined, valuesOf(1n, 2n, 3n, 4n, 5n)],
  ['getRange', { low: 4n }, valuesOf(4n, 5n)],
  ['getRange', { high: 2n }, valuesOf(1n, 2n)],
  ['getRange', { low: 2n, high: 3n }, valuesOf(2n, 3n)],
  ['getRange', { low: null, high: 1n }, valuesOf(1n)],
  ['total', { numbers: [1, 2, 3] }, valuesOf(6n)],
  ['total', { numbers: [] }, valuesOf(null)],
  ['label', undefined, valuesOf('#z')],
  ['label', { prefix: '>' }, valuesOf('>z')],
  ['label', { prefix: '>', parts: ['a'] }, valuesOf('>a')],
  ['divide', { a: 7, b: 2 }, [{ wholePart: 3, rest: 1 }]],
  ['successor', { n: 1 }, [{ nextOne: 2 }]],
  ['subtract', { arg1: 5 }, valuesOf(4)],
  ['subtract', { arg1: 5, arg2: 3 }, valuesOf(2)],
  ['kindOf', { given: 1 }, valuesOf('integer')],
  ['kindOf2', { given: '1' }, valuesOf('text')],
  ['namesByMood', { wanted: 'happy' }, [{ fullName: 'Ada', how: 'happy' }]],
  ['allStaff', undefined, [ROWS.staff]],
  ['deleteFunction', { theId: 3 }, valuesOf(3)],
  ['doNothing', undefined, valuesOf('')],
  ['shopTax', undefined, valuesOf('0.21')],
  ['doubleIt', { theNumber: 4n }, [{ the_number: 8n }]],
  ['measure', { word: 'abc' }, [{ letter_count: 3 }]],
  ['rest', undefined, []],
];

// The stored file is what users have committed. It must keep working, so never generate it again.
describe.each([
  ['new', fresh],
  ['stored', fixtures],
])('%s output', (_name, folder) => {
  let output: Record<string, any>;
  beforeAll(async () => {
    output = await import(join(folder, 'first-output.ts'));
  });

  test('exports these and no more', () => {
    const expected = new Set(['mood', 'imports', ...Object.keys(ROWS), ...CALLS.map(([name]) => name)]);
    expect(Object.keys(output).sort()).toEqual([...expected].sort());
  });

  test.each(Object.entries(ROWS))('reads %s', async (name, row) => {
    expect(await database(server.pool).all(from(output[name]).select())).toEqual([row]);
  });

  test.skipIf(!isRealServer)('reads a foreign table', async () => {
    await server.pool.query(
      'create extension if not exists file_fdw; alter foreign data wrapper files handler file_fdw_handler',
    );
    expect(await database(server.pool).all(from(output.imports).select())).toEqual([]);
  });

  test.each(CALLS)('calls %s(%o)', async (name, args, rows) => {
    expect(await database(server.pool).all(output[name](args))).toEqual(rows);
  });

  // PostgreSQL has no way to give a variadic argument and skip one before it.
  test('refuses a variadic argument after a skipped one', () => {
    expect(() => output.label({ parts: ['a'] })).toThrow(expect.objectContaining({ code: 'UNDEFINED_VALUE' }));
  });

  test('writes through awkward names', async ({ onTestFinished }) => {
    onTestFinished(async () => void (await server.pool.query(`delete from class where "zip code" = 'new'`)));
    await database(server.pool).run(insertInto(output.classTable).values({ zipCode: 'new', userId2: 7, 名前: 'x' }));
    const { rows } = await server.pool.query(`select user_id, "名前", "default" from class where "zip code" = 'new'`);
    expect(rows).toEqual([{ user_id: 7, 名前: 'x', default: '`${1}\\' }]);
  });
});

test('overloads that differ in a domain are told apart', async () => {
  await server.pool.query(`
    create domain whole as int;
    create function pick(a int) returns text language sql as $$ select 'int' $$;
    create function pick(a whole) returns text language sql as $$ select 'domain' $$;`);
  expect(await generate(server.pool, { include: ['pick'] })).toContain("domains: { a: 'whole' }");
  const pick = storedFunction('pick', {
    args: { a: t.integer() },
    domains: { a: 'whole' },
    returns: { value: t.text() },
  });
  expect((await server.pool.query(pick({ a: 1 }))).rows).toEqual([{ value: 'domain' }]);
});

test('a variadic argument with a default can be left out', async () => {
  await server.pool.query(`
    create function rest(a int, variadic more int[] default '{}') returns int language sql as $$ select a $$;`);
  const args = { a: t.integer(), more: t.integer().array() };
  const rest = storedFunction('rest', { args, optional: ['more'], variadic: 'more', returns: { value: t.integer() } });
  expect((await server.pool.query(rest({ a: 1 }))).rows).toEqual([{ value: 1 }]);
});
