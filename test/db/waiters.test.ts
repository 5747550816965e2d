import { once } from 'node:events';
import { sql } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { backendPid, errorOf, pools, useRig } from './rig.js';

const rig = useRig();

describe.skipIf(!isRealServer).each(pools)('on a pool of $driver', (target) => {
  test('a caller that waits gets its turn when a connection is given back long dead', async () => {
    const { db, source } = await rig.open(target);
    const lent = once(source, 'acquire');
    const failed = errorOf(
      db.transaction(async (tx) => {
        const [client] = await lent;
        const closed = new Promise((resolve) => client.connection.stream.once('close', resolve));
        await rig.kill(await tx.value(backendPid));
        await closed;
      }),
    );
    const waiting = db.value(sql`select 1`, { timeout: 10_000 });
    expect(await waiting).toBe(1);
    expect(await failed).toBeInstanceOf(Error);
  });
});
