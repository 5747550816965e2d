import { sql } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { describe, expect, test } from 'vitest';
import { collect } from './rig.js';

type Call = (db: Database<any>) => unknown;

const query = sql`select 1`;
const bad = { misspelt: true } as never;
const nothing = () => {};
const attempt = async (call: Call, db: Database<any> = database(recorder())) => call(db);
const refused = (code: string, words: string) => ({ code, message: expect.stringContaining(words) });
const asPool = () => ({ totalCount: 0, query: nothing, connect: async () => ({ ...recorder(), release: nothing }) });

describe.each(['all', 'one', 'maybeOne', 'value', 'run', 'explain', 'stream', 'copyTo'] as const)('%s()', (name) => {
  const call = (...args: unknown[]) =>
    attempt((db: any) => (name === 'stream' || name === 'copyTo' ? collect(db[name](...args)) : db[name](...args)));

  test('is named when its query or its options are refused', async () => {
    await expect(call('select 1')).rejects.toMatchObject(
      refused('INVALID_QUERY', `${name}(): got a string. Pass a sql`),
    );
    await expect(call(query, bad)).rejects.toMatchObject(refused('INVALID_VALUE', `${name}()`));
  });
});

// prettier-ignore
test.each<[code: string, words: string, call: Call]>([
  ['INVALID_VALUE', 'database()', () => database(5 as never)],
  ['INVALID_VALUE', 'database()', () => database(recorder(), bad)],
  ['INVALID_VALUE', 'transaction()', (db) => db.transaction(nothing, bad)],
  ['INVALID_VALUE', 'transaction()', (db) => db.transaction(5 as never)],
  ['INVALID_VALUE', 'pipeline()', (db) => db.pipeline([], bad)],
  ['INVALID_VALUE', 'copyFrom()', (db) => db.copyFrom('a', '', bad)],
  ['INVALID_VALUE', 'afterCommit()', (db) => db.afterCommit(5 as never)],
  ['INVALID_VALUE', 'afterCommit()', (db) => db.transaction((tx) => tx.afterCommit(5 as never))],
  ['INVALID_VALUE', 'transaction(): inside another it is a savepoint', (db) => db.transaction((tx) => tx.transaction(nothing, { retries: 1 }))],
  ['INVALID_VALUE', 'strings, numbers and booleans', (db) => db.transaction(nothing, { settings: { a: NaN } })],
  ['INVALID_VALUE', '`settings` of transaction()', (db) => db.transaction(nothing, { settings: { timezone: 'UTC+5' } })],
  ['INVALID_QUERY', 'pipeline(): got one fragment. Pass an array', (db) => db.pipeline(query as never)],
  ['INVALID_QUERY', 'pipeline(): got a string', (db) => db.pipeline('a' as never)],
  ['INVALID_QUERY', 'Query 2 of pipeline()', (db) => db.pipeline([query, 'a' as never])],
  ['INVALID_QUERY', 'the fragment is empty', (db) => db.run(sql`-- select`)],
  ['INVALID_QUERY', 'run() of `select 1; select 2`: it holds several statements', (db) => db.run(sql`select 1; select 2`)],
  ['INVALID_QUERY', 'run() of `begin`: it would start or end a transaction', (db) => db.run(sql`begin`)],
  ['INVALID_QUERY', 'stream() of `delete from a`: a cursor can only read', (db) => collect(db.stream(sql`delete from a`))],
  ['INVALID_QUERY', 'query(): it takes SQL text', (db) => db.query()],
  ['INVALID_QUERY', 'query(): it takes SQL text', (db) => db.query('select 1', nothing)],
  ['INVALID_QUERY', 'query(): it takes SQL text', (db) => db.query('select 1', [], nothing)],
  ['INVALID_QUERY', 'query(): it takes SQL text', (db) => db.query({ text: 'select 1', submit: nothing })],
  ['INVALID_QUERY', 'query() of `commit`: it would', (db) => db.transaction((tx) => tx.query('commit'))],
  ['INVALID_QUERY', 'query() of `commit; select 1; begin`', () => database<any>(asPool()).query('commit; select 1; begin')],
  ['INVALID_QUERY', 'query() of `begin; savepoint a', () => database<any>(asPool()).query('begin; savepoint a; set local a.b = 1')],
  ['OUTSIDE_TRANSACTION', 'db, for `BEGIN`: it is used inside its own transaction', (db) => db.transaction(() => db.transaction(nothing))],
  ['DRIVER_ERROR', 'pg could not handle `select 1`', () => database(recorder(new Error('circular'))).run(query)],
  ['DUPLICATE_COLUMN', '`a_b` and `aB` have one key', () => database(recorder([{ id: 1, a_b: 1, aB: 2 }]), { camelCase: true }).all(query)],
])('%s: %s (%#)', async (code, words, call) => {
  await expect(attempt(call)).rejects.toMatchObject(refused(code, words));
});

test('db inside its transaction is told of a second database() only on a pool', async () => {
  const misuse: Call = (db) => db.transaction(() => db.run(query));
  await expect(attempt(misuse)).rejects.toThrow(/Use tx, or `ambient`\.$/);
  await expect(attempt(misuse, database(asPool()))).rejects.toThrow('use a second database(pool)');
});

test.each<[text: string, call: (db: Database<any>, limits: object) => unknown]>([
  ['select 1', (db, limits) => db.run(query, limits)],
  ['select 1', (db, limits) => db.pipeline([query, sql`select 2`], limits)],
  ['select 1', (db, limits) => db.all(query, { ...limits, binary: true })],
  ['select 1', (db, limits) => db.transaction((tx) => tx.pipeline([query], limits))],
  ['COPY "a"', (db, limits) => db.copyFrom('a', '', limits)],
])('a call that is stopped before it starts names %s, and says why (%#)', async (text, call) => {
  const cause = new Error('mine');
  await expect(attempt((db) => call(db, { signal: AbortSignal.abort(cause) }))).rejects.toMatchObject({
    ...refused('57014', 'The query was cancelled, as its signal was aborted'),
    text,
    cause,
  });
  await expect(attempt((db) => call(db, { timeout: 0 }))).rejects.toMatchObject(
    refused('57014', 'its timeout of 0 ms'),
  );
});
