import type pg from 'pg';
import { sql } from 'sqlweave';
import { database } from 'sqlweave/db';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { collect, errorOf, insert, pools, useRig } from '../db/rig.js';
import { startWiretap } from '../db/wiretap.js';
import { isRealServer } from '../support/database.js';

const rig = useRig();
const POOL = { driver: 'pg', kind: 'Pool' } as const;

describe.each(pools)('on $driver', (target) => {
  test.skipIf(!isRealServer)('a COPY that is run as a query neither hangs nor gives rows', async () => {
    const { db } = await rig.open(target);
    await expect(db.run(sql`copy entries from stdin`)).rejects.toMatchObject({
      code: '57014',
      message: expect.stringContaining('No source stream defined'),
    });
    expect(await db.all(sql`copy (select 1) to stdout`)).toEqual([]);
  });

  test('a command that counts no rows gives 0', async () => {
    const { db } = await rig.open(target);
    expect([await db.run(sql`do 'begin end'`), await db.run(sql`drop table if exists missing`)]).toEqual([0, 0]);
  });

  test("a value's toPostgres is used, alone and in an array", async () => {
    const { db } = await rig.open(target);
    const seven = { toPostgres: () => '7' };
    const query = sql.raw('select $1::int as one, $2::int[] as many', [seven, [1, seven]] as never);
    expect(await db.one(query)).toEqual({ one: 7, many: [1, 7] });
  });

  test.skipIf(!isRealServer).for([
    ['with no values', sql`select 1`, 'Q'],
    [
      'with values',
      sql`select ${1}::int, ${null}::int, ${[1, null]}::int[], ${[[1]]}::int[], ${Buffer.of(1)}::bytea`,
      'PBDES',
    ],
  ] as const)('a query %s is one write', async ([, query, letters], context) => {
    const { url, sent } = await startWiretap(rig.server.url, context);
    const { db, source } = await rig.open({ ...target, kind: 'Client', connectionString: url });
    await db.run(query);
    const write = vi.spyOn((source as pg.Client).connection.stream, 'write');
    sent.length = 0;
    await db.run(query);
    expect([write.mock.calls.length, sent.map(({ type }) => type).join('')]).toEqual([1, letters]);
  });
});

test('of two values that cannot be decoded, the first is reported, also before an error of the server', async () => {
  const { source } = await rig.open(POOL);
  const db = database(source, { bigint: 'number' });
  const rows = sql`(values (2 ^ 60, now(), 1), (1, 'infinity', 1), (1, now(), 0)) as given (big, at, n)`;
  for (const last of [sql`n`, sql`1 / n`])
    await expect(db.all(sql`select big::int8, at, ${last} from ${rows}`)).rejects.toThrow('too large for a number');
});

test('where code from text is forbidden, the rows come from pg', async () => {
  const { source } = await rig.open(POOL);
  vi.resetModules();
  const db = (await import('sqlweave/db')).database(source);
  const forbidden = vi.fn(() => {
    throw new EvalError('Code generation from strings disallowed');
  });
  vi.stubGlobal('Function', new Proxy(Function, { construct: forbidden }));
  onTestFinished(() => void vi.unstubAllGlobals());
  const query = sql`select ${1}::int as n`;
  expect([await db.all(query), await db.all(query, { binary: true })]).toEqual([[{ n: 1 }], [{ n: 1 }]]);
  expect(forbidden).toHaveBeenCalledOnce();
});

test.each([-1, 2 ** 31, NaN, '5'])('a timeout of %o is refused', async (timeout) => {
  await expect((await rig.open(POOL)).db.run(insert(1), { timeout } as never)).rejects.toMatchObject({
    code: 'INVALID_VALUE',
    message: expect.stringContaining('milliseconds, from 0 to 2^31 - 1'),
  });
});

test.each([null, {}])('a signal of %o is refused', async (signal) => {
  await expect((await rig.open(POOL)).db.run(insert(1), { signal } as never)).rejects.toMatchObject({
    code: 'INVALID_VALUE',
    message: expect.stringContaining('an AbortSignal'),
  });
});

describe.skipIf(!isRealServer)('a COPY', () => {
  test('whose source fails at once throws what the source threw, and stores nothing', async () => {
    const { db } = await rig.open(POOL);
    const thrown = new Error('mine');
    const source = { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(thrown) }) };
    expect(await errorOf(db.copyFrom('entries', source, { format: 'binary' }))).toBe(thrown);
  });

  test('gathers small chunks into messages of 64 kB, and cuts large ones', async (context) => {
    const { url, sent } = await startWiretap(rig.server.url, context);
    const { db } = await rig.open({ ...POOL, connectionString: url });
    const lines = Array.from({ length: 1000 }, (_, id) => `${String(id).padStart(199, '0')}\n`);
    expect(await db.copyFrom('entries', [...lines.slice(0, 10), lines.slice(10).join('')])).toBe(1000);
    const sizes = sent.filter(({ type }) => type === 'd').map(({ body }) => body.length + 5);
    expect(sizes).toEqual([65_536, 65_536, 65_536, 200_000 - 3 * 65_531 + 5]);
    expect(sent.map(({ type }) => type).join('')).toMatch(/QddddcQ$/);
  });

  test('of nothing sends no data', async (context) => {
    const { url, sent } = await startWiretap(rig.server.url, context);
    const { db } = await rig.open({ ...POOL, connectionString: url });
    expect(await db.copyFrom('entries', [])).toBe(0);
    expect(sent.map(({ type }) => type).join('')).toMatch(/QcQ$/);
  });

  test('that the server refuses at once never reads its source', async () => {
    const { db } = await rig.open(POOL);
    const next = vi.fn(async () => ({ done: true as const, value: undefined }));
    const source = { [Symbol.asyncIterator]: () => ({ next }) };
    const copying = db.copyFrom('entries', source, { format: 'binary', columns: ['missing'] });
    await expect(copying).rejects.toMatchObject({ code: '42703' });
    expect(next).not.toHaveBeenCalled();
  });

  test('to a reader works on a socket that cannot pause', async () => {
    const { db, source } = await rig.open({ ...POOL, kind: 'Client' });
    const { stream } = (source as pg.Client).connection;
    Object.assign(stream, { pause: undefined, resume: undefined });
    const pages = await collect(db.copyTo(sql`select repeat('a', 300000)`)).finally(() => {
      for (const method of ['pause', 'resume']) Reflect.deleteProperty(stream, method);
    });
    expect(Buffer.concat(pages)).toHaveLength(300_001);
  });
});
