import { sql, type Fragment } from 'sqlweave';
import { database, type Database } from 'sqlweave/db';
import { describe, expect, test } from 'vitest';
import { isRealServer } from '../support/database.js';
import { errorOf, insert, pools, useRig } from './rig.js';
import { startWiretap } from './wiretap.js';

const rig = useRig();
const prepare = { prepare: true };
const outOfRange = insert(3e9);

describe.skipIf(!isRealServer).each([...pools, { driver: 'pg', kind: 'Pool' as const, pipeline: true }])(
  'on %j, a value that its prepared statement refuses',
  (target) => {
    const pipeline = (db: Database) => db.pipeline([insert(1), outOfRange], prepare);

    test.each<[string, (db: Database) => Promise<unknown>]>([
      ['a query', (db) => db.run(outOfRange, prepare)],
      ['a pipeline', pipeline],
      ['a pipeline in a transaction', (db) => db.transaction(pipeline, { retries: 3 })],
    ])('fails %s after at most one more attempt', async (_name, call) => {
      const { source } = await rig.open(target);
      const codes: unknown[] = [];
      const db = database(source, { onQuery: ({ error }) => void codes.push(Object(error).code) });
      await db.run(insert(0), prepare);
      await expect(call(db)).rejects.toMatchObject({ code: '22003' });
      expect(codes.filter((code) => code === '22003').length).toBeLessThanOrEqual(2);
      expect(await rig.ids()).toEqual([0]);
    });
  },
);

// A pooler takes a server connection for any message, and frees it only at the answer to a Sync or a Query.
describe.skipIf(!isRealServer).each(pools)('on $driver, no Close is left without a Sync', (target) => {
  test.for<[name: string, failing: Fragment, isDropped: boolean]>([
    ['a refused value', outOfRange, true],
    ['a missing table', sql`select * from nowhere where id = ${1}`, true],
    ['a duplicate key', insert(0), false],
  ])('after %s', async ([, failing, isDropped], context) => {
    const { url, sent } = await startWiretap(rig.server.url, context);
    const { db, source } = await rig.open({ ...target, connectionString: url });
    await db.run(insert(0));
    expect(await errorOf(db.run(failing, prepare))).toMatchObject({ name: 'QueryError' });

    // Sent past the package, this marks the end of all that the failed call wrote.
    await source.query('select /* marker */ from pg_sleep(0)');
    const marker = sent.findIndex(({ body }) => body.includes('marker'));
    expect(sent[marker - 1]).toMatchObject({ type: 'S' });

    await db.run(insert(1));
    const next = sent.slice(marker + 1).map(({ type }) => type);
    expect(next.join('')).toMatch(isDropped ? /^CP.*S$/ : /^P.*S$/);
  });
});
