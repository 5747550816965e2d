// postgres_fdw and dblink pass on the errors of their own connections, whose codes say nothing about ours.
import { sql } from 'sqlweave';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { backendPid, insert, poolsAndClients, useRig } from './rig.js';

const rig = useRig(`
  create function fail_with(state text) returns void language plpgsql
  as $$ begin raise 'could not connect to server "remote"' using errcode = state; end $$`);

describe.skipIf(!isRealServer).each(poolsAndClients)('on a $kind of $driver', (target) => {
  test.each(['08001', '08006', '57P01', '25P03'])('%s in a savepoint leaves the transaction going', async (code) => {
    const { db } = await rig.open(target);
    await db.transaction(async (tx) => {
      const pid = await tx.value(backendPid);
      await tx.run(insert(1));
      const savepoint = tx.transaction((inner) => inner.pipeline([insert(2), sql`select fail_with(${code})`]));
      await expect(savepoint).rejects.toMatchObject({ name: 'QueryError', code });
      await tx.run(insert(3));
      expect(await tx.value(backendPid)).toBe(pid);
    });
    expect(await rig.ids()).toEqual([1, 3]);
  });

  test('08001 from a write outside a transaction is a known failure, and the connection stays', async () => {
    const { db, source } = await rig.open(target);
    const write = db.run(sql`insert into entries select 1 from fail_with('08001')`);
    await expect(write).rejects.toMatchObject({ name: 'QueryError', code: '08001' });
    if (target.kind === 'Pool') expect(source).toMatchObject({ idleCount: 1 });
    await db.run(insert(2));
    expect(await rig.ids()).toEqual([2]);
  });
});
