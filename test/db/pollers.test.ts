import { Session } from 'node:inspector/promises';
import { database, type Database } from 'sqlweave/db';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase();
const ROUNDS = 30;

async function collectGarbage(): Promise<void> {
  const session = new Session();
  session.connect();
  await session.post('HeapProfiler.collectGarbage');
  // From inside the reply, disconnecting can deadlock.
  await new Promise(setImmediate);
  session.disconnect();
}

test.each<[string, (db: Database, run: (tx: Database) => unknown) => Promise<unknown>]>([
  ['transaction', (db, run) => db.transaction(run)],
  ['savepoint', (db, run) => db.transaction((tx) => tx.transaction(run))],
])('a poller that schedules each round from inside a %s keeps none of the earlier ones', async (_name, transact) => {
  const db = database(server.pool);
  const rounds: WeakRef<object>[] = [];
  let finish!: (kept: number) => void;
  const kept = new Promise<number>((resolve) => (finish = resolve));

  // It counts inside the last round, while the chain that led there could still hold the others.
  async function round(tx: Database, ended: () => Promise<unknown>): Promise<void> {
    if (rounds.push(new WeakRef(tx)) < ROUNDS) return void setImmediate(() => void ended().then(poll));
    await collectGarbage();
    const count = rounds.filter((each) => each.deref()).length;
    void ended().then(() => finish(count));
  }
  function poll(): void {
    const running: Promise<unknown> = transact(db, (tx) => round(tx, () => running));
  }

  poll();
  // The running round is alive, and a timer or a promise may hold those just before it.
  expect(await kept).toBeLessThanOrEqual(3);
});
