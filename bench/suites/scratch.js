import assert from 'node:assert/strict';
import { join } from 'node:path';
import pg from 'pg';
import { migrate } from 'sqlweave/migrate';
import { scratchDatabase } from 'sqlweave/scratch';
import { withWorkspace } from '../check/project.js';
import { MIGRATIONS, TABLES } from '../check/schema.js';
import { withDatabase } from '../database.js';
import { minima, printHeading, printSeconds, printTarget, takeTurns } from '../harness.js';

const ROUNDS = 11;
const TARGET = 0.2;

/** Gives a task that times `open` up to the answer of a first query. Dropping the database is not timed. */
function opening(open) {
  return async () => {
    const start = performance.now();
    const { pool, close } = await open();
    try {
      await pool.query('SELECT 1');
      const time = performance.now() - start;
      const { rows } = await pool.query(`SELECT
        (SELECT count(*)::int FROM sqlweave_migrations) AS migrations,
        (SELECT count(*)::int FROM information_schema.columns WHERE column_name = 'details') AS tables`);
      assert.deepEqual(rows, [{ migrations: Object.keys(MIGRATIONS).length, tables: TABLES }]);
      return time;
    } finally {
      await close();
    }
  };
}

printHeading('Scratch databases: 100 migrations, on a server');
await withWorkspace((root) =>
  withDatabase(async (admin, server) => {
    const dir = join(root, 'migrations');
    const samplers = {
      'create and migrate': opening(async () => {
        await admin.query('CREATE DATABASE migrated');
        const pool = new pg.Pool({ connectionString: Object.assign(new URL(server), { pathname: '/migrated' }).href });
        await migrate(pool, { dir });
        return { pool, close: () => pool.end().then(() => admin.query('DROP DATABASE migrated')) };
      }),
      scratchDatabase: opening(() => scratchDatabase({ schema: dir, server })),
    };
    // This builds the template.
    await samplers.scratchDatabase();
    const times = minima(await takeTurns(samplers, ROUNDS));
    printSeconds(times, 'create and migrate');
    printTarget('the cost of a scratch database', times.scratchDatabase / times['create and migrate'], TARGET);
  }),
);
