import type { Fragment } from '../core/index.js';
import { LENDERS, requireTarget } from '../driver/internal.js';
import { inTurn } from '../running/internal.js';
import type { SearchClient } from './run.js';

/** Gives a query's rows. If it fails, the caller's transaction stays usable. */
export type Ask = (query: Fragment) => Promise<unknown[]>;

interface Database {
  transaction(run: (tx: { all: Ask }) => Promise<unknown[]>): Promise<unknown[]>;
}

const NO_TRANSACTION = '25P01';

export async function withTrials(client: SearchClient, place: string, run: (ask: Ask) => Promise<void>): Promise<void> {
  const kind = requireTarget(client, ['database', ...LENDERS], place);
  if (kind === 'database')
    return run((query) => (client as SearchClient & Database).transaction((tx) => tx.all(query)));
  const send = async (text: string, values: unknown[] = []): Promise<unknown[]> =>
    (await client.query({ text, values })).rows;
  const ask: Ask = ({ text, values }) => send(text, values);
  if (kind === 'pool') return run(ask);

  return inTurn(client, async () => {
    try {
      await send('SAVEPOINT sqlweave_trial');
    } catch (error) {
      if ((error as { code?: unknown }).code === NO_TRANSACTION) return run(ask);
      throw error;
    }
    const undo = async (error: unknown): Promise<never> => {
      await send('ROLLBACK TO SAVEPOINT sqlweave_trial');
      throw error;
    };
    await run((query) => ask(query).catch(undo)).finally(() => send('RELEASE SAVEPOINT sqlweave_trial'));
  });
}
