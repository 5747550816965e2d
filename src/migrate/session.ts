import { setTimeout as sleep } from 'node:timers/promises';
import { SqlweaveError, sql } from '../core/index.js';
import { database } from '../db/index.js';
import type { Database, Queryable } from '../db/index.js';
import { LENDERS, borrow, connectionFailed, requireTarget } from '../driver/internal.js';
import type { Loan } from '../driver/internal.js';

/** The bytes of `sqlweave`. Every release must take this lock, or old and new runners would not take turns. */
const LOCK = 0x73716c7765617665n;
const POLL_MS = 100;

/** Gives `run` one connection. A pool's is closed afterwards, so nothing that a migration set reaches its next user. */
export async function withConnection<Result>(
  target: Queryable,
  run: (db: Database, loan: Loan) => Promise<Result>,
): Promise<Result> {
  requireTarget(target, LENDERS, 'Migrating');
  const loan = await borrow(target).catch((error: unknown) => Promise.reject(connectionFailed(error)));
  try {
    const db = database(loan.client) as Database;
    await loan
      .prepareForUse()
      .catch((error: unknown) => Promise.reject(error instanceof SqlweaveError ? error : connectionFailed(error)));
    return await run(db, loan);
  } finally {
    loan.giveBack(false);
  }
}

/** Waiting in `pg_advisory_lock` would deadlock with the holder's `CREATE INDEX CONCURRENTLY`, so this polls. */
export async function withLock<Result>(
  db: Database,
  onWait: () => void,
  run: () => Promise<Result>,
  lock = LOCK,
): Promise<Result> {
  for (let attempt = 0; !(await db.value(sql<boolean>`SELECT pg_catalog.pg_try_advisory_lock(${lock})`)); attempt++) {
    if (attempt === 0) onWait();
    await sleep(POLL_MS);
  }
  try {
    return await run();
  } finally {
    // If this fails, the session is gone, and its lock with it.
    await db.run(sql`SELECT pg_catalog.pg_advisory_unlock(${lock})`).catch(() => {});
  }
}

/** Notes the session's settings, and gives a function that brings them back, with `extra` ones on top. */
export async function noteSettings(
  db: Database,
): Promise<(on: Database, extra?: Readonly<Record<string, string>>) => Promise<void>> {
  // RESET ALL would leave a changed user or role in place, and would lose what the application itself had set.
  const noted = await db.all(sql<{ name: string; value: string }>`
    SELECT name, CASE rank WHEN 1 THEN session_user::text ELSE pg_catalog.current_setting(name) END AS value FROM (
      SELECT 1, 'session_authorization' UNION ALL SELECT 2, 'role'
      UNION ALL SELECT 3, name FROM pg_catalog.pg_settings WHERE source = 'session' AND name NOT LIKE 'transaction%'
    ) AS settings (rank, name) ORDER BY rank`);
  return async (on, extra = {}) => {
    const settings = [...noted.map(({ name, value }) => [name, value]), ...Object.entries(extra)];
    const statements = settings.map(
      (setting) =>
        sql`SELECT pg_catalog.set_config(${sql.literal(setting[0] as string)}, ${sql.literal(setting[1] as string)}, false);`
          .text,
    );
    await on.query(`RESET ALL; ${statements.join(' ')}`);
  };
}
