// A bulk write needs a second connection when its source or its onProgress uses the database.
import { sql } from 'sqlweave';
import type { Database } from 'sqlweave/db';
import { repository } from 'sqlweave/entity';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { errorOf, useRig } from '../db/rig.js';
import { isRealServer } from '../support/database.js';

const rig = useRig();
const entries = table('entries', { id: t.integer().primaryKey() });

/** More than a batch, so the source still holds its connection when the write asks for one. */
const ROWS = 11_000;

const open = async (max: number) => (await rig.open({ driver: 'pg', kind: 'Pool', max })).db;
const storedByJob = () => rig.column(`select count(*)::int from entries group by id / ${ROWS}`);
const exhausted = { code: 'POOL_EXHAUSTED', message: expect.stringContaining('Nothing of this one was written') };

function copy(db: Database, job: number): Promise<number> {
  const rows = db.stream(sql<{ id: number }>`select generate_series(${job * ROWS}::int, ${(job + 1) * ROWS - 1}) id`);
  return repository(db, entries).insertMany(rows);
}

describe.skipIf(!isRealServer)('bulk writes that each need two connections', () => {
  test('two copies on a pool of two: one gives way, and the other finishes', async () => {
    const db = await open(2);
    const outcomes = await Promise.all([0, 1].map((job) => errorOf(copy(db, job))));
    expect(outcomes.filter((outcome) => outcome !== 'resolved')).toMatchObject([exhausted]);
    expect(await storedByJob()).toEqual([ROWS]);
  });

  test('two whose onProgress queries, on a pool of two: one gives way, and the other finishes', async () => {
    const db = await open(2);
    // With both connections open, neither write can end before the other has begun.
    await Promise.all([db.query('select'), db.query('select')]);
    const write = (id: number) =>
      repository(db, entries).insertMany([{ id }], { onProgress: () => db.query('select') });
    const outcomes = await Promise.all([0, 1].map((id) => errorOf(write(id))));
    expect(outcomes.filter((outcome) => outcome !== 'resolved')).toMatchObject([exhausted]);
    expect(await rig.ids()).toEqual([outcomes.indexOf('resolved')]);
  });

  test('a copy on a pool of one is refused', async () => {
    await expect(copy(await open(1), 0)).rejects.toMatchObject(exhausted);
    expect(await storedByJob()).toEqual([]);
  });

  test('two copies on a pool of three both finish', async () => {
    const db = await open(3);
    expect(await Promise.all([copy(db, 0), copy(db, 1)])).toEqual([ROWS, ROWS]);
  });

  test('a copy that reads and writes on one tx needs only one', async () => {
    expect(await (await open(1)).transaction((tx) => copy(tx, 0))).toBe(ROWS);
  });
});
