import { defineConfig, type Options } from 'tsup';

const libraries = {
  index: 'src/core/index.ts',
  testing: 'src/testing/index.ts',
  search: 'src/search/index.ts',
  db: 'src/db/index.ts',
  typed: 'src/typed/index.ts',
  fn: 'src/fn/index.ts',
  entity: 'src/entity/index.ts',
  migrate: 'src/migrate/index.ts',
  codegen: 'src/codegen/index.ts',
  diff: 'src/diff/index.ts',
  scratch: 'src/scratch/index.ts',
  check: 'src/check/index.ts',
  eslint: 'src/eslint/index.ts',
  sqlite: 'src/sqlite/index.ts',
};

// `tsc -p tsconfig.build.json` writes these first. Given the sources, tsup takes several times as long.
const declarations = Object.fromEntries(
  Object.entries(libraries).map(([name, source]) => [
    name,
    source.replace(/^src(.+)\.ts$/, '.data/declarations$1.d.ts'),
  ]),
);

const code: Options = {
  entry: { ...libraries, cli: 'src/cli/index.ts', 'check-worker': 'src/check/server/worker.ts' },
  format: ['esm', 'cjs'],
  target: 'es2022',
  // Entries share one copy of the core, in CommonJS too.
  splitting: true,
  // Bundlers and other runtimes know Node's modules by this prefix.
  removeNodeProtocol: false,
  // Rollup then writes the CommonJS build, and keeps the import() that loads a migration module.
  treeshake: true,
  plugins: [
    {
      // esbuild turns top-level constants and classes into `var`s, which V8 can't fold into optimised code.
      // A capital marks them: no variable's name starts with one.
      name: 'restore-constants',
      renderChunk: (code) => ({ code: code.replace(/^var (?=_?[A-Z]\w* = )/gm, 'const ') }),
    },
    {
      // The tools use whole entries as objects. esbuild fills those in a statement that a user's bundler must keep,
      // with every export that it names.
      name: 'pure-namespaces',
      renderChunk: (code) => ({
        code: code.replace(
          /^var (\w+) = \{\};\n__export\(\1, (\{\n[^]*?\n\})\);/gm,
          'var $1 = /* @__PURE__ */ ((all) => (__export(all, $2), all))({});',
        ),
      }),
    },
  ],
  clean: true,
};

const types: Options = {
  entry: declarations,
  format: ['esm', 'cjs'],
  dts: { only: true },
  // `require('sqlweave/eslint')` is the plugin itself. Rollup's code does that already, and this would break it.
  cjsInterop: true,
};

export default defineConfig(({ dts }) => (dts === false ? code : [code, types]));
