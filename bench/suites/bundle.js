import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { printHeading, printTarget } from '../harness.js';

const TARGET = 14;
const root = fileURLToPath(new URL('../..', import.meta.url));

const [, contents] = /```ts\n(.*?)```/s.exec(readFileSync(`${root}/README.md`, 'utf8'));
const { outputFiles } = await build({
  stdin: { contents, loader: 'ts', resolveDir: root },
  alias: { sqlweave: './dist/index.js' },
  absWorkingDir: root,
  bundle: true,
  minify: true,
  format: 'esm',
  platform: 'browser',
  write: false,
});

printHeading("A browser bundle of the README's first example");
printTarget(
  'its size in kB, minified and gzipped,',
  gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000,
  TARGET,
);
