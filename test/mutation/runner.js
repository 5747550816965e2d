// A Stryker runner that keeps Vitest's runner and the packages loaded, and renews only the project's modules.
// Stryker's own starts a worker for each mutant, which takes several times as long as the tests do.
import { commonTokens, declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin';
import {
  determineHitLimitReached,
  DryRunStatus,
  TestStatus,
  toMutantRunResult,
} from '@stryker-mutator/api/test-runner';
import { startTests } from '@vitest/runner';
import { getTestName, getTests } from '@vitest/runner/utils';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { glob } from 'tinyglobby';
import * as vitest from 'vitest';
import { bundle, sourceOf } from './bundles.js';

/** Instrumented code reads the active mutant here, and counts what it reaches. */
const stryker = (globalThis.__stryker__ ??= {});

const requirePackage = createRequire(resolve('package.json'));

// What `inject`, `expect` and `vi` look for in a worker of Vitest's own.
globalThis.__vitest_worker__ = {
  providedContext: { serverUrl: process.env.TEST_DATABASE_URL },
  metaEnv: process.env,
  evaluatedModules: new vitest.EvaluatedModules(),
};

const CONFIG = {
  root: process.cwd(),
  setupFiles: [],
  sequence: { hooks: 'stack' },
  maxConcurrency: 1,
  testTimeout: 0,
  hookTimeout: 0,
  retry: 0,
  tags: [],
};

class ResidentRunner {
  static inject = [commonTokens.options];

  #patterns;
  /** By path, the likeliest to kill first. */
  #files = [];
  #require;

  constructor(options) {
    this.#patterns = options.residentTests;
  }

  capabilities() {
    return { reloadEnvironment: true };
  }

  async init() {
    const loadCore = await bundle(sourceOf('sqlweave'));
    this.#require = (name) =>
      name === 'vitest' ? vitest : name === 'sqlweave' ? loadCore(this.#require) : requirePackage(name);
    (await bundle('test/support/seed.ts'))(this.#require);
    for (const path of (await glob(this.#patterns)).sort()) this.#files.push({ path, load: await bundle(path) });
  }

  async dryRun() {
    const tests = [];
    for (const file of this.#files) tests.push(...(await this.#run(file)));
    return { status: DryRunStatus.Complete, tests, mutantCoverage: stryker.mutantCoverage };
  }

  async mutantRun({ activeMutant, hitLimit, testFilter }) {
    Object.assign(stryker, { activeMutant: activeMutant.id, hitLimit, hitCount: 0 });
    const wanted = testFilter && new Set(testFilter);
    const paths = testFilter && new Set(testFilter.map((id) => id.split('#')[0]));
    const tests = [];
    // Mutants come in source order, so the last one's killer is the best guess. Then the quick files have their turn.
    const cost = (file) => (file.killed ? Math.min(file.duration, 100) - 100 : (file.duration ?? 0));
    for (const file of this.#files.toSorted((a, b) => cost(a) - cost(b))) {
      if (paths?.has(file.path) === false) continue;
      const start = performance.now();
      const results = await this.#run(file, wanted);
      file.duration = performance.now() - start;
      file.killed = results.some(({ status }) => status === TestStatus.Failed);
      tests.push(...results);
      if (file.killed) break;
    }
    return toMutantRunResult(
      determineHitLimitReached(stryker.hitCount, hitLimit) ?? { status: DryRunStatus.Complete, tests },
    );
  }

  /** Runs the `wanted` tests of a file, or all, up to the first failure. */
  async #run({ path, load }, wanted) {
    const idOf = (task) => `${path}#${task.id}`;
    let hasFailed = false;
    const [file] = await startTests([resolve(path)], {
      config: CONFIG,
      importFile: () => load(this.#require),
      onBeforeRunTask(test) {
        if (hasFailed || wanted?.has(idOf(test)) === false) test.mode = 'skip';
        else stryker.currentTestId = idOf(test);
      },
      onAfterRunTask(test) {
        stryker.currentTestId = undefined;
        hasFailed ||= test.result.state === 'fail';
      },
    });
    const tasks = getTests(file).filter((test) => test.mode !== 'skip');
    // The file fails by itself if it can't be loaded, or in a hook.
    if (file.result.state === 'fail' && !hasFailed) tasks.push(file);
    return tasks.map((task) => ({
      id: idOf(task),
      name: getTestName(task),
      fileName: resolve(path),
      timeSpentMs: task.result?.duration ?? 0,
      status: task.result?.state === 'pass' ? TestStatus.Success : TestStatus.Failed,
      failureMessage: task.result?.errors?.[0]?.message,
    }));
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'resident-vitest', ResidentRunner)];
