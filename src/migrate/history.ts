import { eq, sql, where } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { Database } from '../db/index.js';
import type { Direction } from './markers.js';
import type { Migration } from './migrations.js';

// Both tables are stored formats. The second exists only once a file has run outside a transaction.
const APPLIED = 'sqlweave_migrations';
const UNFINISHED = 'sqlweave_migrations_unfinished';

export interface Applied {
  readonly version: string;
  readonly name: string;
  readonly checksum: string;
  readonly appliedAt: Date;
  readonly duration: number;
}

/** A file that started outside a transaction, and has not ended. */
export interface Unfinished {
  readonly version: string;
  readonly name: string;
  readonly direction: Direction;
  /** The indexes that were invalid before its first attempt, and so are not its doing. */
  readonly invalidBefore: readonly number[];
}

/** The history of one database, in the schema where it was found or is to be made. */
export class History {
  private constructor(
    private readonly schema: string | null,
    private readonly exists: boolean,
    /** In the order that they were applied. */
    readonly applied: readonly Applied[],
    readonly unfinished: readonly Unfinished[],
  ) {}

  static async read(db: Database): Promise<History> {
    const { found, current, hasUnfinished } = await db.one(sql<{
      found: string | null;
      current: string | null;
      hasUnfinished: boolean;
    }>`
      SELECT n.nspname AS found, current_schema() AS current,
        EXISTS (SELECT FROM pg_catalog.pg_class WHERE relnamespace = n.oid AND relname = ${UNFINISHED}) AS "hasUnfinished"
      FROM (SELECT) AS one
      LEFT JOIN pg_catalog.pg_class c ON c.oid = pg_catalog.to_regclass(${APPLIED})
      LEFT JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace`);
    if (found === null) return new History(current, false, [], []);
    // As JSON, the time reads the same under any DateStyle.
    const rows = await db.all(sql<Omit<Applied, 'appliedAt'> & { at: string }>`
      SELECT version, name, checksum, to_json(applied_at) AS at, duration_ms AS duration
      FROM ${sql.id(found, APPLIED)} ORDER BY applied_at, version::numeric`);
    const unfinished = hasUnfinished
      ? await db.all(
          sql<Unfinished>`SELECT version, name, direction, invalid_before AS "invalidBefore" FROM ${sql.id(found, UNFINISHED)}`,
        )
      : [];
    return new History(
      found,
      true,
      rows.map(({ at, ...row }) => ({ ...row, appliedAt: new Date(at) })),
      unfinished,
    );
  }

  async create(db: Database): Promise<void> {
    if (this.exists) return;
    await db.run(sql`CREATE TABLE ${this.table(APPLIED)} (
      version text PRIMARY KEY,
      name text NOT NULL,
      checksum text NOT NULL,
      applied_at timestamptz NOT NULL DEFAULT clock_timestamp(),
      duration_ms integer NOT NULL
    )`);
  }

  async record(tx: Database, migrations: readonly Migration[], duration: number): Promise<void> {
    const column = (key: 'version' | 'name' | 'checksum'): Fragment =>
      sql`${migrations.map((each) => each[key])}::text[]`;
    await tx.run(sql`INSERT INTO ${this.table(APPLIED)} (version, name, checksum, duration_ms)
      SELECT *, ${Math.round(duration)}::integer FROM unnest(${column('version')}, ${column('name')}, ${column('checksum')})`);
  }

  async forget(tx: Database, version: string): Promise<void> {
    await tx.run(sql`DELETE FROM ${this.table(APPLIED)} ${where(eq('version', version))}`);
  }

  async markUnfinished(db: Database, { version, name, direction, invalidBefore }: Unfinished): Promise<void> {
    await db.run(sql`CREATE TABLE IF NOT EXISTS ${this.table(UNFINISHED)} (
      version text PRIMARY KEY,
      name text NOT NULL,
      direction text NOT NULL,
      invalid_before oid[] NOT NULL
    )`);
    await db.run(
      sql`INSERT INTO ${this.table(UNFINISHED)} VALUES (${version}, ${name}, ${direction}, ${invalidBefore}) ON CONFLICT DO NOTHING`,
    );
  }

  async clearUnfinished(tx: Database, version: string): Promise<void> {
    await tx.run(sql`DELETE FROM ${this.table(UNFINISHED)} ${where(eq('version', version))}`);
  }

  /** Named with its schema, since a migration may change `search_path`. */
  private table(name: string): Fragment {
    if (this.schema !== null) return sql.id(this.schema, name);
    throw refusal(
      'MIGRATION_FAILED',
      'The history table',
      'no schema on search_path exists, so it has no place. Create one, or set search_path.',
    );
  }
}
