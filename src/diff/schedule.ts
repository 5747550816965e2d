import type { Changes } from './changes.js';
import type { Draft, Step } from './steps.js';
import { withEscapedReturns } from './text.js';

/** Sorts drafts into stages. An even stage is one transaction, and an odd one runs outside any. */
export class Schedule {
  private readonly placed: { readonly draft: Draft; readonly stage: number }[] = [];
  /** The latest stage that has a draft. */
  last = 0;

  /** Puts each at the first stage that suits it, in order, from `stage` on. Gives the stage of the last. */
  add(drafts: readonly Draft[], stage = 0): number {
    for (const draft of drafts) {
      if (draft.runs !== 'anywhere' && (draft.runs === 'outside') !== (stage % 2 !== 0)) stage++;
      this.placed.push({ draft, stage });
      this.last = Math.max(this.last, stage);
    }
    return stage;
  }

  /** Puts these before all that the first transaction has. */
  addFirst(drafts: readonly Draft[]): void {
    this.placed.unshift(...drafts.map((draft) => ({ draft, stage: 0 })));
  }

  get drafts(): Draft[] {
    return this.placed.map(({ draft }) => draft);
  }

  /** Leaves out what the server does to a table because it is done to the table's ancestor. */
  steps({ linkedTo }: Changes): Step[] {
    const spread = new Set(this.drafts.map(({ spreads }) => spreads && `${spreads.table} ${spreads.action}`));
    const isEcho = ({ spreads }: Draft): boolean =>
      spreads !== undefined && linkedTo(spreads.table).some((table) => spread.has(`${table} ${spreads.action}`));
    const kept = this.placed.filter(({ draft }) => !isEcho(draft)).sort((left, right) => left.stage - right.stage);
    const transactions = [...new Set(kept.map(({ stage }) => stage).filter((stage) => stage % 2 === 0))];
    return kept.map(({ draft: { sql, hazards = [] }, stage }) => ({
      sql: withEscapedReturns(sql),
      hazards,
      transaction: stage % 2 === 0 ? transactions.indexOf(stage) + 1 : null,
    }));
  }
}
