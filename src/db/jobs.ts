import { AsyncLocalStorage } from 'node:async_hooks';
import { refusal } from '../core/internal.js';
import { sizeOfPool } from '../driver/internal.js';
import { shared } from '../running/internal.js';

// A bulk write can need two connections at once: one for its transaction, and one for its source or its `onProgress`.
// If such jobs hold all of a pool's connections and each waits for one more, none will ever get it.

/** How long a job waits before it looks for that, and again between looks. */
const LOOK_EVERY_MS = 1000;

/** Something that a job is waiting for, or was. Work that a step starts and doesn't await holds up no job. */
interface Step {
  readonly job: Job;
  isAwaited: boolean;
}

/** A job's request for a connection, until it gives the connection back. */
interface Claim {
  readonly step: Step;
  isGranted: boolean;
}

const steps = shared('steps', () => new AsyncLocalStorage<Step>());
const claimsByPool = shared('claims', () => new WeakMap<object, Set<Claim>>());

export class Job {
  /** Runs a part of the job. The connections that it takes count as the job's. */
  async step<Result>(run: () => Result): Promise<Awaited<Result>> {
    const step = { job: this, isAwaited: true };
    try {
      return await steps.run(step, run);
    } finally {
      step.isAwaited = false;
    }
  }
}

/**
 * Waits for a pool's connection. Inside a job it gives up if the wait can never end, which lets the other jobs finish.
 *
 * @throws `POOL_EXHAUSTED`
 */
export function unlessStuck<Held extends { release(): void }>(pool: object, pending: Promise<Held>): Promise<Held> {
  const step = steps.getStore();
  if (step === undefined) return pending;
  const claims = claimsByPool.get(pool) ?? new Set();
  const claim = { step, isGranted: false };
  claimsByPool.set(pool, claims.add(claim));

  return new Promise((resolve, reject) => {
    const refuse = (error: unknown): void => {
      clearInterval(watch);
      claims.delete(claim);
      reject(error as Error);
    };
    const size = sizeOfPool(pool);
    const watch = setInterval(() => isStuck(claim, [...claims], size) && refuse(exhausted(size)), LOOK_EVERY_MS);
    pending.then((held) => {
      clearInterval(watch);
      if (!claims.has(claim)) return held.release();
      claim.isGranted = true;
      const release = (): void => {
        claims.delete(claim);
        held.release();
      };
      resolve({ ...held, release });
    }, refuse);
  });
}

/** Whether every connection is held by a job that waits for another, and this claim's job is one of them. */
function isStuck({ step }: Claim, claims: readonly Claim[], size: number): boolean {
  const waiting = new Set(claims.filter((each) => !each.isGranted && each.step.isAwaited).map((each) => each.step.job));
  const holders = claims.filter((each) => each.isGranted && waiting.has(each.step.job)).map((each) => each.step.job);
  return step.isAwaited && holders.length >= size && holders.includes(step.job);
}

function exhausted(size: number): Error {
  return refusal(
    'POOL_EXHAUSTED',
    'A bulk write',
    `bulk writes hold all ${size} of the pool's connections, and each waits for another, for its source or its onProgress. Nothing of this one was written. Run fewer at once, enlarge the pool, or read and write on one tx.`,
  );
}
