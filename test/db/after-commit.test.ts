import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { recorder, withRollback } from 'sqlweave/testing';
import { expect, test, vi } from 'vitest';
import { errorOf, insert, useRig } from './rig.js';

const rig = useRig('create table pairs (n int unique deferrable initially deferred)');
const onPool = () => rig.open({ driver: 'pg', kind: 'Pool' });

test('callbacks run in order, with the connection free, and transaction() waits for them', async () => {
  const { db } = await onPool();
  const seen: unknown[] = [];
  const result = await db.transaction(async (tx) => {
    tx.afterCommit(async () => seen.push(await db.value(sql`select count(*)::int from entries`)));
    tx.afterCommit(async () => seen.push(await errorOf(tx.run(insert(2)))));
    tx.afterCommit(() => seen.push('last'));
    await tx.run(insert(1));
    expect(seen).toEqual([]);
    return 'result';
  });
  expect([result, ...seen]).toMatchObject(['result', 1, { code: 'TRANSACTION_CLOSED' }, 'last']);
});

test("a savepoint's wait for the outermost commit, and are dropped if it or one round it is rolled back", async () => {
  const { db } = await onPool();
  const seen: string[] = [];
  await db.transaction(async (tx) => {
    // Inside a savepoint's callback, the outer `tx` means that savepoint.
    const note = (name: string) => tx.afterCommit(() => seen.push(name));
    note('before');
    await tx.transaction(() => tx.transaction(() => note('released')));
    await errorOf(tx.transaction(() => (note('thrown'), tx.run(sql`select 1 / 0`))));
    await errorOf(tx.transaction(() => (note('aborted'), errorOf(tx.run(sql`select 1 / 0`)))));
    await errorOf(tx.transaction(() => tx.transaction(() => note('inside')).then(() => tx.run(sql`select 1 / 0`))));
    note('after');
    expect(seen).toEqual([]);
  });
  expect(seen).toEqual(['before', 'released', 'after']);
});

test('only those of the attempt that commits run', async () => {
  const seen: number[] = [];
  let attempts = 0;
  await database(recorder()).transaction(
    (tx) => {
      const attempt = ++attempts;
      tx.afterCommit(() => seen.push(attempt));
      if (attempt < 3) throw Object.assign(new Error('conflict'), { code: '40001' });
    },
    { retries: 2 },
  );
  expect(seen).toEqual([3]);
});

test.each([
  ['23505', sql`insert into pairs values (1), (1)`],
  ['TRANSACTION_ROLLED_BACK', sql`select 1 / 0`],
])('none runs when the commit fails with %s', async (code, statement) => {
  const { db } = await onPool();
  const callback = vi.fn();
  const running = db.transaction((tx) => (tx.afterCommit(callback), errorOf(tx.run(statement))));
  await expect(running).rejects.toMatchObject({ code });
  expect(callback).not.toHaveBeenCalled();
});

test('what a callback throws is a warning, and causes neither a failure nor a retry', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const client = recorder();
  const last = vi.fn();
  await database(client).transaction(
    (tx) => {
      tx.afterCommit(() => Promise.reject(Object.assign(new Error('conflict'), { code: '40001' })));
      tx.afterCommit(() => {
        throw Object.create(null);
      });
      tx.afterCommit(last);
    },
    { retries: 1 },
  );
  expect(client.queries.map(({ text }) => text)).toEqual(['BEGIN', 'COMMIT']);
  expect(last).toHaveBeenCalledOnce();
  expect(warn.mock.calls).toEqual([
    ['An afterCommit callback threw: Error: conflict', 'SqlweaveWarning'],
    [expect.stringContaining('An afterCommit callback threw'), 'SqlweaveWarning'],
  ]);
});

test.each([true, false])('outside a transaction it runs at once, with ambient: %s', (ambient) => {
  const callback = vi.fn();
  database(recorder(), { ambient }).afterCommit(callback);
  expect(callback).toHaveBeenCalledOnce();
});

test('misuse is refused', async () => {
  const db = database(recorder());
  expect(() => db.afterCommit(Promise.resolve() as never)).toThrow('Pass a function');
  await expect(db.transaction(() => db.afterCommit(() => {}))).rejects.toMatchObject({ code: 'OUTSIDE_TRANSACTION' });
  const { tx } = await db.transaction((tx) => ({ tx }));
  expect(() => tx.afterCommit(() => {})).toThrow('its transaction has ended');
});

test('it is refused in a transaction that other code began', async () => {
  const { db, source } = await rig.open({ driver: 'pg', kind: 'Client' });
  await source.query('begin');
  const error = await errorOf(db.transaction((tx) => tx.transaction((inner) => inner.afterCommit(() => {}))));
  await source.query('rollback');
  expect(error).toMatchObject({ code: 'INVALID_QUERY', message: expect.stringContaining('its commit is not seen') });
});

test('under withRollback() it runs as it would in production', async () => {
  const callback = vi.fn();
  await rig.server.pool.query('delete from entries');
  await withRollback(rig.server.pool, async (client) => {
    const db = database(client, { ambient: true });
    await db.transaction(async () => {
      await db.run(insert(1));
      db.afterCommit(callback);
      expect(callback).not.toHaveBeenCalled();
    });
    expect(callback).toHaveBeenCalledOnce();
  });
  expect(await rig.ids()).toEqual([]);
});
