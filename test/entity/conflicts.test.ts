import { sql, type Fragment } from 'sqlweave';
import { repository } from 'sqlweave/entity';
import { createTable } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { useRig } from './rig.js';
import { items, people } from './tables.js';

const rig = useRig(
  [createTable(items), createTable(people)],
  `truncate items, people; insert into items values (1, 1, 'mine', 10), (2, 2, 'theirs', 20)`,
);
const stored = async () =>
  (await rig.stored(`select concat_ws(' ', id, tenant_id, note, stock) from items order by id`)).flat();
const BEFORE = ['1 1 mine 10', '2 2 theirs 20'];
const mine = (options = {}) => repository(rig.db, items, { scope: { tenant: 1 }, ...options });

describe("onConflict: 'ignore'", () => {
  test.each([
    { shape: 'uniform', last: { id: 4, note: 'b' }, row: '4 1 b 7' },
    { shape: 'mixed', last: { id: 4, stock: 1 }, row: '4 1 1' },
  ])('skips stored and repeated keys among $shape rows, also those of another scope', async ({ last, row }) => {
    const rows = [{ id: 1, note: 'x' }, { id: 2, note: 'x' }, { id: 3, note: 'a' }, { id: 3, note: 'x' }, last];
    expect(await mine().insertMany(rows, { onConflict: 'ignore' })).toBe(2);
    expect(await mine().insertMany(rows, { onConflict: 'ignore', returning: true })).toEqual([]);
    expect(await stored()).toEqual([...BEFORE, '3 1 a 7', row]);
  });

  test('holds for any unique key, and for no other failure', async () => {
    const all = repository(rig.db, people);
    const written = await all.insertMany([{ name: 'a' }, { name: 'a' }], { onConflict: 'ignore', returning: true });
    expect(written).toMatchObject([{ name: 'a' }]);
    const failing = all.insertMany([{ name: 'b' }, { name: 'c', age: 3e9 }], { onConflict: 'ignore' });
    await expect(failing).rejects.toMatchObject({ code: '22003' });
    expect(await all.count()).toBe(1);
  });
});

describe('set', () => {
  const adding = { set: ({ stock }: { stock: Fragment }) => ({ stock: sql<number>`${items.stock} + ${stock}` }) };

  test('a counter adds each of its repeated keys, and nothing else is overwritten', async () => {
    const rows = [
      { id: 1, stock: 1, note: 'x' },
      { id: 3, stock: 2 },
      { id: 1, stock: 4 },
      { id: 3, stock: 8 },
      { id: 1 },
    ];
    expect(await mine().upsertMany(rows, adding)).toBe(5);
    expect(await mine().upsert({ id: 3, stock: 16, note: 'x' }, adding)).toEqual({
      id: 3,
      tenant: 1,
      note: null,
      stock: 26,
    });
    expect(await stored()).toEqual(['1 1 mine 22', BEFORE[1], '3 1 26']);
  });

  test('concurrent counters lose nothing', async () => {
    await Promise.all([1, 2, 3, 4].map((stock) => mine().upsertMany([{ id: 3, stock }], adding)));
    expect(await stored()).toEqual([...BEFORE, '3 1 10']);
  });

  test('an object changes only stored rows, and its statement does the same', async () => {
    const set = { note: 'seen', stock: undefined, tenant: 1 };
    for (const statement of mine().sql.upsertMany([{ id: 1 }, { id: 3 }], { set })) await rig.db.run(statement);
    expect(await stored()).toEqual(['1 1 seen 10', BEFORE[1], '3 1 7']);
  });

  const validate = z.object({ stock: z.number().min(0).optional() });

  test('an expression passes validation', async () => {
    expect(await mine({ validate }).upsertMany([{ id: 1, stock: 1 }], adding)).toBe(1);
  });

  test.each<[string, string, number, any]>([
    ["another scope's row", 'OUT_OF_SCOPE', 2, adding.set],
    ['a move to another scope', 'OUT_OF_SCOPE', 1, { tenant: 2 }],
    ['an expression for the scope', 'OUT_OF_SCOPE', 1, () => ({ tenant: sql`2` })],
    ['a value that fails validation', 'INVALID_ROW', 1, { stock: -1 }],
    ['one that a function gives', 'INVALID_ROW', 1, () => ({ stock: -1 })],
    ['an unknown column', 'UNKNOWN_COLUMN', 1, { nope: 1 }],
    ['no change', 'NOTHING_TO_SET', 1, {}],
    ['a function that gives nothing', 'INVALID_VALUE', 1, () => {}],
    ['an asynchronous function', 'INVALID_VALUE', 1, async () => ({ stock: 1 })],
  ])('%s is refused with %s', async (_name, code, id, set) => {
    const all = mine(code === 'INVALID_ROW' ? { validate } : {});
    await expect(all.upsertMany([{ id: 3 }, { id }], { set })).rejects.toMatchObject({ code });
    await expect(all.upsert({ id }, { set })).rejects.toMatchObject({ code });
    expect(await stored()).toEqual(BEFORE);
  });
});
