import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { checkout } from '../support/install.js';
import { readFacts } from './facts.js';
import type { Leg, LegContext } from './legs.js';
import { copyWithOldestPg } from './oldest-pg.js';
import type { Programs } from './programs.js';
import { startServers } from './servers.js';
import { judge, type Verdict } from './verdict.js';

// These could send a test to a server that the leg did not start.
const OTHER_SERVER = /^(PG|DATABASE_URL$|TEST_SERVER$)/;

/** Starts a leg's servers, runs its tests or those of them in `files`, and stops the servers. */
export async function runLeg(leg: Leg, programs: Programs, files: readonly string[]): Promise<Verdict> {
  const scratch = mkdtempSync(join(tmpdir(), 'sqlweave-matrix-'));
  const cleanUps: (() => unknown)[] = [() => rmSync(scratch, { recursive: true, force: true })];
  try {
    const servers = await startServers(leg, programs, (cleanUp) => cleanUps.unshift(cleanUp));
    const root = leg.variant === 'oldest-pg' ? copyWithOldestPg(join(scratch, 'checkout')) : checkout;
    const factsFile = join(scratch, 'facts');
    writeFileSync(factsFile, '');

    const context: LegContext = { leg, pgbouncer: programs.pgbouncer, standbyUrl: servers.standbyUrl };
    const inherited = Object.entries(process.env).filter(([name]) => !OTHER_SERVER.test(name));
    const witness = JSON.stringify(join(root, 'test/matrix/witness.cjs'));
    const env = {
      ...Object.fromEntries(inherited),
      PATH: dirname(programs.node) + delimiter + process.env.PATH,
      NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --require ${witness}`,
      PG_BINDIR: programs.postgresFolder,
      TEST_DATABASE_URL: servers.url,
      FORBID_SKIPS: '',
      MATRIX_CONTEXT: JSON.stringify(context),
      MATRIX_FACTS: factsFile,
    };
    const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/matrix/vitest.config.ts', ...files];
    const [status, signal] = await once(spawn(programs.node, vitest, { cwd: root, env, stdio: 'inherit' }), 'exit');

    const isWhole = files.length === 0;
    const verdict = judge(leg, readFacts(factsFile), isWhole);
    if (status !== 0) verdict.problems.push(`Vitest ended with ${status ?? signal}.`);
    if (isWhole)
      await servers.describeTraffic?.().then(
        (traffic) => verdict.notes.push(traffic),
        (error: Error) => verdict.problems.push(error.message),
      );
    return verdict;
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
