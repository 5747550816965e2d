import { borrow, isServerError, refuseUnsupported, requireTarget } from '../driver/internal.js';
import type { Loan, Queryable } from '../driver/internal.js';

/** Gives `run` one connection, and undoes all that it does there. A transaction that was open stays usable. */
export async function undoing<Result>(
  target: Queryable,
  caller: string,
  run: (loan: Loan) => Promise<Result>,
): Promise<Result> {
  // A stand-in may wrap a pool. That would spread the queries over connections, and some would commit.
  requireTarget(target, ['pool', 'client'], caller);
  const loan = await borrow(target);
  try {
    refuseUnsupported(loan.client, { decodes: false });
    await loan.prepareForUse();
    const undo = await begin(loan);
    const [outcome] = await Promise.allSettled([run(loan)]);
    try {
      await loan.query(undo);
    } catch (error) {
      loan.abandonTransaction(error);
      // The first failure says more than the one that it caused.
      if (outcome.status === 'fulfilled') throw error;
    }
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  } finally {
    loan.giveBack();
  }
}

const NO_ACTIVE_TRANSACTION = '25P01';

/** Opens a transaction, or a savepoint in the caller's, and gives the SQL that undoes it. */
async function begin(loan: Loan): Promise<string> {
  try {
    // A client that wraps `pg`'s has no status to give, so for it the savepoint's error tells.
    if (loan.status !== 'idle') {
      await loan.query('SAVEPOINT sqlweave_undo');
      return 'ROLLBACK TO sqlweave_undo; RELEASE sqlweave_undo';
    }
  } catch (error) {
    if (!isServerError(error) || error.code !== NO_ACTIVE_TRANSACTION) throw error;
  }
  await loan.query('BEGIN');
  return 'ROLLBACK';
}
