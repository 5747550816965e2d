import { tracingChannel } from 'node:diagnostics_channel';
import { sql } from 'sqlweave';
import { database, QueryError, type QueryEvent } from 'sqlweave/db';
import { recorder } from 'sqlweave/testing';
import { expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { collect, errorOf } from './rig.js';

const server = useDatabase('create table secrets (word text primary key)');
const query = sql`select 1`;

/** Gives each trace of a channel as it is at its end. */
function listenTo(name: string): Record<string, unknown>[] {
  const ended: Record<string, unknown>[] = [];
  const { asyncEnd } = tracingChannel(name);
  const note = (trace: unknown) => void ended.push({ ...(trace as object) });
  asyncEnd.subscribe(note);
  onTestFinished(() => void asyncEnd.unsubscribe(note));
  return ended;
}

test("a call's label reaches onQuery and the channel, on its own statements", async () => {
  const events: QueryEvent[] = [];
  const traces = listenTo('sqlweave:query');
  const db = database(server.pool, { onQuery: (event) => events.push(event) });
  for (const label of ['all', 'one', 'maybeOne', 'value', 'run', 'explain'] as const) await db[label](query, { label });
  await db.pipeline([query, query], { label: 'pipeline' });
  await collect(db.stream(query, { label: 'stream' }));
  await errorOf(db.run(sql`select 1 / 0`, { label: 'failed' }));
  await db.run(query);
  const labels = 'all one maybeOne value run explain - pipeline pipeline - - stream stream - - failed -';
  for (const seen of [events, traces]) expect(seen.map(({ label = '-' }) => label).join(' ')).toBe(labels);
  expect(events.at(-1)).not.toHaveProperty('label');
});

test('no value and no row is published, even with includeValues', async () => {
  const [queries, transactions] = [listenTo('sqlweave:query'), listenTo('sqlweave:transaction')];
  const db = database(server.pool, { includeValues: true, onQuery: () => {} });
  const read = () => db.transaction((tx) => tx.value(sql`select ${'secret'}`), { settings: { 'app.a': 'secret' } });
  expect(await read()).toBe('secret');
  expect((await db.query({ text: 'select $1 as a', values: ['secret'] })).rows).toEqual([{ a: 'secret' }]);
  expect(queries).toEqual([
    { text: 'BEGIN', rowCount: 0 },
    { text: 'SELECT pg_catalog.set_config($1, $2, true)', rowCount: 1 },
    { text: 'select $1', rowCount: 1 },
    { text: 'COMMIT', rowCount: 0 },
    { text: 'select $1 as a', rowCount: 1 },
  ]);
  expect(transactions).toEqual([{ isSavepoint: false, attempt: 0 }]);
});

test("a failure is published as a QueryError, without pg's detail, while query() still throws pg's own", async () => {
  const traces = listenTo('sqlweave:query');
  const error = await errorOf(database(server.pool).query('insert into secrets values ($1), ($1)', ['hidden']));
  expect(error).toMatchObject({ code: '23505', detail: expect.stringContaining('hidden') });
  expect(traces).toMatchObject([{ error: expect.any(QueryError) }]);
  expect(JSON.stringify(traces)).not.toContain('hidden');
});

test('each attempt, savepoint and pipeline is a transaction of its own', async () => {
  const traces = listenTo('sqlweave:transaction');
  const error = Object.assign(new Error('conflict'), { code: '40001' });
  const db = database(recorder(), { ambient: true });
  const run = async () => {
    if (traces.length === 0) throw error;
    await db.transaction(() => {}, { label: 'inner' });
  };
  await db.transaction(run, { label: 'outer', retries: 1 });
  await db.pipeline([query], { label: 'pipeline' });
  expect(traces).toEqual([
    { label: 'outer', isSavepoint: false, attempt: 0, error },
    { label: 'inner', isSavepoint: true, attempt: 1 },
    { label: 'outer', isSavepoint: false, attempt: 1 },
    { label: 'pipeline', isSavepoint: false, attempt: 0 },
  ]);
});
