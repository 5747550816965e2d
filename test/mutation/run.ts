// Runs Stryker on the folders of src that the arguments name, with one database server for all of its workers.
import { Stryker } from '@stryker-mutator/core';
import { parseArgs } from 'node:util';
import { chooseServer } from '../support/servers/choose.js';

/** The tests that a layer's mutants meet. A survivor runs them all, so those that take seconds are left out. */
const TESTS: Record<string, string[]> = {
  core: ['test/core/**/*.test.ts', '!test/core/properties/**', '!test/core/limits.test.ts'],
  search: ['test/search/**/*.test.ts', '!test/search/properties/**'],
};

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { force: { type: 'boolean' }, workers: { type: 'string' } },
});
const layers = positionals.length > 0 ? positionals : Object.keys(TESTS);
const unknown = layers.find((layer) => !Object.hasOwn(TESTS, layer));
if (unknown) throw new Error(`"${unknown}" is not a layer to mutate. Name any of: ${Object.keys(TESTS).join(', ')}.`);

const server = await chooseServer();
try {
  if (server.url === null) throw new Error('Mutation tests need a real server. Install PostgreSQL, or set PG_BINDIR.');
  process.env.TEST_DATABASE_URL = server.url;
  for (const layer of layers) {
    await new Stryker({
      plugins: ['./test/mutation/runner.js'],
      testRunner: 'resident-vitest',
      mutate: [`src/${layer}/**/*.ts`],
      residentTests: TESTS[layer],
      warnings: { unknownOptions: false, slow: false },
      ignorePatterns: ['dist', '.data', 'reports'],
      concurrency: values.workers === undefined ? undefined : Number(values.workers),
      // A mutant that times out counts as killed, so a busy machine must not cause one.
      timeoutMS: 20_000,
      timeoutFactor: 3,
      incremental: true,
      force: values.force,
      incrementalFile: `reports/mutation/${layer}.json`,
      reporters: ['progress', 'clear-text', 'html'],
      htmlReporter: { fileName: `reports/mutation/${layer}.html` },
      clearTextReporter: { reportTests: false, reportMutants: false },
      thresholds: { high: 95, low: 90, break: 90 },
    }).runMutationTest();
  }
} finally {
  await server.stop();
}
