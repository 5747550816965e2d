// Runs the cases that its parent names, one at a time, and replies with each outcome.
import pg from 'pg';
import { SqlweaveError } from 'sqlweave';
import { SearchError } from 'sqlweave/search';
import type { Outcome, Run } from './case.js';
import * as entries from './cases/index.js';

export interface Order {
  readonly entry: keyof typeof entries;
  readonly name: string;
}

// Connections to PGlite would interleave their messages in its one session.
const pool = new pg.Pool({ connectionString: process.argv[2], max: 1 });

async function outcomeOf(run: Run): Promise<Outcome> {
  try {
    return { value: await run(pool) };
  } catch (error) {
    // Any other error, such as a stack overflow, ends the process, which prints it.
    if (!(error instanceof SqlweaveError)) throw error;
    const issues = error instanceof SearchError ? error.issues.map(({ code }) => code) : undefined;
    return { code: error.code, message: error.message, issues };
  }
}

process.on('disconnect', () => process.exit());
process.on('message', async ({ entry, name }: Order) => process.send!(await outcomeOf(entries[entry][name]!.run)));
