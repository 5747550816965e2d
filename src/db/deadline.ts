import { GRACE_MS, settlesWithin } from '../driver/internal.js';
import type { CancelOptions } from '../driver/internal.js';
import { QueryError } from '../running/internal.js';

const QUERY_CANCELED = '57014';

/**
 * A call's `signal` and `timeout`, as one. When it passes, the running query is cancelled and no new work starts. The
 * call then has a grace in which to hear back and clean up, after which its connection is given up.
 */
export class Deadline {
  hasPassed = false;
  /** Wakes the call when the deadline passes. A call waits for one thing at a time. */
  private onPass: (() => void) | undefined;
  /** On the clock of `performance.now()`. */
  private passedAt = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private readonly listeners: (() => void)[] = [];
  readonly pass = (): void => {
    if (this.hasPassed) return;
    this.hasPassed = true;
    this.passedAt = performance.now();
    for (const listener of this.listeners) listener();
    this.onPass?.();
  };

  constructor(
    private readonly signal: AbortSignal | undefined,
    private readonly timeout: number | undefined,
  ) {
    if (signal?.aborted || timeout === 0) this.pass();
    signal?.addEventListener('abort', this.pass);
    this.startClock();
  }

  /** The timeout counts from now. */
  startClock(): void {
    if (this.timeout !== undefined) this.timer = setTimeout(this.pass, this.timeout);
  }

  stopClock(): void {
    clearTimeout(this.timer);
  }

  whenPassed(listener: () => void): void {
    if (this.hasPassed) listener();
    else this.listeners.push(listener);
  }

  static of({ signal, timeout }: CancelOptions): Deadline | undefined {
    return signal === undefined && timeout === undefined ? undefined : new Deadline(signal, timeout);
  }

  static aborted(signal: AbortSignal, text: string, cause: unknown = signal.reason): QueryError {
    return cancelled('as its signal was aborted.', text, cause);
  }

  /** The same error whether or not the query had reached the server. `cause` is the server's, if it had. */
  error(text: string, cause?: unknown): QueryError {
    if (this.signal?.aborted) return Deadline.aborted(this.signal, text, cause);
    return cancelled(`after its timeout of ${this.timeout} ms. Allow it more time, or make it faster.`, text, cause);
  }

  /** Whether this error is the server's answer to this deadline's cancel request. */
  caused(error: unknown): boolean {
    return this.hasPassed && (error as { code?: unknown } | undefined)?.code === QUERY_CANCELED;
  }

  /** Waits for a resource. If the deadline passes first, the resource is given back when it comes. */
  async wait<Resource>(
    pending: Promise<Resource>,
    giveBack: (resource: Resource) => void,
    text: string,
  ): Promise<Resource> {
    await this.passesOrSettles(pending);
    if (!this.hasPassed) return pending;
    pending.then(giveBack, () => {});
    throw this.error(text);
  }

  /** Resolves when the deadline has passed or the work has settled, whichever is first. */
  passesOrSettles(work: Promise<unknown>): Promise<void> {
    return new Promise<void>((resolve) => {
      const finish = (): void => {
        if (this.onPass === finish) this.onPass = undefined;
        resolve();
      };
      work.then(finish, finish);
      if (this.hasPassed) resolve();
      else this.onPass = finish;
    });
  }

  /** Whether the work settles before the deadline and its grace are over. */
  async allows(work: Promise<unknown>): Promise<boolean> {
    await this.passesOrSettles(work);
    return !this.hasPassed || settlesWithin(Math.max(0, this.passedAt + GRACE_MS - performance.now()), work);
  }

  dispose(): void {
    this.stopClock();
    this.signal?.removeEventListener('abort', this.pass);
  }
}

function cancelled(why: string, text: string, cause: unknown): QueryError {
  return new QueryError({ code: QUERY_CANCELED, message: `The query was cancelled, ${why}` }, text, cause ?? null);
}

export async function withDeadline<Result>(
  options: CancelOptions,
  run: (deadline: Deadline | undefined) => Promise<Result>,
): Promise<Result> {
  const deadline = Deadline.of(options);
  try {
    return await run(deadline);
  } finally {
    deadline?.dispose();
  }
}
