import { sql } from 'sqlweave';
import { loader } from 'sqlweave/entity';
import { createTable } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { useRig } from './rig.js';
import { tags } from './tables.js';

const rig = useRig([createTable(tags)], `truncate tags; insert into tags values (1, 'old'), (2, 'old')`);
const relabel = sql`update tags set label = 'new'`;

const labelOf = (load: Promise<{ label: string }>) =>
  load.then(
    ({ label }) => label,
    ({ code }) => code,
  );

/** Holds two callers until both have come, and lets them go in one tick: `first`, and then the other. */
function meeting(first: 'inside' | 'outside') {
  const waiting = new Map<string, () => void>();
  return (caller: typeof first) =>
    new Promise<void>((resolve) => {
      if (waiting.set(caller, resolve).size < 2) return;
      setImmediate(() => [waiting.get(first)!, ...waiting.values()].forEach((release) => release()));
    });
}

describe.each(['inside', 'outside'] as const)('in one tick, with the load %s first', (first) => {
  // The load outside needs a second connection.
  test.skipIf(!isRealServer)("a loader on db is refused inside db's transaction, and answers outside it", async () => {
    const byId = loader(rig.db, tags.id);
    const meet = meeting(first);
    const outside = meet('outside').then(() => labelOf(byId.one(1)));
    const inside = rig.db.transaction(async (tx) => {
      await tx.run(relabel);
      await meet('inside');
      const label = await labelOf(byId.one(1));
      await outside;
      return label;
    });
    expect([await inside, await outside]).toEqual(['OUTSIDE_TRANSACTION', 'old']);
  });

  test('a loader on tx answers inside a savepoint at once, and outside it when it has ended', async () => {
    const labels = await rig.db.transaction(async (tx) => {
      const byId = loader(tx, tags.id);
      const meet = meeting(first);
      const outside = meet('outside').then(() => labelOf(byId.one(1)));
      let inside: unknown;
      const savepoint = tx.transaction(async (inner) => {
        await inner.run(relabel);
        await meet('inside');
        inside = await labelOf(byId.one(1));
        throw new Error('undone');
      });
      await expect(savepoint).rejects.toThrow('undone');
      return [inside, await outside];
    });
    expect(labels).toEqual(['new', 'old']);
  });
});

test('loads inside one transaction still share a query', async () => {
  await rig.db.transaction(async (tx) => {
    const byId = loader(tx, tags.id);
    rig.queries = 0;
    await Promise.all([byId.one(1), byId.one(2)]);
    expect(rig.queries).toBe(1);
  });
});

test('a load that an ended transaction scheduled shares a query with those outside', async () => {
  const byId = loader(rig.db, tags.id);
  const meet = meeting('inside');
  const { later } = await rig.db.transaction(() => ({ later: meet('inside').then(() => labelOf(byId.one(1))) }));
  rig.queries = 0;
  expect(await Promise.all([later, meet('outside').then(() => labelOf(byId.one(2)))])).toEqual(['old', 'old']);
  expect(rig.queries).toBe(1);
});
