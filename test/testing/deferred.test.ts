import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { withRollback } from 'sqlweave/testing';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase(`
  create table orders (id int primary key);
  create table audit (id int);
  create table lines (id int references orders deferrable initially deferred);
  create table notes (id int references orders deferrable initially immediate);
  create function audit_order() returns trigger language plpgsql
    as 'begin insert into audit values (new.id); return null; end';
  create constraint trigger audited after insert on orders initially deferred
    for each row execute function audit_order()`);

beforeEach(async () => void (await server.pool.query('truncate orders, audit, lines, notes')));

const order = (id: number) => `insert into orders values (${id})`;
const AUDIT = 'select id from audit order by id';
const TRUNCATE = 'truncate orders cascade';

/** Gives the ids that the steps read, and the code of each error. */
async function play(client: Pick<pg.ClientBase, 'query'>, steps: readonly string[]): Promise<unknown[]> {
  const seen: unknown[] = [];
  for (const step of steps) {
    await client.query(step).then(
      ({ rows }) => step === AUDIT && seen.push(rows.map(({ id }) => id)),
      ({ code }) => seen.push(code),
    );
  }
  return seen;
}

test.each<[name: string, steps: string[], seen: unknown[]]>([
  ['a trigger fires after a lone statement, and TRUNCATE can follow', [order(1), AUDIT, TRUNCATE], [[1]]],
  ['a trigger fires at COMMIT, and not before', ['begin', order(1), AUDIT, 'commit', AUDIT, TRUNCATE], [[], [1]]],
  ['a trigger fires once', [order(1), order(2), 'begin', 'commit', AUDIT], [[1, 2]]],
  ['a trigger does not fire after ROLLBACK', ['begin', order(1), 'rollback', AUDIT, TRUNCATE], [[]]],
  ['a pending trigger blocks TRUNCATE', ['begin', order(1), TRUNCATE, 'rollback'], ['55006']],
  [
    "a failed COMMIT undoes the trigger's row",
    ['begin', order(1), 'insert into lines values (9)', 'commit', AUDIT],
    ['23503', []],
  ],
  [
    'a deferred constraint is deferred again in the next transaction',
    [order(1), 'begin', 'insert into lines values (2)', order(2), 'commit', AUDIT],
    [[1, 2]],
  ],
  [
    'SET CONSTRAINTS ends with its transaction',
    ['begin', 'set constraints all deferred', 'commit', 'begin', 'insert into notes values (1)', 'rollback'],
    ['23503'],
  ],
])('under withRollback, as on a plain connection, %s', async (_name, steps, seen) => {
  expect(await withRollback(server.pool, (client) => play(client, steps))).toEqual(seen);
  expect(await play(server.pool, [AUDIT])).toEqual([[]]);
  const client = await server.pool.connect();
  expect(await play(client, steps).finally(() => client.release())).toEqual(seen);
});

test("a database()'s transaction under withRollback fires the trigger, and TRUNCATE can follow", async () => {
  await withRollback(server.pool, async (client) => {
    const db = database(client);
    await db.transaction((tx) => tx.run(sql`insert into orders values (1)`));
    await db.run(sql`truncate orders cascade`);
    expect(await db.all(sql`select id from audit`)).toEqual([{ id: 1 }]);
  });
});
