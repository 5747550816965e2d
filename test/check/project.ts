import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { check, type CheckOptions, type CheckReport } from 'sqlweave/check';
import { builtOnce } from '../support/built.js';
import { checkout, linkPackage, run } from '../support/install.js';

export type Files = Readonly<Record<string, string>>;

export const PEERS = ['pg', '@types/pg', '@types/node', 'typescript', 'libpg-query', '@electric-sql/pglite'];

export const TSCONFIG = {
  compilerOptions: {
    strict: true,
    target: 'es2022',
    lib: ['es2023'],
    module: 'nodenext',
    skipLibCheck: true,
    types: [],
  },
};

const ENTRIES = readdirSync(join(checkout, 'src')).filter(
  (name) => name !== 'cli' && existsSync(join(checkout, 'src', name, 'index.ts')),
);

/** The package as a user's project sees it, with declarations. It is quicker to make than the real build. */
function builtPackage(): string {
  return builtOnce('package', (directory) => {
    const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
    run(checkout, process.execPath, tsc, '-p', 'tsconfig.build.json', '--outDir', join(directory, 'types'));
    const sources = Object.fromEntries(ENTRIES.map((name) => [name, `src/${name}/index.ts`]));
    buildSync({
      absWorkingDir: checkout,
      entryPoints: { ...sources, 'check-worker': 'src/check/server/worker.ts' },
      outdir: directory,
      bundle: true,
      splitting: true,
      platform: 'node',
      format: 'esm',
      packages: 'external',
    });
    const exports = ENTRIES.map((name) => [
      name === 'core' ? '.' : `./${name}`,
      { types: `./types/${name}/index.d.ts`, default: `./${name}.js` },
    ]);
    writeFiles(directory, {
      'package.json': JSON.stringify({ name: 'sqlweave', type: 'module', exports: Object.fromEntries(exports) }),
    });
    for (const name of ['@types/pg', '@types/node']) linkPackage(directory, name);
  });
}

export function writeFiles(directory: string, files: Files): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), text);
  }
}

/** Makes a folder a strict TypeScript project that has the package and these others. What it already has stays. */
export function setUpProject(directory: string, packages: readonly string[] = PEERS): void {
  const defaults = { 'package.json': '{ "type": "module" }', 'tsconfig.json': JSON.stringify(TSCONFIG) };
  const present = readdirSync(directory);
  writeFiles(directory, Object.fromEntries(Object.entries(defaults).filter(([name]) => !present.includes(name))));
  mkdirSync(join(directory, 'node_modules'), { recursive: true });
  symlinkSync(builtPackage(), join(directory, 'node_modules/sqlweave'), 'junction');
  for (const name of packages) linkPackage(directory, name);
}

/** Gives `use` a project with these files, and deletes it afterwards. */
export async function withProject<Result>(files: Files, use: (directory: string) => Promise<Result>): Promise<Result> {
  const directory = mkdtempSync(join(tmpdir(), 'sqlweave-check-'));
  try {
    writeFiles(directory, files);
    setUpProject(directory);
    return await use(directory);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}

/** The report of `check()`, with paths that are relative to the project. */
export async function checkProject(directory: string, options: CheckOptions): Promise<CheckReport> {
  const report = await check({ project: directory, ...options });
  return JSON.parse(JSON.stringify(report), (key, value) =>
    key === 'file' ? relative(directory, resolve(value)) : value,
  );
}

/** A statement that is not checked is as good as a problem, unless it is DDL. */
export function faultsOf({ problems, unchecked }: CheckReport) {
  return [
    ...problems,
    ...unchecked.flatMap(({ reason, ...place }) =>
      /only the syntax/.test(reason) ? [] : { ...place, message: reason },
    ),
  ];
}

/** Each run compiles a program, which takes a second. So give one run many files, and test them apart. */
export function checkFiles(files: Files, against: string): Promise<CheckReport> {
  return withProject(files, (directory) => checkProject(directory, { against }));
}
