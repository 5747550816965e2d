import { copyFileSync, mkdirSync } from 'node:fs';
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
