import { startedIn } from '../db/internal.js';
import type { KeyColumns } from './keys.js';
import type { Row } from './model.js';
import type { Text } from './unnest.js';

/** The helper column that says which key a row is for. Comparing keys in JavaScript would be wrong for `citext`, say. */
export const POSITION = 'sqlweave_key';

interface Batch {
  readonly positions: Map<string, number>;
  readonly keys: Text[][];
  readonly rows: Promise<Row[][]>;
}

/**
 * Gathers the keys that are asked for in one tick, loads them at once, and gives each its rows. What a query sees, and
 * whether it may run, depends on the transaction that its caller is inside, so each transaction has a batch of its own.
 */
export function batching(
  columns: KeyColumns,
  load: (keys: readonly (readonly Text[])[]) => Promise<readonly unknown[]>,
): (key: unknown) => Promise<Row[]> {
  const open = new Map<object | undefined, Batch>();
  const start = (transaction: object | undefined): Batch => {
    const keys: Text[][] = [];
    const dispatch = async (): Promise<Row[][]> => {
      // A tick queued from a promise job runs after all such jobs, so loads that follow other loads join too.
      await Promise.resolve();
      await new Promise((resolve) => process.nextTick(resolve));
      open.delete(transaction);
      const byKey = keys.map((): Row[] => []);
      let loaded = 0;
      for (const part of columns.inParts(keys)) {
        for (const { [POSITION]: position, ...row } of (await load(part)) as Row[])
          byKey[loaded + (position as number) - 1]?.push(row);
        loaded += part.length;
      }
      return byKey;
    };
    const batch = { positions: new Map(), keys, rows: dispatch() };
    open.set(transaction, batch);
    return batch;
  };

  return async (key) => {
    const texts = key === null ? [null] : columns.read(key);
    if (texts.includes(null)) return [];
    const transaction = startedIn(({ hasCommitted }) => !hasCommitted);
    const { positions, keys, rows } = open.get(transaction) ?? start(transaction);
    const id = texts.length === 1 ? (texts[0] as string) : JSON.stringify(texts);
    const known = positions.get(id);
    if (known === undefined) positions.set(id, keys.push(texts) - 1);
    const position = known ?? keys.length - 1;
    // Each caller gets row objects of its own.
    return ((await rows)[position] as Row[]).map((row) => ({ ...row }));
  };
}
