import { Readable } from 'node:stream';
import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { createTable } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { useRig } from './rig.js';
import { tags } from './tables.js';

const rig = useRig([createTable(tags)], 'truncate tags');

type Tag = { id: number; label: string };
type Source = Iterable<Tag> | AsyncIterable<Tag>;

const ROWS: Tag[] = [1, 2, 3].map((id) => ({ id, label: 'new' }));
const spent = { code: 'INVALID_VALUE', message: expect.stringContaining('its rows have been read before') };
const storedIds = async () => (await rig.stored('select id from tags order by id')).flat();

function* generate() {
  yield* ROWS;
}
async function* generateAsync() {
  yield* ROWS;
}

/** Runs `write` in a transaction whose first attempt ends in a serialization failure. */
function retried(write: (tx: Database) => Promise<unknown>): Promise<void> {
  let attempts = 0;
  const run = async (tx: Database) => {
    await write(tx);
    if (attempts++ === 0) await tx.run(sql`do 'begin raise serialization_failure; end'`);
  };
  return rig.db.transaction(run, { retries: 2 });
}

describe.each<[string, () => Source]>([
  ['a generator', generate],
  ['an async generator', generateAsync],
  ["an array's iterator", () => ROWS.values()],
  ['a Node stream', () => Readable.from(ROWS)],
  ['a web stream', () => Readable.toWeb(Readable.from(ROWS))],
])('%s', (_name, make) => {
  test.each(['insertMany', 'upsertMany', 'updateMany'] as const)(
    'that was made outside a retried transaction is refused by %s()',
    async (method) => {
      const rows = make();
      await expect(retried((tx) => repository(tx, tags)[method](rows))).rejects.toMatchObject(spent);
      expect(await storedIds()).toEqual([]);
    },
  );

  test('that is made inside a retried transaction is written', async () => {
    await retried((tx) => repository(tx, tags).insertMany(make()));
    expect(await storedIds()).toEqual([1, 2, 3]);
  });

  test('is refused by a second bulk write', async () => {
    const rows = make();
    expect(await repository(rig.db, tags).insertMany(rows)).toBe(3);
    await expect(repository(rig.db, tags).upsertMany(rows)).rejects.toMatchObject(spent);
  });
});

test.each([false, true])('an iterable that hides a spent iterator is refused (in a savepoint: %s)', async (nests) => {
  const hidden = generate();
  const rows = {
    *[Symbol.iterator]() {
      yield* hidden;
    },
  };
  const write = (tx: Database) => repository(tx, tags).insertMany(rows);
  await expect(retried(nests ? (tx) => tx.transaction(write) : write)).rejects.toMatchObject(spent);
  expect(await storedIds()).toEqual([]);
});

test('a stream that other code has read to its end is refused', async () => {
  const rows = Readable.from(ROWS);
  await rows.toArray();
  await expect(repository(rig.db, tags).insertMany(rows)).rejects.toMatchObject(spent);
});

test('the statements of a bulk write refuse a spent generator too', () => {
  const rows = generate();
  expect(repository(rig.db, tags).sql.insertMany(rows)).toHaveLength(1);
  expect(() => repository(rig.db, tags).sql.insertMany(rows)).toThrow(expect.objectContaining(spent));
});

test.each<[string, Source]>([
  ['an array', ROWS],
  ['a set', new Set(ROWS)],
  ['an iterable that starts anew', { [Symbol.iterator]: generate }],
  ['an async iterable that starts anew', { [Symbol.asyncIterator]: generateAsync }],
])('%s is read again by a retry', async (_name, rows) => {
  await retried((tx) => repository(tx, tags).insertMany(rows));
  expect(await storedIds()).toEqual([1, 2, 3]);
});

test('a new iterator that has no rows writes none, and is no error', async () => {
  await retried(async (tx) => expect(await repository(tx, tags).insertMany([].values())).toBe(0));
});
