import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, installProject, linkPackage, run } from '../support/install.js';

export interface Runner {
  readonly name: string;
  /** Linked from the checkout, which is quicker than installing them. */
  readonly packages: readonly string[];
  readonly globalTypes: readonly string[];
  readonly suite: string;
  readonly header?: string;
  /** `mts` takes the ESM build and its types, `cts` the CommonJS ones. */
  readonly extension: 'mts' | 'cts';
  /** Node's arguments. */
  readonly command: readonly string[];
  /** Finds the number of passed tests in the output. */
  readonly passed: RegExp;
}

const JSON_REPORT = /"numPassedTests":(\d+)/;
const JEST = {
  suite: 'matchers.ts',
  extension: 'cts',
  command: ['node_modules/jest/bin/jest.js', '--ci', '--json', '--no-watchman', '--testRegex=\\.test\\.cjs$'],
  passed: JSON_REPORT,
} as const;

const VITEST: Runner = {
  name: 'Vitest',
  packages: ['vitest'],
  globalTypes: [],
  suite: 'matchers.ts',
  header: "import { expect, test } from 'vitest';",
  extension: 'mts',
  command: ['node_modules/vitest/vitest.mjs', 'run', '--reporter=json', 'consumer.test.mts'],
  passed: JSON_REPORT,
};

/** It needs Node 22, so its suite is compiled and not run. */
export const NEWEST_VITEST = '5.1.2';

export const RUNNERS: readonly Runner[] = [
  VITEST,
  { ...JEST, name: 'Jest with @types/jest', packages: ['jest', 'expect', '@types/jest'], globalTypes: ['jest'] },
  {
    ...JEST,
    name: 'Jest with @jest/globals',
    packages: ['jest', 'expect', '@jest/globals'],
    globalTypes: [],
    header: "import { expect, test } from '@jest/globals';",
  },
  {
    name: 'node:test',
    packages: ['@types/node'],
    globalTypes: ['node'],
    suite: 'node-test.ts',
    extension: 'mts',
    command: ['--test', '--test-reporter=tap', 'consumer.test.mjs'],
    passed: /^# pass (\d+)/m,
  },
];

/** Returns the suite's text. */
function compileSuite(project: string, runner: Runner, options: object = {}): string {
  const suite = readFileSync(join(checkout, 'test/package/consumer', runner.suite), 'utf8');
  const file = `consumer.test.${runner.extension}`;
  writeFileSync(join(project, file), (runner.header ?? '') + suite);
  // The package's own declarations are checked in full where no runner is installed.
  const compilerOptions = { module: 'node16', strict: true, skipLibCheck: true, types: runner.globalTypes, ...options };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [file] }));
  run(project, join(checkout, 'node_modules/.bin/tsc'));
  return suite;
}

/** Compiles and runs a suite in a project of its own, so that no runner's types stand in for another's. */
export function checkRunner(runner: Runner, tarball: string): void {
  const project = installProject(tarball);
  for (const name of runner.packages) linkPackage(project, name);

  const suite = compileSuite(project, runner);
  const output = run(project, process.execPath, ...runner.command);
  assert.equal(Number(runner.passed.exec(output)?.[1]), suite.match(/^test\(/gm)?.length, output);
}

export function checkNewestVitest(tarball: string): void {
  const project = installProject(tarball, `vitest@${NEWEST_VITEST}`, '--ignore-scripts');
  linkPackage(project, '@types/node');
  compileSuite(project, VITEST, { module: 'nodenext', types: ['node'], skipLibCheck: false });
}
