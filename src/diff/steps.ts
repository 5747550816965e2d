export interface Hazard {
  /**
   * `data-loss`: stored values go, or the new type holds less. `rewrite`: the table is copied, under a lock that blocks
   * all use of it. `scan`: it is read, under a lock that blocks writes. `may-fail`: existing rows can stop the step.
   */
  readonly kind: 'data-loss' | 'rewrite' | 'scan' | 'may-fail';
  readonly message: string;
}

export interface Step {
  readonly sql: string;
  readonly hazards: readonly Hazard[];
  /** Steps with one number share a transaction, and those with different ones must not. `null` runs outside any. */
  readonly transaction: number | null;
}

export interface SchemaPlan {
  readonly steps: readonly Step[];
  /** The differences that no step covers, each in a few words. */
  readonly unmanaged: readonly string[];
}

/** A step that has no place yet. */
export interface Draft {
  readonly sql: string;
  readonly hazards?: readonly Hazard[];
  /** By default it runs in a transaction. */
  readonly runs?: 'outside' | 'anywhere';
  /** A statement that must run before anything is dropped. */
  readonly preparation?: string;
  /** Set if the server does the same to the table's partitions and heirs. */
  readonly spreads?: { readonly table: string; readonly action: string };
}

export const loss = (message: string): Hazard => ({ kind: 'data-loss', message });
export const mayFail = (reason: string): Hazard => ({ kind: 'may-fail', message: `It fails if ${reason}.` });
export const rewrite = (table: string): Hazard => ({
  kind: 'rewrite',
  message: `It rewrites ${table}, and blocks reads and writes meanwhile.`,
});
export const scan = (table: string): Hazard => ({
  kind: 'scan',
  message: `It scans ${table}, and blocks writes meanwhile.`,
});
