import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { startRelay } from './relay.js';
import { atGate, errorOf, eventually, insertAtGate, poolsAndClients, useRig } from './rig.js';

const rig = useRig(`create procedure add_entry() language sql as 'insert into entries values (1)'`);
// It has no parameter: with one, the oldest pg waits for a reply before it lets the server commit.
const write = sql`insert into entries values (1)`;

type Call = (db: Database) => Promise<unknown>;

describe.skipIf(!isRealServer).each(poolsAndClients)('when the reply is lost on a $kind of $driver', (target) => {
  async function open() {
    const relay = await startRelay(rig.server.url);
    const { db } = await rig.open({ ...target, connectionString: relay.url });
    await db.run(sql`select`);
    return { relay, db };
  }

  test.each<[string, Call]>([
    ['a write', (db) => db.run(write)],
    ['a write in a WITH', (db) => db.all(sql`with added as (${write} returning id) select id from added`)],
    ['a procedure', (db) => db.run(sql`call add_entry()`)],
  ])('%s that was stored outside a transaction is not called a failure', async (_name, call) => {
    const { relay, db } = await open();
    relay.dropReplies();
    const error = errorOf(call(db));
    await eventually(async () => expect(await rig.ids()).toEqual([1]));
    relay.cut();
    expect(await error).toMatchObject({ code: 'COMMIT_UNKNOWN', message: expect.stringContaining('Look for its') });
  });

  test.each<[name: string, code: string, call: Call]>([
    ['a write', 'COMMIT_UNKNOWN', (db) => db.run(insertAtGate(1))],
    ['a prepared write', 'COMMIT_UNKNOWN', (db) => db.run(insertAtGate(1), { prepare: true })],
    ['a read', 'CONNECTION_FAILED', (db) => db.all(sql`select ${atGate}`)],
    ['a read with a WITH', 'CONNECTION_FAILED', (db) => db.all(sql`with gate as (select ${atGate}) table gate`)],
    ['a write in a transaction', 'CONNECTION_FAILED', (db) => db.transaction((tx) => tx.run(insertAtGate(1)))],
  ])('%s that is still running fails with %s', async (_name, code, call) => {
    const { relay, db } = await open();
    const gate = await rig.closeGate();
    const error = errorOf(call(db));
    await gate.reached();
    relay.cut();
    expect(await error).toMatchObject({ code });
  });
});
