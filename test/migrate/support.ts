import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { migrationStatus } from 'sqlweave/migrate';
import { beforeEach, expect, onTestFinished } from 'vitest';
import { useDatabase } from '../support/database.js';

export type Files = Readonly<Record<string, string | Uint8Array>>;

/** Writes files to a folder that lasts for one test, and gives the option that names it. */
export function folder(files: Files): { dir: string } {
  const dir = mkdtempSync(join(tmpdir(), 'sqlweave-migrations-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), content);
  }
  return { dir };
}

/** For each number, a file that creates table `tN`, and drops it on the way down. */
export function numbered(...numbers: number[]): Files {
  return Object.fromEntries(
    numbers.map((n) => [`00${n}_t.sql`, `-- migrate:up\ncreate table t${n}();\n-- migrate:down\ndrop table t${n};\n`]),
  );
}

export function fixture(name: string): string {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
}

export function versions(runs: readonly { version: string }[]): string[] {
  return runs.map(({ version }) => version);
}

/** Expects a rejection with this code, whose message holds each of `parts`. */
export async function expectError(attempt: Promise<unknown>, code: string, ...parts: string[]): Promise<void> {
  await expect(attempt).rejects.toMatchObject({ code });
  for (const part of parts) await expect(attempt).rejects.toThrow(part);
}

/** A database that is emptied before each test, with ways to look into it. */
export function useEmptyDatabase() {
  const database = useDatabase();
  beforeEach(async () => {
    await database.pool.query(
      'drop schema if exists app, public cascade; create schema public; grant usage on schema public to public',
    );
  });
  const column = async (text: string): Promise<unknown[]> =>
    (await database.pool.query({ text, rowMode: 'array' })).rows.map(([value]) => value);

  return {
    get pool() {
      return database.pool;
    },
    column,
    /** The tables in `public`, apart from the history. */
    tables: () =>
      column(`select tablename from pg_tables where schemaname = 'public' and tablename !~ '^sqlweave_' order by 1`),
    historySchemas: () => column(`select schemaname from pg_tables where tablename = 'sqlweave_migrations'`),
    states: async (source: { dir: string }) => (await migrationStatus(database.pool, source)).map(({ state }) => state),
    /** A session of its own, which lasts for one test. */
    async connect(setupSql: string): Promise<pg.Client> {
      const client = new pg.Client(database.url);
      await client.connect();
      onTestFinished(() => client.end());
      await client.query(setupSql);
      return client;
    },
  };
}
