import { build } from 'esbuild';
import { readFile } from 'node:fs/promises';
import { relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';

const ENTRY = /^sqlweave(?:\/([a-z]+))?$/;

/** The module that makes a database for each test file. It is asked of `require`, as a package is. */
export const DATABASES = './servers/databases.js';

export const sourceOf = (entry) => resolve('src', ENTRY.exec(entry)[1] ?? 'core', 'index.ts');

const project = {
  name: 'project',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: ENTRY }, ({ path, kind }) =>
      kind === 'dynamic-import' ? { external: true } : { path: sourceOf(path) },
    );
    onResolve({ filter: /^[^./]|^\.\/servers\/databases\.js$/ }, ({ path }) => ({ path, namespace: 'package' }));
    onLoad({ filter: /^/, namespace: 'package' }, ({ path }) => ({
      contents: `module.exports = borrowed(${JSON.stringify(path)});`,
    }));
    onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      loader: 'ts',
      contents: (await readFile(path, 'utf8')).replaceAll(
        'import.meta.url',
        `urlOf(${JSON.stringify(relative('.', path))})`,
      ),
    }));
  },
};

/** The text of a file with all that it imports from the project. */
export async function bundle(file) {
  const { outputFiles } = await build({
    stdin: { contents: `import * as all from ${JSON.stringify(resolve(file))}; exported(all);`, resolveDir: '.' },
    // Paths in the text are relative to this, so the text is the same in each run's sandbox.
    absWorkingDir: process.cwd(),
    bundle: true,
    write: false,
    // Only this format lets a file await at its top.
    format: 'esm',
    platform: 'node',
    target: 'es2022',
    ignoreAnnotations: true,
    plugins: [project],
  });
  return outputFiles[0].text;
}

/**
 * Each call of the result evaluates a bundle's modules afresh, and gives its exports. Packages, and entries that are
 * loaded by `import()`, come from `require`.
 */
export function compile(text, filename) {
  const body = `"use strict"; return (async () => {${text.replaceAll('import(', 'loaded(')}\n})();`;
  const evaluate = compileFunction(body, ['exported', 'borrowed', 'loaded', 'urlOf'], { filename });
  return async (require) => {
    let exports;
    await evaluate(
      (all) => (exports = all),
      require,
      async (name) => require(name),
      (path) => pathToFileURL(path).href,
    );
    return exports;
  };
}
