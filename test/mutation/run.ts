// Runs Stryker on the folders of src that the arguments name, with one database server for all of its workers.
import { Stryker } from '@stryker-mutator/core';
import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { chooseServer } from '../support/servers/choose.js';
import { queryOnce } from '../support/servers/databases.js';

const RUNNING = [
  'test/{driver,db}/*.test.ts',
  // These build their own copies of the package, measure the heap, or change the catalog past what can be emptied.
  '!test/db/{copies,pollers,large-oids}.test.ts',
  'test/entity/{bulk-connections,copying,limits,loader,loader-transactions,spent-sources}.test.ts',
  'test/options/options.test.ts',
  'test/testing/recorder.test.ts',
];

/** The tests that a layer's mutants meet. A survivor runs them all, so those that take seconds are left out. */
const TESTS: Record<string, string[]> = {
  core: ['test/core/**/*.test.ts', '!test/core/properties/**', '!test/core/limits.test.ts'],
  search: ['test/search/**/*.test.ts', '!test/search/properties/**'],
  driver: RUNNING,
  db: RUNNING,
};

/** Words in the names of single tests that take seconds, or start a process. */
const LEFT_OUT = ['a thousand concurrent requests', 'a runtime that forbids code from text', 'a server restart'];

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { force: { type: 'boolean' }, workers: { type: 'string' }, budget: { type: 'string' } },
});
const layers = positionals.length > 0 ? positionals : Object.keys(TESTS);
const unknown = layers.find((layer) => !Object.hasOwn(TESTS, layer));
if (unknown) throw new Error(`"${unknown}" is not a layer to mutate. Name any of: ${Object.keys(TESTS).join(', ')}.`);

function numberOf(option: 'workers' | 'budget'): number | undefined {
  const given = values[option];
  if (given !== undefined && !(Number(given) > 0))
    throw new Error(`--${option} takes a number above 0, not "${given}".`);
  return given === undefined ? undefined : Number(given);
}
const [workers, budget] = [numberOf('workers'), numberOf('budget')];

const databasePrefix = `sqlweave_mutation_${randomBytes(4).toString('hex')}_`;

async function dropDatabases(url: string): Promise<void> {
  const own = await queryOnce(url, `SELECT datname FROM pg_database WHERE datname ~ '^${databasePrefix}'`);
  for (const { datname } of own) await queryOnce(url, `DROP DATABASE ${datname} WITH (FORCE)`);
}

const server = await chooseServer();
try {
  if (server.url === null) throw new Error('Mutation tests need a real server. Install PostgreSQL, or set PG_BINDIR.');
  process.env.TEST_DATABASE_URL = server.url;
  for (const layer of layers) {
    const memory = resolve('reports/mutation', layer);
    if (values.force) rmSync(memory, { recursive: true, force: true });
    mkdirSync(memory, { recursive: true });
    await new Stryker({
      plugins: ['./test/mutation/runner.js'],
      testRunner: 'resident-vitest',
      mutate: [`src/${layer}/**/*.ts`],
      resident: { tests: TESTS[layer], leftOut: LEFT_OUT, root: process.cwd(), memory, databasePrefix, budget },
      warnings: { unknownOptions: false, slow: false },
      ignorePatterns: ['dist', '.data', 'reports'],
      // These tests mostly wait, but more workers could take all of a server's 100 connections.
      concurrency: workers ?? (TESTS[layer] === RUNNING ? 6 : undefined),
      // The runner finds hangs itself. One that Stryker found would count unconfirmed.
      timeoutMS: 900_000,
      dryRunTimeoutMinutes: 15,
      disableTypeChecks: false,
      reporters: ['progress', 'clear-text', 'html', 'json'],
      htmlReporter: { fileName: `reports/mutation/${layer}.html` },
      jsonReporter: { fileName: `reports/mutation/${layer}.json` },
      clearTextReporter: { reportTests: false, reportMutants: false },
      thresholds: { high: 95, low: 90, break: 90 },
    }).runMutationTest();
  }
} finally {
  if (server.url !== null) await dropDatabases(server.url);
  await server.stop();
}
