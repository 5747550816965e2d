import { getEventListeners } from 'node:events';
import { eq } from 'sqlweave';
import { database } from 'sqlweave/db';
import { loader, repository, type Repository } from 'sqlweave/entity';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { errorOf, gatedCommitSql, useRig } from '../db/rig.js';
import { isRealServer } from '../support/database.js';
import { postTags, tags } from './tables.js';

const rig = useRig(`alter table entries add n int; ${gatedCommitSql}`);
const entries = table('entries', { id: t.integer().primaryKey(), n: t.integer().nullable() });
const row = { id: 1, n: 1 };
const first = eq(entries.id, 1);
const cancelled = { code: '57014' };
const never = () => new Promise<never>(() => {});
const open = async () => (await rig.open({ driver: 'pg', kind: 'Pool' })).db;

type Limits = { signal?: AbortSignal; timeout?: number };
const CALLS = Object.entries<(all: Repository<typeof entries>, limits?: Limits) => Promise<unknown>>({
  find: (all, limits) => all.find(1, limits),
  findOne: (all, limits) => all.findOne(first, limits),
  findMany: (all, limits) => all.findMany(limits),
  count: (all, limits) => all.count(undefined, limits),
  exists: (all, limits) => all.exists(first, limits),
  insert: (all, limits) => all.insert(row, limits),
  update: (all, limits) => all.update(1, row, limits),
  updateWhere: (all, limits) => all.updateWhere(first, row, limits),
  delete: (all, limits) => all.delete(1, limits),
  deleteWhere: (all, limits) => all.deleteWhere(first, limits),
  upsert: (all, limits) => all.upsert(row, limits),
  findOrInsert: (all, limits) => all.findOrInsert(row, limits),
  insertMany: (all, limits) => all.insertMany([row], limits),
  upsertMany: (all, limits) => all.upsertMany([row], limits),
  updateMany: (all, limits) => all.updateMany([row], limits),
});

test.each(CALLS)("%s stops at its own limits and at its repository's", async (_name, call) => {
  const client = recorder();
  const [aborted, live] = [{ signal: AbortSignal.abort() }, { signal: new AbortController().signal }];
  const pairs: [Limits, Limits?][] = [
    [aborted],
    [{}, aborted],
    [aborted, live],
    [live, aborted],
    [{ timeout: 0 }, live],
    [{ timeout: 60_000 }, { timeout: 0 }],
  ];
  for (const [defaults, own] of pairs)
    await expect(call(repository(database(client), entries, defaults), own)).rejects.toMatchObject(cancelled);
  expect(client.queries).toEqual([]);
});

test("a call's timeout comes before its repository's, and that before its database's", async () => {
  const db = database(recorder(), { timeout: 0 });
  expect(await repository(db, entries, { timeout: 0 }).insertMany([row], { timeout: 60_000 })).toBe(0);
  expect(await repository(db, entries, { timeout: 60_000 }).insertMany([row])).toBe(0);
});

test('empty limits are none, and a misspelt one is refused', async () => {
  const all = repository(database(recorder()), entries);
  expect(await all.find(1, {})).toBeUndefined();
  await expect(all.find(1, { timeOut: 5 } as never)).rejects.toThrow('no option `timeOut`');
  await expect(all.count({ timeout: 5 } as never)).rejects.toMatchObject({ name: 'SqlweaveError' });
});

test('the queries of one call share its timeout', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const client = recorder();
  const all = repository(database(client, { onQuery: () => vi.advanceTimersByTime(40) }), entries, { timeout: 100 });
  await expect(all.upsertMany([row, row, row, row])).rejects.toMatchObject(cancelled);
  expect(client.queries.map(({ text }) => text.split(' ')[0])).toEqual(['BEGIN', 'INSERT', 'INSERT', 'ROLLBACK']);
  // The next call has all of it again.
  expect(await all.find(1)).toBeUndefined();
});

describe.each(['repository', 'call'] as const)("the %s's signal", (whose) => {
  async function setUp(options = {}) {
    const controllers = { repository: new AbortController(), call: new AbortController() };
    const all = repository(await open(), entries, { signal: controllers.repository.signal, ...options });
    const abort = () => controllers[whose].abort();
    const stall = () => (setImmediate(abort), never());
    const expectCut = async (writing: Promise<unknown>) => {
      await expect(writing).rejects.toMatchObject(cancelled);
      expect(await rig.ids()).toEqual([]);
      for (const { signal } of Object.values(controllers)) expect(getEventListeners(signal, 'abort')).toEqual([]);
    };
    return { all, signal: controllers.call.signal, abort, stall, expectCut };
  }

  test.each([0, 2])('cuts a source that stalls after %i rows', async (count) => {
    const { all, signal, stall, expectCut } = await setUp();
    async function* source() {
      // A repeated key starts a batch, so the first is sent.
      for (let n = 0; n < count; n++) yield row;
      await stall();
    }
    await expectCut(all.upsertMany(source(), { signal }));
  });

  test('cuts an onProgress that stalls', async () => {
    const { all, signal, stall, expectCut } = await setUp();
    await expectCut(all.insertMany([row], { signal, onProgress: stall }));
  });

  test('cuts a validation that stalls', async () => {
    const validate = { '~standard': { version: 1, validate: () => stall() } };
    const { all, signal, stall, expectCut } = await setUp({ validate });
    await expectCut(all.insert(row, { signal }));
  });

  test.skipIf(!isRealServer)('cancels a COMMIT', async () => {
    const { all, signal, abort, expectCut } = await setUp();
    const gate = await rig.closeGate();
    void gate.reached().then(abort);
    await expectCut(all.insertMany([{ id: -1 }], { signal }));
  });
});

test('a bulk write that is cut leaves the transaction round it usable', async () => {
  const controller = new AbortController();
  await (
    await open()
  ).transaction(async (tx) => {
    const all = repository(tx, entries);
    const cut = all.insertMany([row], { signal: controller.signal, onProgress: () => controller.abort() });
    expect(await errorOf(cut)).toMatchObject(cancelled);
    await all.insert({ id: 2 });
  });
  expect(await rig.ids()).toEqual([2]);
});

test.each([{ signal: AbortSignal.abort() }, { timeout: 0 }])('a loader stops at its limits: %o', async (limits) => {
  const client = recorder();
  const db = database(client);
  const tagsOf = loader(db, tags.id, { ...limits, through: { from: postTags.postId, to: postTags.tagId } });
  const calls = [
    tagsOf.all(1),
    tagsOf.add(1, [1]),
    tagsOf.remove(1, [1]),
    loader(db, tags.id, { ...limits, limit: 1 }).one(1),
  ];
  expect(await Promise.all(calls.map(errorOf))).toMatchObject(calls.map(() => cancelled));
  expect(client.queries).toEqual([]);
});
