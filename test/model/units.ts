import { codeOf, type Call, type Deadline } from './calls.js';
import type { Write } from './program.js';
import type { Place } from './world.js';

/** A call whose marks are stored together or not at all. */
export interface Unit {
  readonly label: string;
  /** Asked once it has settled. A read has none. */
  readonly marks?: () => readonly number[];
  readonly deadline?: Deadline;
  readonly reasons?: Call['reasons'];
  /** In a transaction it is a savepoint, so its failure aborts nothing else. */
  readonly isSavepoint?: boolean;
}

const ABORTED = ['25P02', 'TRANSACTION_ROLLED_BACK'];

/** Makes a call, and enters in the ledger what it reports. */
export async function attempt<Result>(
  { world, ledger }: Place,
  unit: Unit,
  start: () => Promise<Result>,
): Promise<Result> {
  const { label, marks, deadline } = unit;
  const commits = marks !== undefined && !ledger.inTransaction;
  const reasons = () => [...(unit.reasons?.() ?? []), ...(ledger.mayBeAborted ? ABORTED : [])];
  try {
    const result = await world.calls.watch({ label, deadline, reasons, commits }, start);
    ledger.confirm(marks?.() ?? []);
    return result;
  } catch (error) {
    if (commits && codeOf(error) === 'COMMIT_UNKNOWN') ledger.doubt(marks());
    if (!unit.isSavepoint) ledger.noteFailedQuery();
    throw error;
  }
}

/** The codes that these writes are made to fail with. */
export function failuresOf(writes: readonly Write[]): string[] {
  return writes.flatMap(({ twist }) =>
    twist === 'overflows' ? ['22003'] : twist === 'fails at commit' ? ['23514'] : [],
  );
}

/** Only a transaction's caller may hear of a stale statement. */
export function stalenessOf({ ledger }: Place, { prepare }: { prepare?: boolean }): string[] {
  return prepare && ledger.inTransaction ? ['0A000', '26000'] : [];
}
