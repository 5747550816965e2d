import type { Rules } from '../core/internal.js';

// A file of its own, so that the declarations of entries that can't cancel need no `AbortSignal`.
export interface CancelOptions {
  readonly signal?: AbortSignal | undefined;
  /** In milliseconds, the wait for a connection included. */
  readonly timeout?: number | undefined;
}

export const CANCEL_OPTIONS: Rules<CancelOptions> = {
  signal: {
    expected: 'an AbortSignal',
    accepts: (value) => typeof (value as Partial<AbortSignal> | null)?.addEventListener === 'function',
  },
  timeout: {
    // A longer timer would fire at once.
    expected: 'milliseconds, from 0 to 2^31 - 1',
    accepts: (value) => typeof value === 'number' && value >= 0 && value < 2 ** 31,
  },
};
