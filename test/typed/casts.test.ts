import { eq, sql } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import { database } from 'sqlweave/db';
import * as fn from 'sqlweave/fn';
import { from, select, storedFunction, t, table } from 'sqlweave/typed';
import type { ColumnBuilder } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { isRealServer, useDatabase } from '../support/database.js';

const server = useDatabase(` create domain code as varchar(5); create sequence counter;
  create table item (id int, ratio real); insert into item values (16777217, 0.1);
  ${['integer', 'date', 'code'].map((type) => `create function show_${type}(v ${type}) returns text return v::text`).join(';')}`);
const valueOf = (query: Fragment) => database(server.pool).value(query);

function passed(name: string, type: ColumnBuilder<any>, v: Fragment, domains?: { v: string }) {
  const show = storedFunction(`show_${name}`, { args: { v: type }, domains, returns: { value: t.text() } });
  return valueOf(show({ v } as never)).catch(({ code }) => code);
}

test('an expression reaches an argument whole, or is refused', async () => {
  const noon = fn.value('2024-01-31 12:00', t.timestamp());
  expect(await passed('integer', t.integer(), sql`10.00 * 100`)).toBe('1000');
  expect(await passed('integer', t.integer(), fn.value(2.5))).toBe('22P02');
  expect(await passed('date', t.date(), fn.dateTrunc('month', noon))).toBe('2024-01-01');
  expect(await passed('date', t.date(), noon)).toBe('22007');
  for (const [type, domains] of [[t.varchar(), { v: 'code' }], [t.custom({ sqlType: 'code' })]] as const) {
    expect(await passed('code', type, fn.value('SAVE1'), domains)).toBe('SAVE1');
    expect(await passed('code', type, fn.value('SAVE1000'), domains)).toBe('22001');
  }
});

test('a real beside an integer stays itself, and so does the integer', async () => {
  const item = table('item', { id: t.integer(), ratio: t.real() });
  const [ratio, id] = [fn.least(item.ratio, item.id), fn.greatest(item.ratio, item.id)];
  const query = from(item).where(eq(ratio, item.ratio), eq(ratio, 0.1)).select({ ratio, id });
  expect(await database(server.pool).all(query)).toEqual([{ ratio: 0.1, id: 16777217 }]);
});

test('a custom value in JSON is worked out once', async () => {
  const next = fn.call('nextval', ['counter'], t.custom({ sqlType: 'bigint' }));
  expect(await valueOf(select({ x: fn.jsonBuildObject({ next }) }))).toEqual({ next: '1' });
});

test("text in UTC keeps its day in any session's zone", async () => {
  const day = select({ day: fn.toChar('2024-02-01T00:00:00.000Z', 'YYYY-MM-DD') });
  const settings = { TimeZone: 'America/New_York' };
  expect(await database(server.pool).transaction((tx) => tx.value(day), { settings })).toBe('2024-02-01');
  expect(() => fn.toChar('2024-02-01T00:00:00+02:00', 'DD')).toThrow(/has an offset/);
});

test.skipIf(!isRealServer)('a citext is searched in any case, and a replacement stays text', async () => {
  await server.pool.query('create extension citext');
  expect(await valueOf(select({ x: fn.replace(fn.value('AB', t.citext()), 'b', String.raw`<\&>`) }))).toBe(
    String.raw`A<\&>`,
  );
});
