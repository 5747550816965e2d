import type { Leg } from './legs.js';

interface Skip {
  readonly variant: NonNullable<Leg['variant']>;
  readonly reason: string;
  /** Matched against `file > suite > test`. */
  readonly tests: readonly RegExp[];
}

/** The tests that can't apply to a leg. Any other skip fails the leg, and so does a reason that no test has. */
export const SKIPS: readonly Skip[] = [];
