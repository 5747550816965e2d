import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { CHECKOUT, addProject, withWorkspace } from '../check/project.js';
import { application } from '../check/source.js';
import { minima, printHeading, printSeconds, printTarget } from '../harness.js';

const ROUNDS = 5;
const TARGET = 0.2;

printHeading('The ESLint rule: one file of a project of 500 statements, on PGlite');
await withWorkspace((root) => {
  const args = [join(CHECKOUT, 'bench/check/lint-twice.js'), join(addProject(root, application(500)), 'src/items0.ts')];
  const options = { cwd: root, env: { ...process.env, SQLWEAVE_SCRATCH_URL: '' } };
  // A process each, so that each has a first lint. One more goes before them, to fill PGlite's cache.
  const [, ...rounds] = Array.from({ length: ROUNDS + 1 }, () =>
    JSON.parse(execFileSync(process.execPath, args, options)),
  );
  const times = minima({
    first: rounds.map(({ first }) => first),
    'one statement changed': rounds.map(({ second }) => second),
    'every statement changed': rounds.map(({ rewritten }) => rewritten),
  });
  printSeconds(times, 'first');
  printTarget('the cost of a second lint over the first', times['one statement changed'] / times.first, TARGET);
});
