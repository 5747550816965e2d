import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { inject } from 'vitest';
import { checkout } from './install.js';

/** Builds a separate copy of the package as one file, which exports the root and each of `entries`. Gives its path. */
export function bundleCopy(format: 'esm' | 'cjs', entries: readonly string[]): string {
  const outfile = join(mkdtempSync(join(inject('buildDirectory'), 'copy-')), format === 'esm' ? 'all.mjs' : 'all.cjs');
  const contents = ['core', ...entries].map((entry) => `export * from './src/${entry}/index.ts';`).join('\n');
  buildSync({ stdin: { contents, resolveDir: checkout }, outfile, format, bundle: true, platform: 'node' });
  return outfile;
}
