import type { Fragment } from '../core/index.js';
import { isRecord, readOptions } from '../core/internal.js';
import type { Database, TransactionOptions } from '../db/index.js';
import { OPENS_WITHIN } from '../db/internal.js';
import { CANCEL_OPTIONS } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';

/** The calls that this layer makes of a database. */
export type Runner = Pick<Database<unknown>, 'all' | 'one' | 'maybeOne' | 'value' | 'run'> & {
  transaction<Result>(run: (tx: Runner) => Result): Promise<Awaited<Result>>;
};

/** A database whose calls, from now on, share one `timeout`, and stop at the `signal`. */
export function limited(db: Database<unknown>, { signal, timeout }: CancelOptions): Runner {
  if (signal === undefined && timeout === undefined) return db;
  const end = timeout === undefined ? undefined : performance.now() + timeout;
  const left = (): CancelOptions => ({ signal, timeout: end && Math.max(0, Math.ceil(end - performance.now())) });
  const on = (target: Database<unknown>): Runner =>
    ({
      all: (query: Fragment) => target.all(query, left()),
      one: (query: Fragment) => target.one(query, left()),
      maybeOne: (query: Fragment) => target.maybeOne(query, left()),
      value: (query: Fragment) => target.value(query, left()),
      run: (query: Fragment) => target.run(query, left()),
      transaction: (run) => target.transaction((tx) => run(on(tx)), { [OPENS_WITHIN]: left() } as TransactionOptions),
    }) as Runner;
  return on(db);
}

/** Takes `signal` and `timeout` out of a call's options. Both `signal`s hold, and the call's `timeout` comes first. */
export function limitsOf(
  given: unknown,
  defaults: CancelOptions,
  place: string,
): { limits: CancelOptions; rest: unknown } {
  if (!isRecord(given) || !('signal' in given || 'timeout' in given)) return { limits: defaults, rest: given };
  const { signal: ownSignal, timeout, ...rest } = given;
  const own = readOptions({ signal: ownSignal, timeout } as CancelOptions, CANCEL_OPTIONS, place);
  const signal =
    own.signal && defaults.signal ? AbortSignal.any([own.signal, defaults.signal]) : (own.signal ?? defaults.signal);
  return {
    limits: { signal, timeout: own.timeout ?? defaults.timeout },
    rest: Object.keys(rest).length > 0 ? rest : undefined,
  };
}
