import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { defineSearch, field } from 'sqlweave/search';
import { recorder } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { expect, onTestFinished, test, vi } from 'vitest';
import { isRealServer } from '../support/database.js';
import { collect, errorOf, gatedCommitSql, insert, insertAtGate, useRig } from './rig.js';

const rig = useRig(gatedCommitSql);
const entries = table('entries', { id: t.integer().primaryKey() });
const search = defineSearch({ select: sql`id`, from: entries, fields: { id: field.of(entries.id) }, key: ['id'] });
const query = sql`select 1`;
const timedOut = (milliseconds: number) => ({
  code: '57014',
  message: expect.stringContaining(`timeout of ${milliseconds} ms`),
});

test.each(
  Object.entries<(db: Database) => Promise<unknown>>({
    all: (db) => db.all(query),
    value: (db) => db.value(query),
    run: (db) => db.run(query, { timeout: undefined }),
    query: (db) => db.query('select 1'),
    stream: (db) => collect(db.stream(query)),
    pipeline: (db) => db.pipeline([query]),
    explain: (db) => db.explain(query),
    transaction: (db) => db.transaction(() => {}),
    search: (db) => search.run(db, search.parse('')),
    loader: (db) => loader(db, entries.id).all(1),
    repository: (db) => repository(db, entries).find(1),
    'bulk write with a signal': (db) =>
      repository(db, entries).insertMany([{ id: 1 }], { signal: new AbortController().signal }),
  }),
)('it bounds the wait of %s for a connection', async (_name, call) => {
  const pool = { totalCount: 1, connect: () => new Promise(() => {}), query: () => {} };
  await expect(call(database(pool, { timeout: 1 }))).rejects.toMatchObject(timedOut(1));
});

test("a call's own timeout comes first, longer or shorter", async () => {
  expect(await database(recorder(), { timeout: 0 }).run(query, { timeout: 60_000 })).toBe(0);
  await expect(database(recorder(), { timeout: 60_000 }).run(query, { timeout: 0 })).rejects.toMatchObject(timedOut(0));
});

test("it bounds neither a transaction's callback nor a stream's consumer, and leaves no timer", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const db = database(recorder(), { timeout: 100, ambient: true });
  await db.transaction(async () => {
    await db.transaction(() => vi.advanceTimersByTimeAsync(1000));
    await db.run(query);
  });
  const rows = database(recorder([], [{ a: 1 }], [], []), { timeout: 100 }).stream(query, { batchSize: 1 });
  await rows.next();
  await vi.advanceTimersByTimeAsync(1000);
  expect(await rows.next()).toEqual({ done: true, value: undefined });
  expect(vi.getTimerCount()).toBe(0);
});

test.skipIf(!isRealServer).each(
  Object.entries<(db: Database) => Promise<unknown>>({
    'query()': (db) => db.query(insertAtGate(1).text, [1]),
    "a tx's call": (db) => db.transaction((tx) => tx.run(insertAtGate(1))),
    'a COMMIT': (db) => db.transaction((tx) => tx.run(insert(-1))),
  }),
)('it cancels %s on the server', async (_name, call) => {
  const { source } = await rig.open({ driver: 'pg', kind: 'Pool' });
  await source.query('select');
  await rig.closeGate();
  expect(await errorOf(call(database(source, { timeout: 100 })))).toMatchObject(timedOut(100));
  expect(await rig.ids()).toEqual([]);
});
