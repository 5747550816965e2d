import { build } from 'esbuild';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';

const ENTRY = /^sqlweave(?:\/([a-z]+))?$/;

export const sourceOf = (entry) => resolve('src', ENTRY.exec(entry)[1] ?? 'core', 'index.ts');

const project = {
  name: 'project',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: ENTRY }, ({ path, kind }) =>
      kind === 'dynamic-import' ? { external: true } : { path: sourceOf(path) },
    );
    onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      loader: 'ts',
      contents: (await readFile(path, 'utf8')).replaceAll('import.meta.url', JSON.stringify(pathToFileURL(path))),
    }));
  },
};

/**
 * Compiles a file with all that it imports from the project. Each call of the result evaluates those modules afresh,
 * and takes packages, and entries that are loaded by `import()`, from `require`.
 */
export async function bundle(file) {
  const { outputFiles } = await build({
    entryPoints: [resolve(file)],
    bundle: true,
    write: false,
    format: 'cjs',
    platform: 'node',
    target: 'es2022',
    packages: 'external',
    supported: { 'dynamic-import': false },
    banner: { js: '"use strict";' },
    plugins: [project],
  });
  const evaluate = compileFunction(outputFiles[0].text, ['module', 'require'], { filename: file });
  return (require) => {
    const module = { exports: {} };
    evaluate(module, require);
    return module.exports;
  };
}
