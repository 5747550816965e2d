// Lends PGlite instances to one test file after another: a start takes seconds, and emptying one takes milliseconds.
import type { PGlite } from '@electric-sql/pglite';

interface Instance {
  readonly db: PGlite;
  readonly censusWhenNew: string;
}

// On the global object, since each test file evaluates this module afresh.
const shared = globalThis as { idlePglites?: Instance[]; newPgliteData?: Blob };
const idle = (shared.idlePglites ??= []);

/** Leaves only `public`, as initdb makes it. */
const RESET_SCHEMAS = `
  DO $$
  DECLARE name text;
  BEGIN
    FOR name IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
      EXECUTE format('DROP SCHEMA IF EXISTS %I CASCADE', name);
    END LOOP;
  END $$;
  CREATE SCHEMA public AUTHORIZATION pg_database_owner;
  GRANT USAGE ON SCHEMA public TO PUBLIC;
  COMMENT ON SCHEMA public IS 'standard public schema'`;

/** The settings, and the size of each catalog. It shows what no schema holds, such as a role or an event trigger. */
async function takeCensus(db: PGlite): Promise<string> {
  const { rows: catalogs } = await db.query<{ name: string }>(`
    SELECT relname AS name FROM pg_class
    WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind = 'r' AND relname <> 'pg_statistic' ORDER BY 1`);
  const counts = catalogs.map(({ name }) => `(SELECT count(*) FROM pg_catalog.${name}) AS ${name}`);
  const results = await db.exec(`SELECT ${counts.join()}; SELECT name, setting FROM pg_settings ORDER BY 1`);
  return JSON.stringify(results.map(({ rows }) => rows));
}

async function empty(db: PGlite): Promise<void> {
  // One at a time, as DISCARD can't run in a transaction.
  for (const step of ['ROLLBACK', 'DISCARD ALL', `SET timezone = 'UTC'`, RESET_SCHEMAS]) await db.exec(step);
}

async function start(): Promise<Instance> {
  // Loaded on demand, so that runs on a real server don't pay for it.
  const { PGlite } = await import('@electric-sql/pglite');
  // Only the first start runs initdb. Later ones begin from a copy of its result.
  const db = await PGlite.create({ loadDataDir: shared.newPgliteData });
  shared.newPgliteData ??= await db.dumpDataDir('none');
  // Each of these leaves a harmless trace the first time, which the census must include.
  await db.exec('CREATE TEMP TABLE first ()');
  await empty(db);
  return { db, censusWhenNew: await takeCensus(db) };
}

/** Empties an instance, and tells whether it is now as good as new. */
async function renew({ db, censusWhenNew }: Instance): Promise<boolean> {
  await empty(db);
  return (await takeCensus(db)) === censusWhenNew;
}

/** Gives an empty instance. Once released it is lent again, unless something of its last use can't be removed. */
export async function borrowInstance(): Promise<{ db: PGlite; release(): Promise<void> }> {
  const instance = idle.pop() ?? (await start());
  return {
    db: instance.db,
    async release() {
      if (await renew(instance).catch(() => false)) idle.push(instance);
      else await instance.db.close();
    },
  };
}
