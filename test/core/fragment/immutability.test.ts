import { runInNewContext } from 'node:vm';
import { and, between, compile, eq, has, isIn, join, optional, sql, where, type Fragment } from 'sqlweave';
import * as fn from 'sqlweave/fn';
import { insertInto, t, table } from 'sqlweave/typed';
import { describe, expect, test } from 'vitest';

test('one base extends two ways', () => {
  const base = sql`id > ${1}`;
  const [first, second] = [and(base, eq('id', 2)), and(eq('id', optional(3)), base)];
  expect(compile(first)).toEqual({ text: '((id > $1) AND "id" = $2)', values: [1, 2] });
  expect(compile(second)).toEqual({ text: '("id" = $1 AND (id > $2))', values: [3, 1] });
  expect(compile(base)).toEqual({ text: 'id > $1', values: [1] });
});

test('a fragment that was compiled alone is renumbered in a larger query', () => {
  const inner = sql`b = ${2}`;
  expect(inner.text).toBe('b = $1');
  expect(sql`a = ${1} and ${inner}`.text).toBe('a = $1 and b = $2');
});

test('a list of members changed after it was passed has no effect', () => {
  const members = [eq('a', 1), eq('b', 2)];
  const clause = where(members);
  members.pop();
  expect(clause.values).toEqual([1, 2]);
});

test('compile gives a fresh plain object', () => {
  const query = sql`select ${1}`;
  compile(query).values.push(2);
  expect(compile(query)).toStrictEqual({ text: 'select $1', values: [1] });
  expect(query.values).toEqual([1]);
});

const files = table('files', { data: t.bytea() });

describe.each<[kind: string, make: () => any, change: (value: any) => unknown]>([
  ['an array', () => [1], (list) => list.push(2)],
  ['an array in an array', () => [[1]], (list) => list[0].push(2)],
  ['a Date', () => new Date(0), (date) => date.setTime(1)],
  ['a Date of another realm', () => runInNewContext('new Date(0)'), (date) => date.setTime(1)],
  ['a Date in an array', () => [new Date(0)], (list) => list[0].setTime(1)],
  ['a Uint8Array', () => new Uint8Array(1), (bytes) => bytes.fill(1)],
  ['a Buffer', () => Buffer.alloc(1), (bytes) => bytes.fill(1)],
  ['a Buffer in an array', () => [Buffer.alloc(1)], (list) => list[0].fill(1)],
])('%s', (_kind, make, change) => {
  test.each<[through: string, build: (value: any) => Fragment]>([
    ['a template', (value) => sql`select ${value}`],
    ['a comparison', (value) => eq('a', value)],
    ['a range', (value) => between('a', value, value)],
    ['a list', (value) => isIn('a', [value])],
    ['join', (value) => join([value])],
    ['sql.set', (value) => sql.set({ a: value })],
    ['sql.raw', (value) => sql.raw('select $1', [value])],
    ['a CASE, which is built late', (value) => fn.caseWhen(sql`true`, value)],
  ])('changed after it went into %s leaves the fragment as it was', (_through, build) => {
    const value = make();
    const fragment = build(value);
    change(value);
    expect(compile(fragment)).toStrictEqual(compile(build(make())));
  });

  test.each<[way: string, read: (fragment: any) => unknown[]]>([
    ['values', (fragment) => fragment.values],
    ['compile()', (fragment) => compile(fragment).values],
    ['toJSON()', (fragment) => fragment.toJSON().values],
  ])('changed after it came out of %s reaches no later query', (_way, read) => {
    const fragment = eq('a', make());
    change(read(fragment)[0]);
    read(fragment).push('extra');
    expect(fragment.values).toEqual([make()]);
    expect(where(fragment).values).toEqual([make()]);
  });
});

test("a builder's values are copies too", () => {
  const insert = insertInto(files).values({ data: new Uint8Array(1) });
  (insert.values[0] as Uint8Array).fill(1);
  expect(insert.values).toEqual([new Uint8Array(1)]);
});

test('has() copies its element, and isIn() gives out a copy of its list', () => {
  const day = new Date(0);
  const fragment = and(has('days', day), isIn('a', [1]));
  day.setTime(1);
  (fragment.values[1] as number[]).push(2);
  expect(fragment.values).toEqual([[new Date(0)], [1]]);
});

test('the shared empty fragment stays empty', () => {
  sql.empty.values.push(1);
  expect(sql.empty.values).toEqual([]);
});
