import type { Database } from 'sqlweave/db';
import type { Calls } from './calls.js';
import type { Ledger } from './ledger.js';
import type { Program, Step } from './program.js';
import type { Store } from './store.js';
import type { Opened } from './target.js';

/** What the steps of one case share. */
export interface World extends Opened {
  readonly program: Program;
  /** The program's database, outside any `tx`. */
  readonly root: Database<unknown>;
  readonly store: Store;
  readonly calls: Calls;
  /** How often each conflict has been started. */
  readonly runs: Map<Step, number>;
  readonly generators: Map<Step, Iterable<{ id: number; hits: number }>>;
  /** The attempts at transactions and savepoints whose `afterCommit` callbacks have run, in that order. */
  readonly calledBack: Ledger[];
  complain(problem: string): void;
}

/** Where a step runs: on the database, or in one attempt at a transaction or savepoint. */
export interface Place {
  readonly world: World;
  readonly db: Database<unknown>;
  readonly ledger: Ledger;
}
