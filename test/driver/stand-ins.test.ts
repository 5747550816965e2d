import { EventEmitter } from 'node:events';
import type pg from 'pg';
import { SqlweaveError, sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, insert, useRig } from '../db/rig.js';

const rig = useRig();

/** Has only `query`, which notes each text, and fails those that `failures` has. */
function standIn(failures: Record<string, unknown> = {}) {
  const sent: string[] = [];
  const query = async (config: string | { text: string }) => {
    const text = typeof config === 'string' ? config : config.text;
    sent.push(text);
    if (text in failures) throw failures[text];
    return { rows: [], fields: [], rowCount: 0, command: text };
  };
  return { sent, query };
}
const failing = (message: string, more?: object) => Object.assign(new Error(message), more);

describe("a stand-in's error", () => {
  async function transactAfter(error: unknown) {
    const client = standIn({ 'select 1': error });
    const db = database(client);
    let first: unknown;
    const outcome = await errorOf(db.transaction(async (tx) => void (first = await errorOf(tx.run(sql`select 1`)))));
    await db.run(sql`select 2`);
    await db.run(sql`select 3`);
    return { first, outcome, sent: client.sent.slice(2) };
  }

  test.each<[error: object, code: string]>([
    [{ code: '57P01' }, '57P01'],
    [{ code: '25P03' }, '25P03'],
    [{ code: '25P04' }, '25P04'],
    [{ code: '08006' }, '08006'],
    [{ code: 'XX000', severity: 'FATAL' }, 'XX000'],
    [{ code: 'XX000', severity: 'PANIC' }, 'XX000'],
    [{ code: 'EPIPE', syscall: 'write' }, 'CONNECTION_FAILED'],
    [{ message: 'Connection terminated' }, 'CONNECTION_FAILED'],
    [{ message: 'Client was closed and is not queryable' }, 'CONNECTION_FAILED'],
  ])('%j ends its transaction, which the next call rolls back, once', async (error, code) => {
    expect(await transactAfter(failing('failed', error))).toMatchObject({
      first: { code },
      outcome: { code: 'CONNECTION_FAILED' },
      sent: ['ROLLBACK', 'select 2', 'select 3'],
    });
  });

  test.each<[error: unknown, code: string]>([
    [failing('no connection between the rows', { code: '23505', severity: 'ERROR' }), '23505'],
    [failing('of an application', { code: 'P0080' }), 'P0080'],
    [failing('of another level', { code: 'XX000', severity: 'NONFATAL' }), 'XX000'],
    [failing('of a longer level', { code: 'XX000', severity: 'FATALISTIC' }), 'XX000'],
    [failing('of no server', { severity: 'FATAL' }), 'DRIVER_ERROR'],
    [failing('circular structure'), 'DRIVER_ERROR'],
    [new SqlweaveError('INVALID_VALUE', 'a bad timeout'), 'INVALID_VALUE'],
  ])('%s leaves the connection in use', async (error, code) => {
    expect(await transactAfter(error)).toMatchObject({
      first: { code },
      outcome: 'resolved',
      sent: ['COMMIT', 'select 2', 'select 3'],
    });
  });

  test('in a write is never called an unknown outcome', async () => {
    const db = database(standIn({ [insert(1).text]: failing('socket hang up') }));
    await expect(db.run(insert(1))).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
  });
});

test('a stand-in whose ROLLBACK fails is rolled back before its next query', async () => {
  const failures: Record<string, unknown> = { ROLLBACK: failing('busy') };
  const client = standIn(failures);
  const db = database(client);
  await expect(db.transaction(() => Promise.reject(failing('mine')))).rejects.toThrow('mine');
  delete failures.ROLLBACK;
  await db.run(sql`select 1`);
  expect(client.sent).toEqual(['BEGIN', 'ROLLBACK', 'ROLLBACK', 'select 1']);
});

test("a stand-in's first 'error' event ends its transaction, and no listener stays", async () => {
  const client = Object.assign(new EventEmitter(), standIn());
  const cause = failing('gone');
  const running = database(client).transaction(() => [cause, failing('later')].map((e) => client.emit('error', e)));
  await expect(running).rejects.toMatchObject({ code: 'CONNECTION_FAILED', cause });
  expect([client.sent, client.listenerCount('error')]).toEqual([['BEGIN'], 0]);
});

test('a stand-in that an abort cannot stop gives its result', async () => {
  const controller = new AbortController();
  const query = async () => {
    controller.abort();
    await new Promise(setImmediate);
    return { rows: [{ n: 1 }], fields: [] };
  };
  expect(await database({ query }).value(sql`select 1`, { signal: controller.signal })).toBe(1);
});

test.each<[thrown: unknown, words: string]>([
  [failing('refused', { code: 'ECONNREFUSED' }), 'refused'],
  [failing('', { code: 'ECONNREFUSED' }), 'ECONNREFUSED'],
  ['no route', 'no route'],
])('a pool that fails to connect with %o is quoted', async (thrown, words) => {
  const pool = { totalCount: 0, query() {}, connect: () => Promise.reject(thrown) };
  await expect(database(pool).run(sql`select 1`)).rejects.toMatchObject({
    code: 'CONNECTION_FAILED',
    message: expect.stringContaining(`The connection to the server failed: ${words}.`),
    cause: thrown,
  });
});

describe('a wrapper with query and connect', () => {
  const wrap = (source: any) => ({ query: vi.fn(source.query.bind(source)), connect: vi.fn(() => source.connect()) });

  test('of a pool lends one connection to a whole transaction, and gets it back', async () => {
    const { source } = await rig.open({ driver: 'pg', kind: 'Pool' });
    const wrapper = wrap(source);
    await database(wrapper).transaction((tx) => tx.run(insert(1)));
    await database(wrapper).run(insert(2));
    expect(wrapper.query).not.toHaveBeenCalled();
    expect([wrapper.connect.mock.calls.length, (source as pg.Pool).idleCount]).toEqual([2, 1]);
    expect(await rig.ids()).toEqual([1, 2]);
  });

  test('of a connected client runs the queries itself, and is asked to connect only once', async () => {
    const wrapper = wrap((await rig.open({ driver: 'pg', kind: 'Client' })).source);
    for (const id of [1, 2]) await database(wrapper).run(insert(id));
    expect(wrapper.connect).toHaveBeenCalledOnce();
    expect(await rig.ids()).toEqual([1, 2]);
  });

  test.each([undefined, {}])('whose connect gives %o runs the queries itself', async (lent) => {
    const wrapper = { ...standIn(), connect: async () => lent };
    await database(wrapper).run(sql`select 1`);
    expect(wrapper.sent).toEqual(['select 1']);
  });

  test.each(['release', 'connection'])('is a client if it has `%s`, and is not asked to connect', async (member) => {
    const wrapper = { ...standIn(), connect: vi.fn(), [member]: undefined };
    await database(wrapper).run(sql`select 1`);
    expect(wrapper.connect).not.toHaveBeenCalled();
  });

  test('that cannot connect fails the call', async () => {
    const wrapper = { ...standIn(), connect: () => Promise.reject(failing('refused')) };
    await expect(database(wrapper).run(sql`select 1`)).rejects.toMatchObject({ code: 'CONNECTION_FAILED' });
    expect(wrapper.sent).toEqual([]);
  });
});
