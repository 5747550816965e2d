import { EventEmitter } from 'node:events';
import { PGlite } from '@electric-sql/pglite';
import { sql } from 'sqlweave';
import { describe as describeSchema } from 'sqlweave/codegen';
import { database } from 'sqlweave/db';
import { migrate } from 'sqlweave/migrate';
import { defineSearch, field } from 'sqlweave/search';
import { matchers, withRollback } from 'sqlweave/testing';
import { from, t, table } from 'sqlweave/typed';
import { describe, expect, test, vi } from 'vitest';
import { poolForTest } from '../db/drivers.js';
import { useDatabase } from '../support/database.js';

const server = useDatabase('create table counts (n int primary key); insert into counts values (7)');
const counts = table('counts', { n: t.integer().primaryKey() });
const search = defineSearch({ select: { n: counts.n }, from: counts, fields: { n: field.of(counts.n) }, key: ['n'] });

type Use = [name: string, use: (target: any) => Promise<unknown>];

const DECODING: Use[] = [
  ['a query', async (target) => database(target).value(sql`select ${7}::int`)],
  ['a transaction', async (target) => database(target).transaction(() => {})],
  ['migrate()', async (target) => migrate(target, { migrations: [] })],
  ['describe()', async (target) => describeSchema(target)],
];
const ALL: Use[] = [
  ...DECODING,
  ['withRollback()', async (target) => withRollback(target, () => {})],
  ['toBeValidSql()', async (target) => matchers.toBeValidSql(sql`select 1`, target)],
];
const naming = (name: string) => ({ code: 'INVALID_VALUE', message: expect.stringContaining(name) });

describe('pg.native', () => {
  /** Its shape, since pg-native needs a compiler: libpq's handle in `native`, and no `connection`. */
  const nativeClient = () => Object.assign(new EventEmitter(), { native: {}, query: vi.fn(), release: vi.fn() });

  test.each(ALL)('as a client is refused by %s, which sends it nothing', async (_name, use) => {
    const client = nativeClient();
    await expect(use(client)).rejects.toMatchObject(naming('pg.native'));
    expect(client.query).not.toHaveBeenCalled();
  });

  test.each(ALL)('as a pool is refused by %s, which gives the client back', async (_name, use) => {
    const client = nativeClient();
    const pool = { totalCount: 0, query: client.query, connect: async () => client };
    await expect(use(pool)).rejects.toMatchObject(naming('pg.native'));
    expect(client.query).not.toHaveBeenCalled();
    expect(client.release).toHaveBeenCalledOnce();
  });
});

describe('binary: true', () => {
  const binaryPool = () => poolForTest('pg', server.url, { binary: true } as object);

  test.each(DECODING)('on a pool is refused by %s', async (_name, use) => {
    const pool = binaryPool();
    await expect(use(pool)).rejects.toMatchObject(naming('binary: true'));
    expect(pool.totalCount - pool.idleCount).toBe(0);
  });

  test.each(DECODING)('on a client is refused by %s', async (_name, use) => {
    const client = await binaryPool().connect();
    await expect(use(client).finally(() => client.release())).rejects.toMatchObject(naming('binary: true'));
  });

  test('fails a typed query that is given to the pool itself', async () => {
    await expect(binaryPool().query(from(counts).select({ n: counts.n }).limit(1))).rejects.toThrow('binary');
  });

  test('leaves right the typed rows of a search that is given the pool itself', async () => {
    expect((await search.run(binaryPool(), search.parse('n=7'))).rows).toEqual([{ n: 7 }]);
  });
});

describe('a bare PGlite', () => {
  // An extension that never loads spares the seconds that PostgreSQL would take to start in it.
  const pglite = new PGlite({ extensions: { idle: { name: 'idle', setup: () => new Promise(() => {}) } } });

  test.each<Use>([...ALL, ['a search', async (target) => search.run(target, search.parse(''))]])(
    'is refused by %s, which names the way to serve it',
    async (_name, use) => {
      await expect(use(pglite)).rejects.toMatchObject(naming('pglite-socket'));
    },
  );
});
