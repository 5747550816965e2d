import { kindOf, refusal } from '../core/internal.js';
import { targetKind } from '../driver/internal.js';
import type { Client, Queryable } from '../driver/internal.js';
import { shared } from '../running/internal.js';
import { Sandbox } from './sandbox.js';
import { undoing } from './session.js';

/** A `pg.Pool`. Both forms of `connect` are listed, so that the type of its client is inferred. */
interface PoolOf<Client> extends Pick<Queryable, 'query'> {
  readonly totalCount: number;
  connect(): Promise<Client>;
  connect(callback: never): void;
}

/**
 * Gives `run` a client whose changes are all undone afterwards. Its `BEGIN`, `COMMIT` and `ROLLBACK` become
 * savepoints, and its `connect()` gives another like it, so code that was written for a pool runs on it too.
 *
 * @throws `TRANSACTION_CLOSED`, from the client, once `run` has ended.
 */
export function withRollback<Pool, Client, Result>(
  pool: Pool & PoolOf<Client>,
  run: (client: Pool & Client) => Result,
): Promise<Awaited<Result>>;
export function withRollback<Client extends Queryable, Result>(
  client: Client,
  run: (client: Client) => Result,
): Promise<Awaited<Result>>;
export async function withRollback(target: Queryable, run: (client: never) => unknown): Promise<unknown> {
  if (typeof run !== 'function')
    throw refusal('INVALID_VALUE', 'withRollback()', `got ${kindOf(run)} to run. Pass a function.`);
  if (busyClients.has(target)) {
    throw refusal(
      'INVALID_VALUE',
      'withRollback()',
      'another call is using this client. Pass a pool, or await that call first.',
    );
  }
  if (targetKind(target) !== 'pool') busyClients.add(Object(target) as object);
  return undoing(target, 'withRollback()', async (loan) => {
    const sandbox = new Sandbox(loan);
    try {
      return await run(standIn(loan.client, sandbox) as never);
    } finally {
      await sandbox.close();
    }
  }).finally(() => busyClients.delete(target));
}

/** The first of two calls on one client would end the transaction that the second relies on. */
const busyClients = /* @__PURE__ */ shared('rollingBack', () => new WeakSet<object>());

/** The connection, with each method replaced that could commit on it, release it or end it. */
function standIn(connection: Client, sandbox: Sandbox): Client {
  const replaced: Record<PropertyKey, unknown> = {
    query(...args: unknown[]): unknown {
      const callback =
        typeof args.at(-1) === 'function' ? (args.pop() as (error: unknown, result?: unknown) => void) : undefined;
      const [config, values] = args;
      if (typeof (config as { submit?: unknown } | undefined)?.submit === 'function')
        return sandbox.submit(config, callback);
      const result = sandbox.query(client, config, values);
      return callback ? void result.then((value) => callback(null, value), callback) : result;
    },
    connect(callback?: (error: undefined, client: Client, release: () => void) => void): unknown {
      const another = standIn(connection, sandbox);
      return callback ? callback(undefined, another, () => {}) : Promise.resolve(another);
    },
    getTransactionStatus: () => sandbox.status,
    release: () => {},
    end: () => Promise.resolve(),
  };
  const client: Client = new Proxy(connection, {
    get: (real, key): unknown => (Object.hasOwn(replaced, key) ? replaced[key] : Reflect.get(real, key)),
  });
  return client;
}
