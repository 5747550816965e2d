import type { Verdict } from '../check/internal.js';

// What the rule and its worker thread say to each other.

export interface Request {
  readonly against: string;
  readonly scratchUrl: string | undefined;
  /** It changes when the schema may have, and the database is then made again. */
  readonly version: string;
  readonly texts: readonly string[];
}

export type Reply = { readonly verdicts: readonly Verdict[] } | { readonly failure: string };
