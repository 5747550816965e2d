import type { CancelOptions } from '../driver/internal.js';
import { QueryError } from './errors.js';

const QUERY_CANCELED = '57014';

/** A call's `signal` and `timeout`, as one. */
export class Deadline {
  hasPassed = false;
  /** Stops whatever the call is waiting for when the deadline passes. A call waits for one thing at a time. */
  onPass: (() => void) | undefined;
  private readonly timer: ReturnType<typeof setTimeout> | undefined;
  private readonly pass = (): void => {
    if (this.hasPassed) return;
    this.hasPassed = true;
    this.onPass?.();
  };

  constructor(
    private readonly signal: AbortSignal | undefined,
    private readonly timeout: number | undefined,
  ) {
    this.hasPassed = signal?.aborted === true || timeout === 0;
    signal?.addEventListener('abort', this.pass);
    this.timer = timeout === undefined ? undefined : setTimeout(this.pass, timeout);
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
    const passed = new Promise<void>((resolve) => (this.hasPassed ? resolve() : (this.onPass = resolve)));
    await Promise.race([pending, passed]);
    this.onPass = undefined;
    if (!this.hasPassed) return pending;
    pending.then(giveBack, () => {});
    throw this.error(text);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.signal?.removeEventListener('abort', this.pass);
  }
}

function cancelled(why: string, text: string, cause: unknown): QueryError {
  return new QueryError({ code: QUERY_CANCELED, message: `The query was cancelled, ${why}` }, text, cause ?? null);
}
