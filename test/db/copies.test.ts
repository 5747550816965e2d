import { createRequire } from 'node:module';
import type pg from 'pg';
import { describe, expect, test } from 'vitest';
import { bundleCopy } from '../support/bundle.js';
import { isRealServer } from '../support/database.js';
import { errorOf, insert, useRig } from './rig.js';

type Copy = typeof import('sqlweave/db') &
  typeof import('sqlweave/entity') &
  typeof import('sqlweave/testing') &
  typeof import('sqlweave/typed');

const ENTRIES = ['db', 'entity', 'testing', 'typed'];
const esm: Copy = await import(bundleCopy('esm', ENTRIES));
const cjs: Copy = createRequire(import.meta.url)(bundleCopy('cjs', ENTRIES));

const rig = useRig();
const openClient = async () => (await rig.open({ driver: 'pg', kind: 'Client' })).source as pg.Client;
const entriesOf = ({ t, table }: Copy) => table('entries', { id: t.integer().primaryKey() });

describe.skipIf(!isRealServer).each([
  { name: 'the ESM build, then the CommonJS one', first: esm, second: cjs },
  { name: 'the CommonJS build, then the ESM one', first: cjs, second: esm },
])('$name, on one client', ({ first, second }) => {
  test("a write waits for the other's transaction, and is not rolled back with it", async () => {
    const client = await openClient();
    let enter!: () => void;
    const write = new Promise<void>((resolve) => (enter = resolve)).then(() => second.database(client).run(insert(2)));
    const failing = first.database(client).transaction(async (tx) => {
      enter();
      await tx.run(insert(1));
      await tx.run(insert(1));
    });
    await expect(failing).rejects.toMatchObject({ code: '23505' });
    expect(await write).toBe(1);
    expect(await rig.ids()).toEqual([2]);
  });

  test('transactions take turns', async () => {
    const client = await openClient();
    const outcomes = await Promise.all([
      errorOf(first.database(client).transaction((tx) => tx.pipeline([insert(1), insert(1)]))),
      errorOf(second.database(client).transaction((tx) => tx.run(insert(2)))),
    ]);
    expect(outcomes).toMatchObject([{ code: '23505' }, 'resolved']);
    expect(await rig.ids()).toEqual([2]);
  });

  test("db is refused inside the other's transaction, for which it would wait for ever", async () => {
    const client = await openClient();
    const transaction = first.database(client).transaction(() => second.database(client).run(insert(1)));
    await expect(transaction).rejects.toMatchObject({ code: 'OUTSIDE_TRANSACTION' });
  });

  test("database() refuses the other's db and tx", async () => {
    const db = first.database(await openClient());
    const refuse = (target: any) => expect(() => second.database(target)).toThrow('Pass the pool that it runs on');
    refuse(db);
    await db.transaction(refuse);
  });

  test('an iterator that the other has read is spent', async () => {
    const client = await openClient();
    const rows = [{ id: 1 }].values();
    const write = (copy: Copy) => copy.repository(copy.database(client), entriesOf(copy)).insertMany(rows);
    expect(await write(first)).toBe(1);
    await expect(write(second)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });

  test("withRollback() undoes the other's transaction, and refuses the other's second call", async () => {
    const client = await openClient();
    await first.withRollback(client, async (sandboxed) => {
      await second.database(sandboxed).transaction((tx) => tx.run(insert(1)));
      await expect(second.withRollback(client, () => {})).rejects.toThrow('another call is using this client');
    });
    expect(await rig.ids()).toEqual([]);
  });
});
