import { sql } from 'sqlweave';
import type { Fragment } from 'sqlweave';
import { database } from 'sqlweave/db';
import * as fn from 'sqlweave/fn';
import { from, select, t, table } from 'sqlweave/typed';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

const server = useDatabase(`create table item (id bigint, doc jsonb);
  insert into item values (9007199254740993, '{"n": 9007199254740993}'), (7, '{}')`);
const item = table('item', { id: t.bigint(), doc: t.jsonb() });
const valueOf = (query: Fragment) => database(server.pool).value(query);

const object = fn.jsonBuildObject({ id: item.id });
const ofRow = (id: bigint, x: Fragment) =>
  from(item)
    .where(sql`id = ${id}`)
    .select({ x });

test.each<[string, (id: bigint) => Fragment]>([
  ['jsonStripNulls', (id) => ofRow(id, fn.jsonStripNulls(object))],
  ['jsonMerge', (id) => ofRow(id, fn.jsonMerge({}, object))],
  ['jsonSet', (id) => ofRow(id, fn.jsonSet({}, ['id'], item.id))],
  ['jsonRemove', (id) => ofRow(id, fn.jsonRemove(object, ['other']))],
  ['jsonGet', (id) => ofRow(id, fn.jsonGet(fn.jsonBuildArray(object), 0))],
  ['jsonArrayElements', (id) => ofRow(id, fn.jsonArrayElements(fn.jsonBuildArray(object)))],
  ['toJson', (id) => ofRow(id, fn.toJson(object))],
  ['coalesce', (id) => ofRow(id, fn.coalesce(fn.jsonGet(item.doc, 'none'), object as never))],
  ['a subquery', (id) => from(ofRow(id, fn.jsonStripNulls(object)).as('s')).select()],
  ['a template', (id) => sql`select ${ofRow(id, object).asList()} -> 0 -> 'x'`],
  ['a template in a select', (id) => ofRow(id, sql`${object}`)],
])('a bigint in JSON is not rounded by %s', async (_, build) => {
  expect(await valueOf(build(7n))).toEqual({ id: 7 });
  await expect(valueOf(build(9007199254740993n))).rejects.toMatchObject({ code: 'UNREADABLE_VALUE' });
});

test('stored JSON is read as JSON.parse reads it', async () => {
  const doc = { n: 9007199254740992 };
  expect(await valueOf(ofRow(9007199254740993n, fn.jsonMerge(item.doc, {})))).toEqual(doc);
  expect(await valueOf(select({ x: ofRow(9007199254740993n, item.doc).asRow() }))).toEqual({ x: doc });
});

test('-0 keeps its sign, and is still 0 to the server', async () => {
  const zero = fn.jsonBuildObject({ one: -0, list: fn.array(-0, -0.5, 0) });
  expect(await valueOf(select({ zero }))).toEqual({ one: -0, list: [-0, -0.5, 0] });
  expect(await valueOf(select({ same: fn.jsonContains(zero, { one: 0 }) }))).toBe(true);
});

test('a string with millions of escapes', async () => {
  const row = await valueOf(select({ x: fn.jsonBuildObject({ text: fn.repeat('"', 5_000_000), n: 1n }) }));
  expect(row).toEqual({ text: '"'.repeat(5_000_000), n: 1n });
});
