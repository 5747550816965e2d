// What must hold once a program has ended and the network is well again.
import { setTimeout as sleep } from 'node:timers/promises';
import { SqlweaveError } from 'sqlweave';
import { codeOf, describeError, hasPassed } from './calls.js';
import { unfinishedProblems } from './migrations.js';
import { migrates } from './program.js';
import { writeStatement } from './statements.js';
import { isPool } from './target.js';
import { PATIENCE, TIMEOUT } from './times.js';
import type { Place, World } from './world.js';

/** Above any program's. */
const FIRST_PROBE_MARK = 1000;

/** No backend is busy, in a transaction or holding the migrations' lock, and the pool has all its connections. */
export function checkAtRest({ owner, store, complain }: World): Promise<void> {
  return eventually(complain, async () => {
    const backends = await store.backends();
    const busy = backends.find(({ state }) => state !== 'idle');
    if (busy) return `A backend is left ${busy.state}, after: ${busy.query}`;
    if (backends.some(({ holdsLock }) => holdsLock)) return "A backend is left with the migrations' lock.";
    if (!isPool(owner)) return undefined;
    const { totalCount, idleCount, waitingCount } = owner;
    if (totalCount > idleCount || waitingCount > 0)
      return `The pool has ${totalCount - idleCount} connections checked out, and ${waitingCount} callers waiting.`;
    return backends.length === totalCount ? undefined : `A pool of ${totalCount} has ${backends.length} backends.`;
  });
}

/**
 * A pool works. A client works, or refuses every call. The transaction would commit what an earlier one left open, and
 * the last write would be lost in one that is still open.
 */
export async function checkLaterCalls({ world, db, ledger }: Place): Promise<void> {
  let isDead = false;
  for (const [index, way] of (['write', 'transaction', 'write'] as const).entries()) {
    const mark = FIRST_PROBE_MARK + index;
    const statement = writeStatement(world.store.name, { mark, verb: 'insert' });
    const pgDueAt = world.program.setup.hasQueryTimeout ? performance.now() + TIMEOUT : Infinity;
    try {
      await (way === 'write' ? db.run(statement) : db.transaction((tx) => tx.run(statement)));
      ledger.confirm([mark]);
      if (isDead) world.complain(`A later ${way} worked on a client that had failed.`);
    } catch (error) {
      if (codeOf(error) === 'COMMIT_UNKNOWN') ledger.doubt([mark]);
      const isClient = !isPool(world.owner);
      const isRefusal = isClient && error instanceof SqlweaveError && error.code === 'CONNECTION_FAILED';
      // On a busy machine `pg` may time out even a healthy query.
      if (!isRefusal && !hasPassed(pgDueAt)) world.complain(`A later ${way} failed with ${describeError(error)}.`);
      isDead = isClient;
    }
  }
}

/** Call it once the connections are closed. A statement that was sent can commit until its backend has gone. */
export async function checkStored({ world, ledger }: Place): Promise<void> {
  const { program, store, complain } = world;
  await eventually(complain, async () => ((await store.backends()).length > 0 ? 'A backend does not end.' : undefined));
  const stored = await store.counts();
  if (migrates(program)) {
    for (const version of await store.versionsIn('sqlweave_migrations')) stored.set(version, 1);
    unfinishedProblems(program, stored, await store.versionsIn('sqlweave_migrations_unfinished')).forEach(complain);
  }
  ledger.differences(stored).forEach(complain);
}

async function eventually(complain: World['complain'], findProblem: () => Promise<string | undefined>): Promise<void> {
  const giveUpAt = performance.now() + PATIENCE;
  for (let pause = 5; ; pause = Math.min(2 * pause, 200)) {
    const problem = await findProblem();
    if (problem === undefined) return;
    if (performance.now() > giveUpAt) return complain(problem);
    await sleep(pause);
  }
}
