import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { isRealServer } from '../support/database.js';
import { atGate, clients, errorOf, gatedCommitSql, insert, insertAtGate, pools, useRig } from './rig.js';

const rig = useRig(gatedCommitSql);

/** It never runs out by itself: a short one would also hit the tests' other queries on a busy machine. */
const QUERY_TIMEOUT = 654_321;

/** Runs work that blocks at the gate, and fires `pg`'s timer once it is there. Gives the work's error. */
async function timeOut(work: () => Promise<unknown>): Promise<unknown> {
  const gate = await rig.closeGate();
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  const error = errorOf(work());
  await gate.reached();
  const last = timers.mock.calls.findLastIndex(([, delay]) => delay === QUERY_TIMEOUT);
  clearTimeout(timers.mock.results[last]!.value);
  timers.mock.calls[last]![0]();
  return error;
}

const timedOut = { code: 'CONNECTION_FAILED', message: expect.stringMatching(/Query read timeout.*not used again/) };
const unknown = { code: 'COMMIT_UNKNOWN', cause: { message: 'Query read timeout' } };
const slowTransaction = (db: Database) => db.transaction((tx) => tx.run(insert(1)).then(() => tx.run(insertAtGate(2))));

const CALLS: { name: string; error: object; call(db: Database): Promise<unknown> }[] = [
  { name: 'a transaction', error: timedOut, call: slowTransaction },
  {
    name: 'a transaction that goes on after its savepoint failed',
    error: timedOut,
    call: (db) => db.transaction((tx) => tx.run(insert(0)).then(() => errorOf(slowTransaction(tx)))),
  },
  { name: 'a pipeline', error: timedOut, call: (db) => db.pipeline([insert(1), insertAtGate(2)]) },
  { name: 'a read', error: timedOut, call: (db) => db.all(sql`select ${atGate}`) },
  { name: 'a write outside a transaction', error: unknown, call: (db) => db.run(insertAtGate(1)) },
  { name: 'a COMMIT', error: unknown, call: (db) => db.transaction((tx) => tx.run(insert(-1)), { retries: 2 }) },
];

describe.skipIf(!isRealServer)("pg's query_timeout", () => {
  describe.each(pools)('on a pool of $driver', (target) => {
    test.each(CALLS)('fails $name, and the next write gets a new connection', async ({ call, error }) => {
      const { db, source } = await rig.open({ ...target, query_timeout: QUERY_TIMEOUT });
      expect(await timeOut(() => call(db))).toMatchObject(error);
      expect(source).toMatchObject({ totalCount: 0 });
      await db.transaction((tx) => tx.run(insert(3)));
      expect(await rig.ids()).toEqual([3]);
    });
  });

  describe.each(clients)('on a lone client of $driver', (target) => {
    test.each(CALLS)('fails $name, and every later call', async ({ call, error }) => {
      const { db, source } = await rig.open({ ...target, query_timeout: QUERY_TIMEOUT });
      expect(await timeOut(() => call(db))).toMatchObject(error);
      await expect(db.run(insert(3))).rejects.toMatchObject(timedOut);
      await expect(db.transaction((tx) => tx.run(insert(4)))).rejects.toMatchObject(timedOut);
      await expect(source.query('commit')).rejects.toThrow('not queryable');
      expect(await rig.ids()).toEqual([]);
    });
  });
});
