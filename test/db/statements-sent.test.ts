import { tracingChannel } from 'node:diagnostics_channel';
import { getEventListeners } from 'node:events';
import { sql } from 'sqlweave';
import { database, type Database, type TransactionOptions } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { collect, errorOf } from './rig.js';

const query = sql`select 1`;
const nothing = () => {};
const textsOf = ({ queries }: ReturnType<typeof recorder<unknown>>) =>
  queries.map(({ text }) => text.replace(/sqlweave_\w+/g, 'x'));

test.each<[TransactionOptions, string]>([
  [{ isolation: 'read committed' }, 'BEGIN ISOLATION LEVEL READ COMMITTED'],
  [{ isolation: 'repeatable read', readOnly: true }, 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY'],
])('a transaction with %j sends %s', async (options, text) => {
  const client = recorder();
  await database(client).transaction(nothing, options);
  expect(textsOf(client)).toEqual([text, 'COMMIT']);
});

test('a plain savepoint, an empty pipeline and a plain explain send no more than they must', async () => {
  const client = recorder.skipTransactions([{ 'QUERY PLAN': [{ Plan: {} }] }]);
  const db = database(client);
  await db.transaction((tx) => tx.transaction(nothing));
  await db.pipeline([]);
  await db.explain(query);
  expect(textsOf(client)).toEqual(['BEGIN', 'SAVEPOINT x', 'RELEASE x', 'COMMIT', 'EXPLAIN (FORMAT JSON) select 1']);
});

test.each([
  ['TimeZone', '+05:30', expect.stringMatching(/-05:30$/)],
  ['timezone', '5', '5'],
  ['timezone', '-10.25', '-10.25'],
  ['app.offset', '+05:30', '+05:30'],
])('the setting %s of %s is sent as the server reads it', async (name, value, sent) => {
  const client = recorder();
  await database(client).transaction(nothing, { settings: { [name]: value } });
  expect(client.queries[1]!.values).toEqual([name, sent]);
});

describe('retries', () => {
  const conflict = { code: '40001' };
  const within = (depth: number): object => (depth === 0 ? conflict : { cause: within(depth - 1) });

  test.each<[name: string, thrown: unknown, attempts: number]>([
    ['a conflict nine causes deep', within(9), 2],
    ['one that is deeper', within(10), 1],
    ['an unknown outcome that a conflict caused', { code: 'COMMIT_UNKNOWN', cause: conflict }, 1],
    ['null', null, 1],
    ['undefined', undefined, 1],
  ])('after %s', async (_name, thrown, attempts) => {
    const run = vi.fn(() => Promise.reject(thrown));
    expect(await errorOf(database(recorder()).transaction(run, { retries: 1 }))).toBe(thrown);
    expect(run).toHaveBeenCalledTimes(attempts);
  });
});

test.each(['start', 'end', 'asyncStart', 'asyncEnd', 'error'] as const)(
  'a tracer may listen to %s alone',
  async (event) => {
    const channel = tracingChannel('sqlweave:query')[event];
    const listener = vi.fn();
    channel.subscribe(listener);
    onTestFinished(() => void channel.unsubscribe(listener));
    await errorOf(database(recorder(new Error('failed'))).run(query));
    expect(listener).toHaveBeenCalledOnce();
  },
);

test.each<[name: string, call: (db: Database<any>, limits: object) => Promise<unknown>]>([
  ['a query', (db, limits) => db.all(query, limits)],
  ['a pipeline', (db, limits) => db.pipeline([query], limits)],
  ['a stream', (db, limits) => collect(db.stream(query, limits))],
  ['a copy that fails', (db, limits) => errorOf(collect(db.copyTo(query, limits)))],
  ['a savepoint', (db, limits) => db.transaction((tx) => tx.transaction((inner) => inner.run(query, limits)))],
])('%s leaves neither a timer nor a listener', async (_name, call) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { signal } = new AbortController();
  await call(database(recorder(), { timeout: 60_000 }), { signal });
  expect([vi.getTimerCount(), getEventListeners(signal, 'abort')]).toEqual([0, []]);
});

describe('a stream', () => {
  const rows = (...numbers: number[]) => numbers.map((n) => ({ n }));
  const open = () => {
    const client = recorder([], rows(1, 2), rows(3), []);
    return { client, stream: database(client).stream(query, { batchSize: 2 }) };
  };

  test('answers calls in the order that they were made', async () => {
    const { client, stream } = open();
    const first = stream.next();
    const later = [stream.next(), stream.next(), stream.next()];
    await first;
    const results = await Promise.all([first, ...later, stream.next()]);
    expect(results.map(({ value, done }) => value ?? done)).toEqual([...rows(1, 2, 3), true, true]);
    expect(textsOf(client)).toEqual([
      'DECLARE x NO SCROLL CURSOR WITH HOLD FOR select 1',
      'FETCH 2 FROM x',
      'FETCH 2 FROM x',
      'CLOSE x',
    ]);
  });

  test('gives no row after return() or throw(), and closes its cursor', async () => {
    const thrown = new Error('mine');
    for (const end of ['return', 'throw'] as const) {
      const { client, stream } = open();
      expect(await stream.next()).toEqual({ value: { n: 1 }, done: false });
      const ending = errorOf(end === 'return' ? stream.return() : stream.throw(thrown));
      expect(await stream.next()).toEqual({ value: undefined, done: true });
      expect([await ending, textsOf(client).at(-1)]).toEqual([end === 'return' ? 'resolved' : thrown, 'CLOSE x']);
    }
  });
});
