import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout, installProject, linkPackage, run } from '../support/install.js';
import { ENTRIES, readDeclarations } from './declarations.js';

/** The oldest and the newest that the README claims. Each is installed apart, as they would compete for `tsc`. */
export const COMPILER_VERSIONS = ['5.4.2', '7.1.2'];

const STRICT = { strict: true, noEmit: true, target: 'es2022', lib: ['es2022'], types: [] };
const BUNDLER = { module: 'esnext', moduleResolution: 'bundler' };
// With `noEmit`, TypeScript 5.4 does not report a type that it can't name.
const DECLARING = { noEmit: false, declaration: true, emitDeclarationOnly: true, outDir: 'declared' };

function compile(project: string, tsc: string, files: readonly string[], options: object): void {
  const compilerOptions = { ...STRICT, ...options };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(project, tsc);
}

const consumer = (name: string) => readFileSync(join(checkout, `test/package/consumer/${name}.ts`), 'utf8');

/** A module that exports each value of each entry, and its members, under a type that the compiler must write out. */
function reexportsOfEveryValue(): string {
  const { exportsOf, isValue, membersOf } = readDeclarations();
  // consumer/tools.ts has these: one needs `pg`'s types, and in CommonJS the other is no namespace.
  return ENTRIES.filter((entry) => entry !== 'scratch' && entry !== 'eslint')
    .flatMap((entry) => [
      `import * as ${entry} from '${entry === 'index' ? 'sqlweave' : `sqlweave/${entry}`}';`,
      ...exportsOf(entry)
        .filter(isValue)
        .flatMap((symbol) => [symbol.name, ...membersOf(symbol).map((member) => `${symbol.name}.${member}`)])
        .map((path) => `export const ${entry}_${path.replace('.', '_')} = ${entry}.${path};`),
    ])
    .join('\n');
}

/** Compiles users of every entry, and checks the package's declarations in full. */
export function checkConsumer(project: string, tsc: string): void {
  const consumers = [
    { sources: { types: consumer('types') }, lib: ['es2022'] },
    // These entries name `AbortSignal` and `Response`, which the DOM's types or Node's declare.
    {
      sources: { service: consumer('service'), results: consumer('results'), values: reexportsOfEveryValue() },
      lib: ['es2022', 'dom'],
    },
  ];
  const resolutions = [
    { module: 'node16', moduleResolution: 'node16', extensions: ['mts', 'cts'] },
    { ...BUNDLER, extensions: ['ts'] },
  ];
  for (const { sources, lib } of consumers) {
    for (const { extensions, ...resolution } of resolutions) {
      const files = Object.entries(sources).flatMap(([name, text]) =>
        extensions.map((extension) => {
          writeFileSync(join(project, `${name}.${extension}`), text);
          return `${name}.${extension}`;
        }),
      );
      compile(project, tsc, files, { ...resolution, ...DECLARING, lib, skipLibCheck: false });
      // The compiler does not check what it writes, and a type that it spells out may name what is not there.
      const written = files.map((file) => `declared/${file.replace(/\.(\w+)$/, '.d.$1')}`);
      compile(project, tsc, written, { ...resolution, lib, skipLibCheck: false });
    }
  }
  writeFileSync(join(project, 'options.ts'), consumer('options'));
  compile(project, tsc, ['options.ts'], { ...BUNDLER, lib: ['es2022', 'dom'], exactOptionalPropertyTypes: true });
}

/** It comes after `checkConsumer`, which shows that the other entries need none of these types. */
function checkToolsConsumer(project: string, tsc: string): void {
  for (const name of ['@types/pg', '@types/node', 'eslint']) linkPackage(project, name);
  const files = ['tools.mts', 'tools.cts'];
  for (const file of files) writeFileSync(join(project, file), consumer('tools'));
  compile(project, tsc, files, { module: 'node16', ...DECLARING, skipLibCheck: true, types: ['node'] });
}

/** Compiles the suite's type tests against the installed package. */
function checkTypeTests(project: string, tsc: string): void {
  cpSync(join(checkout, 'test'), join(project, 'test'), { recursive: true });
  for (const name of ['vitest', 'zod', 'valibot']) linkPackage(project, name);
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
  checkToolsConsumer(project, tsc);
  checkTypeTests(project, tsc);
}
