import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import type { Step } from 'sqlweave/diff';
import { inject, onTestFinished } from 'vitest';
import { isRealServer } from '../support/database.js';
import { findBinaries } from '../support/servers/binaries.js';
import { createDatabase } from '../support/servers/databases.js';

const binaries = findBinaries();

/** Whether `pg_dump` is there to judge. For `test.skipIf(!hasJudge)`. */
export const hasJudge = isRealServer && binaries !== undefined;

export interface Side {
  readonly url: string;
  readonly client: pg.Client;
  /** The first column of each row. */
  values(text: string): Promise<unknown[]>;
  close(): Promise<void>;
}

export async function openSide(): Promise<Side> {
  const { url, drop } = await createDatabase(inject('serverUrl')!);
  const client = new pg.Client(url);
  await client.connect();
  return {
    url,
    client,
    values: async (text) => (await client.query({ text, rowMode: 'array' })).rows.map(([first]) => first),
    close: () => client.end().then(drop),
  };
}

/** A database with this schema, for one test. */
export async function side(schema = ''): Promise<Side> {
  const opened = await openSide();
  onTestFinished(opened.close);
  await opened.client.query(schema);
  return opened;
}

/** What `pg_dump` prints, as sorted statements. The order of a table's columns is no difference. */
export async function dumped({ url }: Side): Promise<string[]> {
  const args = ['--schema-only', '--exclude-table=*.sqlweave_migrations*', url];
  const { stdout } = await promisify(execFile)(join(binaries!, 'pg_dump'), args);
  const sortLines = (lines: string) => lines.split(/,?\n/).sort().join('\n');
  return stdout
    .replace(/^(?:--|\\).*\n/gm, '')
    .replace(/(?<=CREATE (?:UNLOGGED )?TABLE .* \(\n)[^]*?(?=\n\))/g, sortLines)
    .split(/;\n\n+/)
    .map((statement) => statement.trim())
    .filter(Boolean)
    .sort();
}

/** Runs the steps in the transactions that they ask for. An error gets the `step` that failed. */
export async function apply({ client }: Pick<Side, 'client'>, steps: readonly Step[]): Promise<void> {
  for (const [index, step] of steps.entries()) {
    const isEdge = (other: Step | undefined) => step.transaction !== null && other?.transaction !== step.transaction;
    try {
      if (isEdge(steps[index - 1])) await client.query('BEGIN');
      await client.query(step.sql);
      if (isEdge(steps[index + 1])) await client.query('COMMIT');
    } catch (error) {
      await client.query('ROLLBACK');
      (error as Error).message += `\nat ${step.sql}\nof ${steps.map(({ sql }) => sql).join(';\n')}`;
      throw Object.assign(error as Error, { step });
    }
  }
}

export const hazardsOf = (steps: readonly Step[]) =>
  [...new Set(steps.flatMap(({ hazards }) => hazards.map(({ kind }) => kind)))].sort();
