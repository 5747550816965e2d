import assert from 'node:assert/strict';
import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, installProject, linkPackage, run } from '../support/install.js';

/** The oldest and the newest that the README claims. Each is installed apart, as they would compete for `tsc`. */
export const COMPILER_VERSIONS = ['5.4.2', '7.1.2'];

const STRICT = { strict: true, noEmit: true, target: 'es2022', lib: ['es2022'], types: [] };
const BUNDLER = { module: 'esnext', moduleResolution: 'bundler' };

function compile(project: string, tsc: string, files: readonly string[], options: object): void {
  const compilerOptions = { ...STRICT, ...options };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(project, tsc);
}

/** Compiles users of every entry, and checks the package's declarations in full. */
export function checkConsumer(project: string, tsc: string): void {
  const consumers = [
    { name: 'types', lib: ['es2022'] },
    // These entries name `AbortSignal` and `Response`, which the DOM's types or Node's declare.
    { name: 'service', lib: ['es2022', 'dom'] },
  ];
  const resolutions = [
    { module: 'node16', moduleResolution: 'node16', extensions: ['mts', 'cts'] },
    { ...BUNDLER, extensions: ['ts'] },
  ];
  for (const { name, lib } of consumers) {
    for (const { extensions, ...resolution } of resolutions) {
      const files = extensions.map((extension) => `${name}.${extension}`);
      for (const file of files) copyFileSync(join(checkout, `test/package/consumer/${name}.ts`), join(project, file));
      compile(project, tsc, files, { ...resolution, lib, declaration: true, skipLibCheck: false });
    }
  }
}

/** Compiles the suite's type tests against the installed package. */
function checkTypeTests(project: string, tsc: string): void {
  cpSync(join(checkout, 'test'), join(project, 'test'), { recursive: true });
  for (const name of ['vitest', 'zod', 'valibot', '@types/pg', '@types/node']) linkPackage(project, name);
  const files = readdirSync(join(project, 'test'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.test-d.ts'))
    .map((file) => join('test', file));
  // The other packages' declarations need not suit this compiler.
  compile(project, tsc, files, { ...BUNDLER, noUncheckedIndexedAccess: true, skipLibCheck: true, types: ['node'] });
}

export function checkCompiler(version: string, tarball: string): void {
  const minor = version.replace(/\.\d+$/, '');
  const claim = /^- The types .*/m.exec(readFileSync(join(checkout, 'README.md'), 'utf8'))?.[0];
  assert.ok(claim?.includes(minor), `The README does not claim TypeScript ${minor}.`);

  const project = installProject(tarball, `typescript@${version}`);
  const tsc = join(project, 'node_modules/.bin/tsc');
  assert.equal(run(project, tsc, '--version').trim(), `Version ${version}`);
  checkConsumer(project, tsc);
  checkTypeTests(project, tsc);
}
