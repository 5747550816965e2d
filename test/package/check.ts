// Checks the package as its users get it: installed outside the checkout, from a tarball and from a git URL.
import assert from 'node:assert/strict';
import { copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, installProject, packTarball, removeInstalls, run, snapshotGitUrl } from '../support/install.js';
import { checkLinks, followTutorial } from './docs.js';
import { checkMigrations } from './migrations.js';
import { checkOptionalProperties } from './optional-properties.js';
import { checkBesideReleases, checkReleasedPrograms } from './released.js';
import { checkNewestVitest, checkRunner, NEWEST_VITEST, RUNNERS } from './runners.js';
import { checkBesideOldPeers, checkTools } from './tools.js';
import { checkCompiler, checkConsumer, COMPILER_VERSIONS } from './types.js';

const consumer = (file: string) => join(checkout, 'test/package/consumer', file);
const tool = (name: string) => join(checkout, 'node_modules/.bin', name);

function step<T>(title: string, action: () => T): T {
  console.log(title);
  return action();
}

function checkNoDependencies(project: string): void {
  const installed = readdirSync(join(project, 'node_modules')).filter((name) => !name.startsWith('.'));
  assert.deepEqual(installed, ['sqlweave']);
}

function checkBuilds(project: string): void {
  copyFileSync(consumer('builds.mjs'), join(project, 'builds.mjs'));
  run(project, process.execPath, 'builds.mjs');
}

try {
  const tarball = step('Packing', packTarball);
  step('Comparing the public types with their report', () => run(checkout, tool('tsx'), 'test/package/api-report.ts'));
  step('Checking that options take undefined', checkOptionalProperties);
  step('Running publint', () => run(checkout, tool('publint'), 'run', tarball, '--strict'));
  step('Running are-the-types-wrong', () => run(checkout, tool('attw'), tarball));

  for (const [origin, source] of Object.entries({ 'the tarball': tarball, 'a git URL': snapshotGitUrl() })) {
    const project = step(`Installing from ${origin}`, () => installProject(source));
    step('  nothing else is installed', () => checkNoDependencies(project));
    step('  import and require work, apart and mixed', () => checkBuilds(project));
    step('  the links of its pages work', () => checkLinks(project));
    step('  a TypeScript consumer compiles', () => checkConsumer(project, tool('tsc')));
  }
  step('Mixing its fragments with those of earlier releases', () => checkBesideReleases(installProject(tarball)));
  step("Running the examples of earlier releases' docs", checkReleasedPrograms);
  step('Following the tutorial', () => followTutorial(tarball));
  for (const version of COMPILER_VERSIONS)
    step(`Checking the types with TypeScript ${version}`, () => checkCompiler(version, tarball));
  for (const runner of RUNNERS) step(`Testing with ${runner.name}`, () => checkRunner(runner, tarball));
  step(`Compiling a suite for Vitest ${NEWEST_VITEST}`, () => checkNewestVitest(tarball));
  await step('Migrating with the command and with the CommonJS build', () => checkMigrations(tarball));
  step('Installing beside older versions of its optional peers', () => checkBesideOldPeers(tarball));
  step('Checking SQL with the command, the CommonJS builds and ESLint', () => checkTools(tarball, COMPILER_VERSIONS));
  console.log('The package passed every check.');
} finally {
  removeInstalls();
}
