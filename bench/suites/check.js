import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { CHECKOUT, addProject, withWorkspace } from '../check/project.js';
import { FILTERS, PER_FILE, application, searches } from '../check/source.js';
import { withDatabase } from '../database.js';
import { minima, printHeading, printSeconds, printTarget, takeTurns } from '../harness.js';

const ROUNDS = 3;
const TARGETS = { tsc: 3, statements: 12, filters: 10 };
const MANY_FILTERS = 30;
/** One statement's cost is lost in the noise of starting up. */
const COPIES = 20;

const env = { ...process.env, SQLWEAVE_SCRATCH_URL: '' };

function timed(cwd, script, ...args) {
  const start = performance.now();
  const outcome = spawnSync(process.execPath, [join(CHECKOUT, script), ...args], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return { ...outcome, time: performance.now() - start };
}

function compiling(project) {
  return () => {
    const { status, stdout, time } = timed(project, 'node_modules/typescript/bin/tsc', '--noEmit');
    assert.equal(status, 0, stdout);
    return time;
  };
}

/** Gives a task that runs the command. It must find the planted fault, and statements with these numbers of variants. */
function checking(root, project, expected, ...args) {
  return () => {
    const { stdout, stderr, time } = timed(root, 'dist/cli.js', 'check', '--json', '--project', project, ...args);
    assert.equal(stderr, '');
    const { statements, problems, unchecked } = JSON.parse(stdout);
    assert.deepEqual(unchecked, []);
    assert.deepEqual(
      problems.map(({ message }) => message),
      ['column "planted" does not exist'],
    );
    const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
    assert.deepEqual(ascending(statements.map(({ variants }) => variants)), ascending([1, ...expected]));
    return time;
  };
}

/** Past 256 combinations: none, all, each alone, each left out, and each pair. */
const variantsOf = (filters) => (filters <= 8 ? 2 ** filters : 2 + 2 * filters + (filters * (filters - 1)) / 2);
const variantsIn = (statements) =>
  Array.from({ length: statements }, (_, n) => (n % PER_FILE ? 1 : variantsOf(FILTERS)));

await withWorkspace(async (root) => {
  const searching = (count, filters) =>
    checking(root, addProject(root, searches(count, filters)), Array(count).fill(variantsOf(filters)));
  const empty = searching(0, 0);
  // This fills PGlite's cache.
  empty();

  printHeading('The checker: a whole project');
  await withDatabase(async (_pool, url) => {
    const [small, large] = [500, 5_000].map((statements) => addProject(root, application(statements)));
    checking(root, addProject(root, searches(0, 0)), [], '--scratch-url', url)();
    const samplers = {
      tsc: compiling(small),
      '500 on PGlite': checking(root, small, variantsIn(500)),
      '500 on a server': checking(root, small, variantsIn(500), '--scratch-url', url),
      '5,000 on PGlite': checking(root, large, variantsIn(5_000)),
    };
    const times = minima(await takeTurns(samplers, ROUNDS));
    printSeconds(times, 'tsc');
    printTarget('the cost of 500 statements on PGlite over tsc', times['500 on PGlite'] / times.tsc, TARGETS.tsc);
    const growth = times['5,000 on PGlite'] / times['500 on PGlite'];
    printTarget('the cost of 5,000 statements over 500', growth, TARGETS.statements);
  });

  printHeading('The checker: statements with many optional filters, on PGlite');
  const label = (count, filters) => `${count} with ${filters} filters`;
  const samplers = { none: empty };
  for (const count of [1, COPIES])
    for (const filters of [FILTERS, MANY_FILTERS]) samplers[label(count, filters)] = searching(count, filters);
  const times = minima(await takeTurns(samplers, ROUNDS));
  printSeconds(times, 'none');
  const isClear = [FILTERS, MANY_FILTERS].every((filters) => times[label(COPIES, filters)] > times.none);
  assert.ok(isClear, 'the empty run was the slower, so the machine is too busy to measure on');
  const over = (count, base) => (times[label(count, MANY_FILTERS)] - base) / (times[label(count, FILTERS)] - base);
  printTarget('the cost of 30 filters over 8, as a whole run', over(1, 0), TARGETS.filters);
  printTarget('the cost of 30 filters over 8, beyond an empty run', over(COPIES, times.none), TARGETS.filters);
});
