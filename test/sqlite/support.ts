import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, onTestFinished } from 'vitest';
import type { Queryable } from 'sqlweave/db';

const require = createRequire(import.meta.url);

export interface Driver {
  readonly name: string;
  open(path?: string, timeout?: number): any;
}

function driver(name: string, classOf: (module: any) => any): Driver {
  return { name, open: (path = ':memory:', timeout = 0) => new (classOf(require(name)))(path, { timeout }) };
}

function works({ open }: Driver): boolean {
  try {
    open().close();
    return true;
  } catch {
    return false;
  }
}

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
const hasOwnSqlite = major > 22 || (major === 22 && minor >= 16);

/** Declares the tests for each driver. Those of better-sqlite3 are skipped if it was not built for this Node. */
export function onEachDriver(declare: (driver: Driver) => void): void {
  const better = driver('better-sqlite3', (module) => module);
  // The matrix runs a second Node, for node:sqlite, on packages that were built for the first.
  if (!(hasOwnSqlite && process.env.MATRIX_CONTEXT))
    describe.skipIf(!works(better))('on better-sqlite3', () => declare(better));
  if (hasOwnSqlite) describe('on node:sqlite', () => declare(driver('node:sqlite', (module) => module.DatabaseSync)));
}

export function temporaryFile(): string {
  const directory = mkdtempSync(join(tmpdir(), 'sqlweave-sqlite-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return join(directory, 'test.db');
}

/** Has PostgreSQL sort these text columns by code point, as SQLite does, and still know each letter's cases. */
export async function sortByCodePoint(pool: Queryable & { query: any }, table: string, columns: object): Promise<void> {
  const { rows } = await pool.query(
    "select collname from pg_collation where collname in ('pg_c_utf8', 'C.utf8', 'C.UTF-8') order by 1 desc",
  );
  for (const [column, type] of Object.entries(columns))
    await pool.query(`alter table ${table} alter ${column} type ${type} collate "${rows[0].collname}"`);
}

export const AWKWARD_TEXTS = [
  '',
  'a',
  'A',
  'Ab',
  'a%',
  '_\\',
  '1',
  '1.0',
  '01',
  "it's",
  '"q"',
  '?',
  '[a]',
  '*',
  ' a\n',
];
export const CASED_TEXTS = ['É', 'é', 'İi', 'ı', 'ΟΔΟΣ', 'οδος', 'ß', 'ẞ', '\u212a', 'k', 'ǅ', '😀', '\ufffd'];
