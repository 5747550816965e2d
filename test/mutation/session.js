// Runs the tests of one file in this process, and leaves nothing of them behind.
import { getFn, startTests } from '@vitest/runner';
import { getTestName } from '@vitest/runner/utils';
import { resolve } from 'node:path';
import * as vitest from 'vitest';
import { setTimeout, sweep } from './leftovers.js';

/** Instrumented code reads the active mutant here, and counts what it reaches. */
export const stryker = (globalThis.__stryker__ ??= {});

// What `inject`, `expect` and `vi` look for in a worker of Vitest's own.
globalThis.__vitest_worker__ = {
  providedContext: { serverUrl: process.env.TEST_DATABASE_URL, buildDirectory: process.cwd() },
  config: { fakeTimers: { loopLimit: 10_000, shouldClearNativeTimers: true } },
  metaEnv: process.env,
  evaluatedModules: new vitest.EvaluatedModules(),
};

const CONFIG = {
  root: process.cwd(),
  setupFiles: [],
  sequence: { hooks: 'stack' },
  // A test that hangs would keep its place for ever.
  maxConcurrency: Infinity,
  testTimeout: 0,
  hookTimeout: 0,
  retry: 0,
  tags: [],
};

// Either fails a run of Vitest's own, too.
let onStray;
for (const event of ['uncaughtException', 'unhandledRejection']) {
  process.removeAllListeners(event);
  process.on(event, (error) => onStray?.(error));
}

/** Tests that run at once can't be told apart by what they reach, so their suite counts as one test. */
const unitOf = (task) => (task.suite?.concurrent ? unitOf(task.suite) : task);

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const messageOf = (error) => String(error?.message ?? error).slice(0, 300);

function processorTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Runs tests up to the first failure. `patience(task)` is how long one may take, or `undefined` to skip it; `setUp` is the
 * same for the file's own hooks. A `failure` has no `task` if it came outside any test.
 */
export async function runFile(path, load, { patience, setUp }) {
  const passed = new Map();
  const running = new Set();
  let current, failure, timer, stop;
  const stopped = new Promise((resolve) => (stop = resolve));
  const givenUp = stopped.then(() => sleep(50));
  const fail = (message, isHang = false) => stop((failure ??= { task: current?.id, message, isHang }));
  const allow = (milliseconds) => {
    timer?.close();
    timer = setTimeout(fail, milliseconds, `It hung for ${Math.round(milliseconds)} ms.`, true);
  };
  const check = ({ result }) => void (result?.state === 'fail' && fail(messageOf(result.errors?.[0])));
  const choose = (task) => {
    task.tasks?.forEach(choose);
    const isWanted = task.tasks?.some(({ mode }) => mode === 'run') ?? patience(unitOf(task)) !== undefined;
    if (!isWanted) task.mode = 'skip';
  };

  onStray = (error) => fail(`Unhandled: ${messageOf(error)}`);
  allow(setUp);
  const finished = startTests([resolve(path)], {
    config: CONFIG,
    importFile: load,
    extendTaskContext: (context) => Object.assign(context, { expect: vitest.expect }),
    // A suite is skipped as a whole, or its hooks would still run.
    onCollected: ([file]) => file.tasks.forEach(choose),
    onBeforeRunSuite(suite) {
      if (failure) suite.mode = 'skip';
    },
    onBeforeRunTask(test) {
      if (failure) test.mode = 'skip';
      if (test.mode !== 'run') return;
      const unit = unitOf(test);
      running.add(test);
      if (current?.id === unit.id) return;
      current = { id: unit.id, name: getTestName(unit), start: performance.now(), used: processorTime() };
      stryker.currentTestId = unit.id;
      allow(patience(unit));
    },
    // Vitest collects no other file until the running test has ended, so neither it nor its clean-up may hang.
    runTask: (test) => Promise.race([getFn(test)(), stopped]),
    onTaskFinished(test) {
      check(test);
      test.onFinished &&= test.onFinished.map((hook) => (context) => Promise.race([hook(context), givenUp]));
    },
    onAfterRunTask(test) {
      check(test);
      running.delete(test);
      if (failure || running.size > 0) return;
      const { id, name, start, used } = current;
      passed.set(id, { name, duration: performance.now() - start, work: processorTime() - used });
      stryker.currentTestId = undefined;
      allow(setUp);
      current = undefined;
    },
  }).then(([file]) => check(file));
  await Promise.race([finished, stopped]);
  timer.close();
  onStray = undefined;
  const hits = stryker.hitCount;
  Object.assign(stryker, { activeMutant: undefined, currentTestId: undefined });

  if (failure) await Promise.race([finished, givenUp.then(() => sleep(10))]);
  vitest.vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
  await sweep(failure !== undefined);
  return { passed, failure: failure && { ...failure, isHang: failure.isHang || hits > stryker.hitLimit } };
}
