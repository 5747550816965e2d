#!/usr/bin/env node
import { AddressError } from '../connect/internal.js';
import { CHECK } from './check.js';
import { UsageError, dispatch } from './command.js';
import { redact } from './connect.js';
import { DIFF, DUMP } from './diff.js';
import { GENERATE } from './generate.js';
import { MIGRATE_COMMANDS } from './migrate.js';

// A reader such as `head` may close the pipe, which must not stop a migration.
process.stdout.on('error', () => {});

/** A migration module may leave a timer or a socket open, so the process is ended, once all is written. */
function exit(status: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
}

function fail(error: unknown): void {
  console.error(`sqlweave: ${redact(error instanceof Error ? error.message : String(error))}`);
  exit(error instanceof UsageError || error instanceof AddressError ? 2 : 1);
}

process.on('unhandledRejection', fail);
// With nothing left to wait for, Node would report success.
process.once('beforeExit', () => fail('The command stopped before it was done. Check the state, and run it again.'));
dispatch({ ...MIGRATE_COMMANDS, diff: DIFF, dump: DUMP, generate: GENERATE, check: CHECK }, process.argv.slice(2)).then(
  exit,
  fail,
);
