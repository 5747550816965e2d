import pg from 'pg';
import { createDatabase } from '../support/servers/databases.js';
import { migrates, type Program } from './program.js';
import { SHARED_SQL } from './store.js';

/** A database, and plain connections to it. */
export interface Site {
  readonly url: URL;
  readonly observer: pg.Pool;
  close(): Promise<void>;
}

export async function openSite(serverUrl: string): Promise<Site> {
  const database = await createDatabase(serverUrl);
  // Dropping the database ends the connections that are still closing.
  const observer = new pg.Pool({ connectionString: database.url, max: 2 }).on('error', () => {});
  await observer.query(SHARED_SQL);
  return { url: new URL(database.url), observer, close: () => observer.end().then(database.drop) };
}

/**
 * Runs cases side by side, since they mostly wait. A database has one history and one lock for migrations, so only its
 * first lane takes the cases that migrate.
 */
export async function inLanes<Case extends { readonly program: Program }>(
  cases: readonly Case[],
  { sites, lanes }: { readonly sites: readonly Site[]; readonly lanes: number },
  run: (each: Case, site: Site) => Promise<void>,
): Promise<void> {
  const migrating = cases.filter(({ program }) => migrates(program));
  const others = cases.filter(({ program }) => !migrates(program));
  await Promise.all(
    Array.from({ length: lanes }, async (_, lane) => {
      const next = () => (lane < sites.length ? migrating.shift() : undefined) ?? others.shift();
      for (let each = next(); each; each = next()) await run(each, sites[lane % sites.length]!);
    }),
  );
}
