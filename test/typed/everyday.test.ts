import { gt } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { createTable, from, insertInto, t, table } from 'sqlweave/typed';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { sales } from './sales.js';

const server = useDatabase(`
  create table sales (item text, price numeric, count int, day date, at timestamp);
  insert into sales values ('pen', 1.5, 1, '2024-05-01', '2024-05-01 10:00'), ('ink', 20.25, 2, '2024-05-02', '2024-05-02 10:00')`);

// The tests run one query at a time, so they all get this connection.
beforeAll(() => server.pool.query("SET TIME ZONE 'Asia/Tokyo'"));

async function onInk(value: Fragment<unknown, 'sales'>): Promise<unknown[]> {
  const { rows } = await server.pool.query(from(sales).where(gt(sales.count, 1)).select({ value }));
  return rows.map((row) => row.value);
}

test('a number stands beside a numeric expression', async () => {
  const paid = fn.sum(fn.caseWhen(gt(sales.count, 1), fn.multiply(sales.price, sales.count)).else(0.5));
  const query = from(sales).groupBy(sales.item).having(gt(paid, 0.25)).select({ paid }).orderBy('paid');
  expect((await server.pool.query(query)).rows).toEqual([{ paid: '0.5' }, { paid: '40.50' }]);
});

describe('a series of times', () => {
  const [ten, eleven] = [new Date('2024-05-02T10:00Z'), new Date('2024-05-02T11:00Z')];

  test('is of timestamps for a date, whatever the zone', async () => {
    expect(await onInk(fn.generateSeries(sales.day, '2024-05-02 12:00', '12 hours'))).toEqual([
      '2024-05-02 00:00:00',
      '2024-05-02 12:00:00',
    ]);
  });

  test('is of Dates for Dates', async () => {
    expect(await onInk(fn.generateSeries(ten, eleven, fn.interval('1 hour')))).toEqual([ten, eleven]);
    expect(await onInk(fn.generateSeries(eleven, sales.at, '-1 hour'))).toEqual([eleven, ten]);
  });

  test('refuses a timestamp with an instant', () => {
    expect(() => fn.generateSeries(fn.value('2024-05-02 10:00', t.timestamp()), fn.now(), '1 hour')).toThrow(
      /fn\.toInstant/,
    );
  });
});

describe('beside a timestamp that is read as a Date', () => {
  const earlier = new Date('2024-05-02T09:00Z');

  test('a Date is taken in UTC', async () => {
    expect(await onInk(fn.subtract(sales.at, earlier))).toEqual(['01:00:00']);
    expect(await onInk(fn.subtract(earlier, sales.at))).toEqual(['-01:00:00']);
    expect(await onInk(fn.age(sales.at, earlier))).toEqual(['01:00:00']);
  });

  test('so is an instant', async () => {
    expect(await onInk(fn.subtract(sales.at, fn.value(earlier)))).toEqual(['01:00:00']);
    const inUtc = fn.cast(fn.toLocalTime(earlier, 'UTC'), t.timestamp().asDate());
    expect(await onInk(fn.subtract(sales.at, inUtc))).toEqual(['01:00:00']);
  });
});

test('an insert from a select refuses an embedded record, with a remedy that works', async () => {
  const shops = table('shops', { at: t.embed({ town: t.text(), floor: t.integer() }) });
  expect(() => insertInto(shops).select(from(shops).select())).toThrow(/`at` is an embedded record/);

  await server.pool.query(createTable(shops));
  const members = from(sales).where(gt(sales.count, 1)).select({ town: sales.item, floor: sales.count });
  const { rows } = await server.pool.query(
    insertInto(shops).select(members, [shops.at.town, shops.at.floor]).returning(),
  );
  expect(rows).toEqual([{ at: { town: 'ink', floor: 2 } }]);
});
