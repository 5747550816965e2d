import type { Fragment } from '../core/index.js';
import type { Database, TransactionOptions } from '../db/index.js';
import { LIMITS_LEFT, RAW_COPY, runsOnCitus, withDeadline } from '../db/internal.js';
import type { RawCopy } from '../db/internal.js';
import type { CancelOptions } from '../driver/internal.js';

/** The calls that this layer makes of a database. */
export type Runner = Pick<Database<unknown>, 'all' | 'one' | 'maybeOne' | 'value' | 'run'> & {
  transaction<Result>(run: (tx: Runner) => Result): Promise<Awaited<Result>>;
  /** Only a `tx` on a real connection has it. */
  readonly [RAW_COPY]?: RawCopy | undefined;
  /** Only one with limits has it, as it hides the database that `runsOnCitus` would ask. */
  readonly runsOnCitus?: () => Promise<boolean>;
};

/** Where one call runs, and what bounds it. */
export interface Call {
  readonly db: Runner;
  /** Waits for the user's own code, such as a source of rows, which may stall and must not outlast the limits either. */
  readonly wait: <Result>(work: Promise<Result>) => Promise<Result>;
}

const unbounded: Call['wait'] = (work) => work;

/** Runs a call whose queries share one `timeout`. Both `signal`s hold, and the call's own `timeout` comes first. */
export function withLimits<Result>(
  db: Database<unknown>,
  defaults: CancelOptions,
  own: CancelOptions,
  place: string,
  run: (call: Call) => Promise<Result>,
): Promise<Result> {
  const timeout = own.timeout ?? defaults.timeout;
  if ((timeout ?? own.signal ?? defaults.signal) === undefined) return run({ db, wait: unbounded });
  const end = timeout === undefined ? undefined : performance.now() + timeout;
  return withEither(own.signal, defaults.signal, (signal) => {
    const left = (): CancelOptions => ({ signal, timeout: end && Math.max(0, Math.ceil(end - performance.now())) });
    return run({
      db: limited(db, left),
      wait: (work) => withDeadline(left(), (deadline) => deadline?.wait(work, () => {}, place) ?? work),
    });
  });
}

function limited(db: Database<unknown>, left: () => CancelOptions): Runner {
  const copy = (db as Runner)[RAW_COPY];
  return {
    [RAW_COPY]: copy && ((text, bytes) => copy(text, bytes, left())),
    runsOnCitus: () => runsOnCitus(db, left()),
    all: (query: Fragment) => db.all(query, left()),
    one: (query: Fragment) => db.one(query, left()),
    maybeOne: (query: Fragment) => db.maybeOne(query, left()),
    value: (query: Fragment) => db.value(query, left()),
    run: (query: Fragment) => db.run(query, left()),
    transaction: (run) => db.transaction((tx) => run(limited(tx, left)), { [LIMITS_LEFT]: left } as TransactionOptions),
  } as Runner;
}

/** Node 20.0 lacks `AbortSignal.any`, and later ones leave a trace of each call on a signal that lives long. */
async function withEither<Result>(
  first: AbortSignal | undefined,
  second: AbortSignal | undefined,
  run: (signal: AbortSignal | undefined) => Promise<Result>,
): Promise<Result> {
  if (!first || !second || first.aborted) return await run(first ?? second);
  if (second.aborted) return await run(second);
  const either = new AbortController();
  const abort = (): void => either.abort((first.aborted ? first : second).reason);
  for (const signal of [first, second]) signal.addEventListener('abort', abort);
  try {
    return await run(either.signal);
  } finally {
    for (const signal of [first, second]) signal.removeEventListener('abort', abort);
  }
}
