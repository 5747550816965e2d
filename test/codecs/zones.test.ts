import { eq, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import * as fn from 'sqlweave/fn';
import { from, select, t, values } from 'sqlweave/typed';
import { expect, test, vi } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase();
const NOON = new Date('2024-07-01T12:00:00Z');

const inSession = (zone: string) =>
  database(server.pool).transaction((tx) => tx.value(sql`select ${NOON}::timestamptz::timestamp`), {
    settings: { TimeZone: zone },
  });

test.each([
  ['+02:00', '14:00'],
  ['-03:30', '08:30'],
  ['+0545', '17:45'],
  ['+02', '14:00'],
  ['-7', '05:00'],
  ['Etc/GMT+2', '10:00'],
  ['UTC+0', '12:00'],
  ['Europe/Berlin', '14:00'],
])('at noon UTC, the zone %s shows %s', async (zone, time) => {
  const local = `2024-07-01 ${time}:00`;
  const row = await database(server.pool).one(
    select({ local: fn.toLocalTime(NOON, zone), instant: fn.toInstant(local, zone) }),
  );
  expect(row).toEqual({ local, instant: NOON });
  expect(await inSession(zone)).toBe(local);
});

test('an offset is the same in dateTrunc(), and from a column', async () => {
  const row = await database(server.pool).one(
    select({ day: fn.dateTrunc('day', NOON, '+02:00'), local: fn.toLocalTime(NOON, fn.value('+02:00')) }),
  );
  expect(row).toEqual({ day: new Date('2024-06-30T22:00:00Z'), local: '2024-07-01 14:00:00' });
});

test.each(['UTC+2', 'gmt-03:00'])(
  '%s, which people and the server read with opposite signs, is refused',
  async (zone) => {
    expect(() => fn.toLocalTime(NOON, zone)).toThrow(/west of Greenwich/);
    await expect(inSession(zone)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
    expect(await inSession('UTC')).toBe('2024-07-01 12:00:00');
  },
);

test('a Date for a column with no zone is the same through db and a pool, or refused', async () => {
  const rows = values('v', { day: t.date(), time: t.timestamp() }, [{ day: '2024-07-01', time: '2024-07-01 12:00' }]);
  const counts = async (column: typeof rows.day | typeof rows.time, date: Date) => {
    const query = from(rows)
      .where(eq(column, date as never))
      .select();
    return [(await server.pool.query(query)).rowCount, (await database(server.pool).all(query)).length];
  };
  vi.stubEnv('TZ', 'UTC');
  expect(await counts(rows.time, NOON)).toEqual([1, 1]);
  vi.stubEnv('TZ', 'America/Los_Angeles');
  expect(await counts(rows.day, NOON)).toEqual([1, 1]);
  await expect(counts(rows.day, new Date('2024-07-01T02:00:00Z'))).rejects.toThrow(/has no zone.*Pass text/);
  await expect(counts(rows.time, NOON)).rejects.toThrow(/has no zone/);
});
