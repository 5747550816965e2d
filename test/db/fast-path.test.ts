import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import fc from 'fast-check';
import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { describe, expect, test, vi } from 'vitest';
import { bundleCopy } from '../support/bundle.js';
import { useDatabase } from '../support/database.js';
import { DRIVERS, poolForTest } from './drivers.js';

const server = useDatabase('create table notes (id int)');

/** A pool whose clients have a `query` of somebody else's, as under a tracer. */
const wrapped = (pool: pg.Pool) =>
  pool.on('connect', (client) => {
    const query = client.query.bind(client) as (...args: unknown[]) => Promise<unknown>;
    client.query = (async (config: unknown, values: unknown) => ({
      ...((await query(config, values)) as object),
    })) as never;
  });

const text = fc.string({ unit: fc.constantFrom(...'a"\\\'`$,{} \n\u2028é😀'), maxLength: 6 });
const cell = fc.oneof(
  fc.tuple(fc.constant('text'), text),
  fc.tuple(
    fc.constantFrom('int4', 'int8', 'numeric', 'float8', 'text'),
    fc.oneof(fc.integer(), fc.bigInt(), fc.double({ min: -1e9, max: 1e9, noNaN: true })),
  ),
  fc.tuple(fc.constantFrom('bool', 'text'), fc.option(fc.boolean())),
  fc.tuple(fc.constantFrom('bytea', 'int4'), fc.uint8Array({ maxLength: 5 })),
  fc.tuple(
    fc.constant('timestamptz'),
    fc.oneof(fc.date({ min: new Date(-1e14), max: new Date(1e15), noInvalidDate: true }), fc.constant('infinity')),
  ),
  fc.tuple(fc.constant('text[]'), fc.oneof(fc.array(fc.option(text)), fc.array(fc.tuple(text, fc.integer())))),
  fc.tuple(
    fc.constant('text'),
    text.map((value) => ({ toPostgres: () => value })),
  ),
);
const name = fc.oneof(
  text.filter(Boolean),
  fc.constantFrom('__proto__', 'constructor', '0', 'fields', '"]:1});throw 1;//'),
);

describe.each(DRIVERS)('on %s', (driver) => {
  test("the fast path gives what pg's own query does", async () => {
    const pool = poolForTest(driver, server.url);
    const client = await pool.connect();
    const bind = vi.spyOn((client as unknown as { connection: { bind(): void } }).connection, 'bind');
    client.release();
    const [fast, plain] = [database(pool), database(wrapped(poolForTest(driver, server.url)))];
    await fast.one(sql`select ${1}::int`);
    expect(bind).not.toHaveBeenCalled();

    const outcome = (rows: Promise<object[]>) =>
      rows.then(
        (all) => all.map(Object.entries),
        ({ code }) => code,
      );
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(name, cell), { maxLength: 4 }),
        fc.nat(2),
        fc.boolean(),
        async (columns, count, prepare) => {
          // The oldest pg loses that column, which is refused.
          fc.pre(driver === 'pg' || columns.every(([key]) => key !== '__proto__'));
          const list = columns.map(([key, [type]], index) => `$${index + 1}::${type} as ${sql.id(key).text}`);
          const query = sql.raw(
            `select ${list} from generate_series(1, ${count})`,
            columns.map(([, [, value]]) => value as never),
          );
          expect(await outcome(fast.all(query, { prepare }))).toEqual(await outcome(plain.all(query)));
        },
      ),
      { numRuns: 300 },
    );
  });

  test('a prepared statement follows each change of its result', async () => {
    const db = database(poolForTest(driver, server.url));
    const read = () => db.one(sql`select * from shifting where ${true}`, { prepare: true });
    await db.query('drop table if exists shifting; create table shifting as select 1 as a');
    expect([await read(), await read()]).toEqual([{ a: 1 }, { a: 1 }]);
    for (const [change, row] of [
      ['rename a to b', { b: 1 }],
      ['alter b type text', { b: '1' }],
      ['add c int', { b: '1', c: null }],
    ]) {
      await db.query(`alter table shifting ${change}`);
      expect(await read()).toEqual(row);
    }
  });
});

test('a runtime that forbids code from text gives the same rows', async () => {
  const program = `const { sql, database } = require(process.argv[1]);
    const pool = new (require('pg').Pool)({ connectionString: process.argv[2], max: 1 });
    const query = sql\`select \${1}::int as n\`;
    const db = database(pool);
    Promise.all([db.all(query), db.all(query, { binary: true })]).then((rows) => (console.log(JSON.stringify(rows)), pool.end()));`;
  const args = ['--disallow-code-generation-from-strings', '-e', program, bundleCopy('cjs', ['db']), server.url];
  expect((await promisify(execFile)(process.execPath, args)).stdout).toBe('[[{"n":1}],[{"n":1}]]\n');
});
