import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { checkout, run } from '../support/install.js';

/** The commit of each release that users may have installed beside this one. */
const RELEASES = ['e2e9e2a'];

/** Builds each release from the history, and mixes its fragments with those of the package that a project has. */
export function checkBesideReleases(project: string): void {
  for (const commit of RELEASES) {
    const folder = join(project, commit);
    mkdirSync(folder);
    run(checkout, 'git', 'archive', '--output', join(folder, 'src.tar'), commit, 'src');
    run(folder, 'tar', '-xf', 'src.tar');
    const contents = ['core', 'typed', 'fn'].map((entry) => `export * as ${entry} from './src/${entry}/index.ts';`);
    buildSync({
      stdin: { contents: contents.join(''), resolveDir: folder },
      outfile: join(folder, 'released.mjs'),
      bundle: true,
      format: 'esm',
    });
    copyFileSync(join(checkout, 'test/package/consumer/beside-release.mjs'), join(folder, 'check.mjs'));
    run(folder, process.execPath, 'check.mjs');
  }
}

/** Each release's exports are still there, and the examples of its docs still compile and give what they claim. */
export function checkReleasedPrograms(): void {
  for (const commit of RELEASES) {
    for (const report of run(checkout, 'git', 'ls-tree', '--name-only', commit, 'test/package/api/')
      .trim()
      .split('\n')) {
      const now = readFileSync(join(checkout, report), 'utf8').split('\n');
      const exported = run(checkout, 'git', 'show', `${commit}:${report}`).match(/^export .*/gm) ?? assert.fail(report);
      assert.deepEqual(
        exported.filter((line) => !now.includes(line)),
        [],
        `${report} lost exports of ${commit}.`,
      );
    }
    const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--typecheck.enabled=false', 'test/docs/examples.test.ts'];
    run(checkout, 'env', `DOCS_OF_RELEASE=${commit}`, process.execPath, ...vitest);
  }
}
