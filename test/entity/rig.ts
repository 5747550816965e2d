import type { Fragment } from 'sqlweave';
import { database } from 'sqlweave/db';
import { beforeAll, beforeEach } from 'vitest';
import { useDatabase } from '../support/database.js';

/** A database made by `definitions` and reset by `reset` before each test, with a count of the queries that `db` sends. */
export function useRig(definitions: readonly Fragment[], reset: string) {
  const server = useDatabase();
  const rig = {
    db: undefined as unknown as ReturnType<typeof connect>,
    queries: 0,
    pool: () => server.pool,
    /** Reads past the code under test. */
    stored: async (text: string) => (await server.pool.query<unknown[]>({ text, rowMode: 'array' })).rows,
  };
  const connect = () => database(server.pool, { onQuery: (): void => void rig.queries++ });
  beforeAll(async () => {
    for (const each of definitions) await server.pool.query(each);
    rig.db = connect();
  });
  beforeEach(async () => {
    await server.pool.query(reset);
    rig.queries = 0;
  });
  return rig;
}
