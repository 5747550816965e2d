import { kindOf, refusal } from '../core/internal.js';
import { isPool, isServerError } from '../driver/internal.js';
import type { Queryable } from '../driver/internal.js';

export interface Connection {
  query(config: unknown, values?: unknown): Promise<unknown>;
}

interface Pool {
  connect(): Promise<PoolClient>;
}

interface PoolClient extends Connection {
  release(destroy?: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

const NO_ACTIVE_TRANSACTION = '25P01';

/** Gives `run` one connection, and undoes all that it does there. A transaction that was open stays usable. */
export async function undoing<Result>(
  target: Queryable,
  caller: string,
  run: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  // A wrapper round a pool would spread the queries over connections, and some would commit.
  const { query, on } = Object(target) as Record<string, unknown>;
  if (typeof query !== 'function' || typeof on !== 'function') {
    throw refusal(
      'INVALID_VALUE',
      caller,
      `got ${kindOf(target)} that is not pg's. Pass a pg.Pool or a connected client.`,
    );
  }
  if (!isPool(target)) return undoingOn(target as Connection, run);
  const client = await (target as unknown as Pool).connect();
  // With no listener, a checked-out client whose backend dies would end the process.
  const ignore = (): void => {};
  client.on('error', ignore);
  let isClean = false;
  try {
    return await undoingOn(client, run, () => (isClean = true));
  } finally {
    if (isClean) client.off('error', ignore);
    client.release(!isClean);
  }
}

async function undoingOn<Result>(
  connection: Connection,
  run: (connection: Connection) => Promise<Result>,
  onUndone?: () => void,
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
    onUndone?.();
  } catch (error) {
    // The first failure says more than the one that it caused.
    if (outcome.status === 'fulfilled') throw error;
  }
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}
