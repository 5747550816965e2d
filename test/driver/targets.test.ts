import { EventEmitter } from 'node:events';
import pg from 'pg';
import { sql } from 'sqlweave';
import { describe as describeSchema } from 'sqlweave/codegen';
import { database } from 'sqlweave/db';
import { loader, repository } from 'sqlweave/entity';
import { migrationStatus } from 'sqlweave/migrate';
import { defineSearch, field } from 'sqlweave/search';
import { matchers, recorder, withRollback } from 'sqlweave/testing';
import { t, table } from 'sqlweave/typed';
import { describe, expect, test, vi } from 'vitest';

const users = table('users', { id: t.integer().primaryKey() });
const search = defineSearch({ select: { id: users.id }, from: users, fields: { id: field.of(users.id) }, key: ['id'] });

vi.resetModules();
const otherCopy = await import('sqlweave/db');

/** A user's own object with the methods of a database, as a tracing wrapper or a test double is. */
function wrapped(db: any) {
  const names = ['all', 'one', 'maybeOne', 'value', 'run', 'transaction', 'query'];
  return Object.fromEntries(names.map((name) => [name, db[name].bind(db)]));
}

const NEEDS_CONNECTION: [name: string, use: (target: any) => unknown][] = [
  ['database()', (target) => database(target)],
  ['migrationStatus()', (target) => migrationStatus(target, { migrations: [] })],
  ['describe()', (target) => describeSchema(target)],
  ['withRollback()', (target) => withRollback(target, () => {})],
  ['toBeValidSql()', (target) => matchers.toBeValidSql(sql`select 1`, target)],
];

const refusal = (words: string) => ({ code: 'INVALID_VALUE', message: expect.stringContaining(words) });
const attempt = async (use: () => unknown) => use();

describe.each<[name: string, make: (client: any) => any]>([
  ['a database', (client) => database(client)],
  ['a database of another copy of the package', (client) => otherCopy.database(client)],
  ["a user's wrapper of a database", (client) => wrapped(database(client))],
  ['such a wrapper that emits events', (client) => Object.assign(new EventEmitter(), wrapped(database(client)))],
])('%s', (_name, make) => {
  test.each(NEEDS_CONNECTION)('is refused by %s, which needs a connection', async (_use, use) => {
    const client = recorder();
    await expect(attempt(() => use(make(client)))).rejects.toMatchObject(refusal('Pass the pool that it runs on'));
    expect(client.queries).toEqual([]);
  });

  test('runs a repository, a loader, and a search with a timeout', async () => {
    const client = recorder();
    const db = make(client);
    await repository(db, users).find(1);
    await loader(db, users.id).all(1);
    await search.run(db, search.parse(''), { timeout: 60_000 });
    expect(client.queries).toHaveLength(3);
  });
});

describe.each([undefined, 'postgres://', {}, Promise.resolve(recorder())])('%o', (target) => {
  test.each([...NEEDS_CONNECTION, ['a search', (client: any) => search.run(client, search.parse(''))] as const])(
    'is refused by %s',
    async (_use, use) => {
      await expect(attempt(() => use(target))).rejects.toMatchObject(refusal('Pass a pg.Pool'));
    },
  );
});

test.each<[name: string, target: any]>([
  ['a pool', new pg.Pool()],
  ['a client', new pg.Client()],
  ['a recorder', recorder()],
])('%s is no database for a repository or a loader', async (_name, target) => {
  for (const use of [() => repository(target, users), () => loader(target, users.id)])
    await expect(attempt(use)).rejects.toMatchObject(refusal('Pass database(pool)'));
});
