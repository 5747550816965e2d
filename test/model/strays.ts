import { AsyncLocalStorage } from 'node:async_hooks';

type Complain = (problem: string) => void;

const owner = new AsyncLocalStorage<Complain>();

/** Takes over the process's unhandled rejections and exceptions, which include `error` events with no listener. */
export function catchStrays(ownerless: Complain): void {
  for (const event of ['unhandledRejection', 'uncaughtException'])
    process.on(event, (error: unknown) => (owner.getStore() ?? ownerless)(`${event}: ${Object(error).stack ?? error}`));
}

/** Blames a case for the strays of whatever `run` starts. */
export function owningStrays<Result>(complain: Complain, run: () => Result): Result {
  return owner.run(complain, run);
}
