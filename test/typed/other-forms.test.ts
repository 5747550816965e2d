import { between, eq, gt, isIn } from 'sqlweave';
import { loader, repository } from 'sqlweave/entity';
import * as fn from 'sqlweave/fn';
import { createTable, from, select, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useRig } from '../entity/rig.js';

const events = table('events', {
  id: t.bigint().asNumber().primaryKey(),
  serial: t.bigint().asText(),
  at: t.timestamp().asDate(),
  times: t.timestamp().asDate().array().nullable(),
  price: t.numeric({ precision: 30, scale: 2 }),
});
const rig = useRig([createTable(events)], 'truncate events');
const repo = () => repository(rig.db, events);
const at = new Date('2024-03-31T02:30:00.123Z');
const row = { id: 2 ** 53 - 1, serial: '9223372036854775807', at, times: [at], price: '30.50' };

test.each(['UTC', 'Europe/Oslo', 'America/St_Johns'])('each form goes in and comes out whole in %s', async (zone) => {
  await rig.db.transaction(async (tx) => {
    await tx.query(`set local TimeZone = '${zone}'`);
    const repo = repository(tx, events);
    expect(await repo.insert(row)).toEqual(row);
    await repo.insertMany([{ ...row, id: 1 }]);
    await repo.insertMany(Array.from({ length: 120 }, (_, index) => ({ ...row, id: index + 2 })));
    expect(await repo.count(eq(events.at, at))).toBe(122);
    expect(await repo.count(isIn(events.at, [at]))).toBe(122);
    expect(await loader(tx, events.at).all(at)).toHaveLength(122);
    const last = from(events).where(eq(events.id, row.id)).select();
    expect(await tx.value(select({ list: last.asList() }))).toEqual([row]);
    expect(await tx.all(last, { binary: true })).toEqual([row]);
    expect(await tx.one(from(events).select({ at: fn.max(events.at), sum: fn.sum(events.serial) }))).toEqual({
      at,
      sum: String(122n * BigInt(row.serial)),
    });
  });
  expect(await rig.stored('select distinct at::text, times::text from events')).toEqual([
    ['2024-03-31 02:30:00.123', '{"2024-03-31 02:30:00.123"}'],
  ]);
});

test('an asDate() column meets an instant in UTC', async () => {
  const instant = fn.value(at, t.timestamptz());
  await rig.db.transaction(async (tx) => {
    await tx.query("set local TimeZone = 'Asia/Tokyo'");
    expect(await repository(tx, events).insert({ ...row, at: instant })).toEqual(row);
    const met = from(events)
      .where(eq(events.at, instant), eq(instant, events.at), between(events.at, instant, instant))
      .select({
        first: fn.coalesce(events.at, fn.now()),
        branch: fn.caseWhen(gt(events.id, 0), events.at).else(fn.now()),
        zoned: fn.cast(events.at, t.timestamptz()),
        local: fn.cast(instant, t.timestamp().asDate()),
        age: fn.age(instant, events.at),
        gap: fn.subtract(instant, events.at),
      });
    expect(await tx.one(met)).toEqual({
      first: at,
      branch: at,
      zoned: at,
      local: at,
      age: '00:00:00',
      gap: '00:00:00',
    });
  });
});

test("asNumber() refuses what a number can't hold, both ways", async () => {
  await expect(repo().insert({ ...row, id: 2 ** 53 })).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  await rig.stored('insert into events values (9007199254740993, 0, now(), null, 12345678901234567890.12)');
  const unreadable = { code: 'UNREADABLE_VALUE' };
  await expect(repo().findMany()).rejects.toMatchObject(unreadable);
  await expect(rig.db.all(from(events).select(), { binary: true })).rejects.toMatchObject(unreadable);
  await expect(rig.db.value(select({ list: from(events).select().asList() }))).rejects.toMatchObject(unreadable);
  await expect(rig.db.all(from(table('events', { price: t.numeric().asNumber() })).select())).rejects.toMatchObject(
    unreadable,
  );
});

test('a form that the type has not is refused', () => {
  expect(() => (t.text() as any).asDate()).toThrow(/is for timestamp/);
});

test('a number stands for a numeric', async () => {
  await repo().insert({ ...row, price: 30.5 });
  await repo().insertMany([{ ...row, id: 1, price: 0.1 }]);
  expect(await repo().count(gt(events.price, 30))).toBe(1);
  expect(await repo().count(between(events.price, 0.1, 30.5))).toBe(2);
  expect(await repo().count(isIn(events.price, [0.1, 7]))).toBe(1);
  expect(await repo().count(gt(events.id, events.price))).toBe(2);
  expect(await repo().update(1, { price: 2 })).toMatchObject({ price: '2.00' });
  expect(await rig.db.value(from(events).select({ most: fn.max(fn.greatest(events.price, 99.5)) }))).toBe('99.5');
});
