import type { Fragment } from '../core/index.js';
import type { CancelOptions } from '../driver/internal.js';
import { isCitus } from './citus.js';
import type { Connection } from './connection.js';
import { withDeadline } from './deadline.js';
import { Executor } from './executor.js';
import { withLease } from './lease.js';
import { statementOf } from './statement.js';
import type { Database } from './types.js';

const FEATURE_NOT_SUPPORTED = '0A000';

interface Results {
  all: unknown[];
  run: number;
}

/**
 * As `db.all` or `db.run`, for a query that Citus needs in another form. A refusal would abort a transaction, so the server is asked
 * first. Behind a wrapper, which may be a test double, it is not, and only the refusal tells.
 */
export async function inEitherForm<Method extends keyof Results>(
  db: Database<unknown>,
  method: Method,
  usual: Fragment,
  forCitus: () => Fragment,
  options: CancelOptions,
): Promise<Results[Method]> {
  const call = (query: Fragment): Promise<Results[Method]> => db[method](query, options) as Promise<Results[Method]>;
  let wasAsked = false;
  try {
    if (!(db instanceof Executor)) return await call(usual);
    return await withDeadline(db['limits'](options), async (deadline) => {
      const statement = statementOf(usual, `${method}()`);
      return await withLease(db, statement.text, deadline, async ({ connection }) => {
        wasAsked = canBeAsked(connection);
        const chosen =
          wasAsked && (await isCitus(connection, deadline)) ? statementOf(forCitus(), `${method}()`) : statement;
        const discardRows = method === 'run';
        const result = await connection.execute(chosen, {
          prepare: undefined,
          label: undefined,
          discardRows,
          deadline,
        });
        return (discardRows ? (result.rowCount ?? 0) : result.rows) as Results[Method];
      });
    });
  } catch (error) {
    if (wasAsked || (error as { code?: unknown } | undefined)?.code !== FEATURE_NOT_SUPPORTED) throw error;
    return await call(forCitus()).catch(() => Promise.reject(error as Error));
  }
}

/** For a caller that builds its statements by the answer. Behind a wrapper it is `false`. */
export async function runsOnCitus(db: object, options: CancelOptions): Promise<boolean> {
  if (!(db instanceof Executor)) return false;
  return await withDeadline(db['limits'](options), (deadline) =>
    withLease(
      db,
      'INSERT',
      deadline,
      async ({ connection }) => canBeAsked(connection) && (await isCitus(connection, deadline)),
    ),
  );
}

function canBeAsked({ loan }: Connection): boolean {
  return loan.isWired && loan.status !== 'aborted';
}
