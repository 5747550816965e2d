import type { Pool } from 'pg';

export type Run = (pool: Pool) => unknown;

export type Outcome =
  | { readonly value: unknown }
  | { readonly code: string; readonly message: string; readonly issues: readonly string[] | undefined };

export interface Case {
  /** Makes its own input, so that nothing large outlives it. */
  readonly run: Run;
  readonly expected: object;
  /** Tells apart the limits that share a code. */
  readonly says?: string;
}

export type Cases = Readonly<Record<string, Case>>;

export const refuses = (code: string, says: string, run: Run): Case => ({ run, says, expected: { code } });

/** For a limit that bounds the work, where others refuse it. */
export const gives = (value: unknown, run: Run): Case => ({ run, expected: { value } });
