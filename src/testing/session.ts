import { borrow, isServerError, requireTarget } from '../driver/internal.js';
import type { Queryable } from '../driver/internal.js';

/** A client, as code under test may call it. */
export interface Connection {
  query(config: unknown, values?: unknown): Promise<unknown>;
}

const NO_ACTIVE_TRANSACTION = '25P01';

/** Gives `run` one connection, and undoes all that it does there. A transaction that was open stays usable. */
export async function undoing<Result>(
  target: Queryable,
  caller: string,
  run: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  // A stand-in may wrap a pool. That would spread the queries over connections, and some would commit.
  requireTarget(target, ['pool', 'client'], caller);
  const loan = await borrow(target);
  let isUndone = false;
  try {
    return await undoingOn(loan.client as Connection, run, () => (isUndone = true));
  } finally {
    loan.giveBack(isUndone);
  }
}

async function undoingOn<Result>(
  connection: Connection,
  run: (connection: Connection) => Promise<Result>,
  onUndone: () => void,
): Promise<Result> {
  // Only the server knows whether a transaction is open.
  const undo = await connection.query('SAVEPOINT sqlweave_undo').then(
    () => 'ROLLBACK TO sqlweave_undo; RELEASE sqlweave_undo',
    async (error: unknown) => {
      if (!isServerError(error) || error.code !== NO_ACTIVE_TRANSACTION) throw error;
      await connection.query('BEGIN');
      return 'ROLLBACK';
    },
  );
  const [outcome] = await Promise.allSettled([run(connection)]);
  try {
    await connection.query(undo);
    onUndone();
  } catch (error) {
    // The first failure says more than the one that it caused.
    if (outcome.status === 'fulfilled') throw error;
  }
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}
