import fc from 'fast-check';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { untyped } from '../core/support.js';
import { useDatabase } from '../support/database.js';
import { DRIVERS, loadDriver, poolForTest } from './drivers.js';

const MOODS = ['sad', 'so, so', 'NULL', '"{}"'];
const server = useDatabase(`
  create type mood as enum (${MOODS.map((mood) => `'${mood}'`).join(', ')});
  create domain serial_number as bigint;
  create domain part_number as serial_number;
  create domain moment as timestamptz;
  create domain frame as box;
  create domain scores as int[];`);
afterEach(() => void vi.unstubAllEnvs());

const between = (min: string, max: string) => fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
const instant = fc.oneof(between('-004000-01-01', '+275760-01-01'), between('0000-01-01', '2100-01-01'));
const iso = between('0001-01-01', '9999-12-31').map((date) => date.toISOString());
const text = fc.oneof(
  fc.constantFrom('', 'NULL', 'null', ' a ', '{}', '[1:2]='),
  fc.string({ unit: fc.constantFrom(...',;"\'{}\\ \na😀') }),
  fc.string({ unit: 'grapheme' }),
);
const bigint = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const box = fc.nat().map((n) => `(${n + 1},${n + 2}),(0,${n})`);
const json = fc.dictionary(
  fc.constantFrom('a', 'b"', ''),
  fc.oneof(text, fc.integer(), fc.constant(null), fc.array(fc.boolean())),
  { noNullPrototype: true },
);
const notZero = (n: number) => n !== 0;

const TYPES: Record<string, fc.Arbitrary<unknown>> = {
  boolean: fc.boolean(),
  smallint: fc.integer({ min: -32_768, max: 32_767 }),
  integer: fc.integer(),
  oid: fc.nat(),
  bigint,
  real: fc.integer({ min: -9999, max: 9999 }).map((n) => n / 4),
  'double precision': fc
    .double({ noNaN: true })
    .filter((n) => notZero(n) && !(Math.abs(n) >= 2 ** 53 && Math.abs(n) <= 2 ** 64)),
  numeric: fc.tuple(fc.bigInt(), fc.nat()).map(([whole, fraction]) => `${whole}.${fraction}`),
  text,
  varchar: text,
  uuid: fc.uuid(),
  bytea: fc.uint8Array(),
  date: iso.map((time) => time.slice(0, 10)),
  time: iso.map((time) => `${time.slice(11, 23)}001`),
  timestamp: iso.map((time) => `${time.slice(0, 10)} ${time.slice(11, 23)}001`),
  timestamptz: instant,
  interval: iso.map((time) => `3 days ${time.slice(11, 23)}001`),
  json,
  jsonb: json,
  box,
  mood: fc.constantFrom(...MOODS),
  serial_number: bigint,
  part_number: bigint,
  moment: instant,
  frame: box,
};

const leaves = (value: unknown, change: (leaf: unknown) => unknown): unknown =>
  Array.isArray(value) ? value.map((item) => leaves(item, change)) : value === null ? null : change(value);

/** A `Buffer` is a `Uint8Array`, but `toEqual` tells them apart. */
const plain = (value: unknown) => leaves(value, (leaf) => (leaf instanceof Uint8Array ? Uint8Array.from(leaf) : leaf));

describe.each([
  { driver: 'pg', zone: 'UTC', serverZone: 'Asia/Kathmandu' },
  { driver: 'pg', zone: 'America/St_Johns', serverZone: 'Europe/Amsterdam' },
  { driver: 'pg', zone: 'Pacific/Kiritimati', serverZone: 'UTC' },
  { driver: 'pg-oldest', zone: 'Australia/Lord_Howe', serverZone: 'America/Los_Angeles' },
])('on $driver, with TZ=$zone and the server in $serverZone', ({ driver, zone, serverZone }) => {
  test.each(Object.entries(TYPES))('%s comes back equal, alone and in arrays', async (type, values) => {
    vi.stubEnv('TZ', zone);
    const db = database(poolForTest(driver, server.url));
    await db.run(sql`select set_config('timezone', ${serverZone}, false)`);
    const name = sql.raw(type);
    const send = (value: unknown) => untyped(values === json ? leaves(value, JSON.stringify) : value);
    const item = fc.option(values);
    const grid = fc.array(fc.tuple(item, item), { minLength: 1, maxLength: 3 });
    // pg joins a list with commas, so a list of boxes travels as text.
    const lists = values === box ? sql`text[]::${name}[]` : sql`${name}[]`;
    await fc.assert(
      fc.asyncProperty(item, fc.array(item), grid, async (one, list, nested) => {
        const row = await db.one(sql`
          select ${send(one)}::${name} as one, ${send(list)}::${lists} as list, ${send(nested)}::${lists} as nested`);
        expect(plain(Object.values(row))).toEqual([one, list, nested]);
      }),
      { numRuns: 25 },
    );
  });
});

describe.each(DRIVERS)('on %s', (driver) => {
  test.each([
    { expression: `'{NaN,Infinity,-Infinity,-0}'::float8[]`, value: [NaN, Infinity, -Infinity, -0] },
    { expression: `'{infinity,-infinity}'::date[]`, value: ['infinity', '-infinity'] },
    { expression: `'infinity'::timestamp`, value: 'infinity' },
    { expression: `'2025-01-01 00:00:00.123999Z'::timestamptz`, value: new Date('2025-01-01T00:00:00.123Z') },
    { expression: `'[0:1]={1,2}'::int[]`, value: [1, 2] },
    { expression: `'{1,2}'::scores`, value: [1, 2] },
    { expression: `array['{1,2}'::scores, '{3}'::scores]`, value: [[1, 2], [3]] },
    { expression: `array[1234.5::money]`, value: [expect.stringMatching(/1.?234.50/)] },
  ])('$expression', async ({ expression, value }) => {
    const db = database(poolForTest(driver, server.url));
    expect(await db.value(sql`select ${sql.raw(expression)}`)).toEqual(value);
  });

  test.each([
    `'infinity'::timestamptz`,
    `'{-infinity}'::timestamptz[]`,
    `'290000-01-01Z'::timestamptz`,
    `'{infinity}'::moment[]`,
  ])('%s, which no Date holds, is refused, and the connection goes on', async (expression) => {
    const db = database(poolForTest(driver, server.url));
    await expect(db.value(sql`select ${sql.raw(expression)}`)).rejects.toMatchObject({ code: 'UNREADABLE_VALUE' });
    expect(await db.value(sql`select 'infinity'::timestamptz::text`)).toBe('infinity');
  });

  test("pg's own parsers are left as they were", async () => {
    const pool = poolForTest(driver, server.url);
    const query = sql`select 1::bigint as n`;
    expect(await database(pool).all(query)).toEqual([{ n: 1n }]);
    expect((await pool.query(query)).rows).toEqual([{ n: '1' }]);
    expect(loadDriver(driver).types.getTypeParser(20)('1')).toBe('1');
  });

  test('an array type made after the first query is decoded', async () => {
    const db = database(poolForTest(driver, server.url));
    expect(await db.value(sql`select '{sad}'::mood[]`)).toEqual(['sad']);
    await db.run(sql`create type ${sql.id(driver)} as enum ('new')`);
    expect(await db.value(sql`select '{new}'::${sql.id(driver)}[]`)).toEqual(['new']);
  });
});
