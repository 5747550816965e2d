// The development tools, used as a project would, with no server running.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt, checkout, installProject, linkPackage, run } from '../support/install.js';

const PEERS = ['pg', 'libpg-query', '@electric-sql/pglite'];
const CLASSIC_COMPILER = '@typescript/typescript6';

/** The fault shows only when the filter is given. */
const STATEMENT = "sql`select id from users ${where(eq('agee', optional(filter.age)))}`";
const NAMES = '{ eq, optional, sql, where }';
const JSDOC = '/** @param {{ age?: number }} filter */';
const SOURCES = {
  'src/users.ts': `import ${NAMES} from 'sqlweave';\n\nexport const users = (filter: { age?: number }) => ${STATEMENT};`,
  'src/users.js': `import ${NAMES} from 'sqlweave';\n${JSDOC}\nexport const users = (filter) => ${STATEMENT};`,
  'src/users.cjs': `const ${NAMES} = require('sqlweave');\n${JSDOC}\nexports.users = (filter) => ${STATEMENT};`,
};
const TSCONFIG = {
  compilerOptions: { strict: true, target: 'es2022', lib: ['es2022'], module: 'nodenext', types: [] },
  include: ['src'],
};

function write(project: string, path: string, text: string): void {
  mkdirSync(dirname(join(project, path)), { recursive: true });
  writeFileSync(join(project, path), text);
}

/** Makes these the project's only source, with a `tsconfig.json` if they are TypeScript. */
function plant(project: string, ...files: (keyof typeof SOURCES)[]): void {
  for (const path of ['src', 'tsconfig.json']) rmSync(join(project, path), { recursive: true, force: true });
  for (const file of files) write(project, file, SOURCES[file]);
  if (files.includes('src/users.ts')) write(project, 'tsconfig.json', JSON.stringify(TSCONFIG));
  write(project, 'migrations/1_users.sql', 'create table users (id integer primary key, age integer);');
}

const npxCheck = (project: string) => attempt(project, 'npx', '--no-install', 'sqlweave', 'check');

function expectFaults(project: string, ...files: (keyof typeof SOURCES)[]): void {
  plant(project, ...files);
  const { status, stdout, stderr } = npxCheck(project);
  const faults = [...stdout.matchAll(/^(\S+):3:\d+ +column "agee" does not exist/gm)].map(([, file]) => file);
  assert.deepEqual({ status, faults }, { status: 1, faults: files }, stdout + stderr);
}

function expectRemedy(project: string, packages: string): void {
  const { status, stdout, stderr } = npxCheck(project);
  assert.deepEqual({ status, stdout }, { status: 1, stdout: '' });
  assert.ok(stderr.endsWith(`npm install --save-dev ${packages}\n`), stderr);
}

function runConsumer(project: string, file: string): void {
  copyFileSync(join(checkout, 'test/package/consumer', file), join(project, file));
  run(project, process.execPath, file);
}

/** Installing the package beside versions that its tools can't use succeeds, and changes none of them. */
export function checkBesideOldPeers(tarball: string): void {
  const old = { '@electric-sql/pglite': '0.2.0', eslint: '8.0.0', 'libpg-query': '15.0.0', typescript: '4.9.0' };
  const stubs = installProject();
  for (const [name, version] of Object.entries(old))
    write(stubs, `${name}/package.json`, JSON.stringify({ name, version }));
  const project = installProject('--install-links', ...Object.keys(old).map((name) => join(stubs, name)));
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--install-links', '--strict-peer-deps', tarball);
  for (const [name, version] of Object.entries(old))
    assert.equal(
      JSON.parse(readFileSync(join(project, 'node_modules', name, 'package.json'), 'utf8')).version,
      version,
    );
}

/** One project takes each compiler in turn, so that PGlite's database is built once. */
export function checkTools(tarball: string, [oldest, newest]: readonly string[]): void {
  const project = installProject(tarball);
  write(project, 'package.json', JSON.stringify({ private: true, type: 'module' }));
  const modules = join(project, 'node_modules');
  /** Lends the project a package that is installed apart, since npm would remove the links. */
  const lend = (name: string, version: string) =>
    linkPackage(project, name, { lender: installProject(`${name}@${version}`) });
  const remove = (name: string) => rmSync(join(modules, name));

  plant(project, 'src/users.ts');
  expectRemedy(project, `${CLASSIC_COMPILER} libpg-query pg @electric-sql/pglite`);
  for (const name of PEERS) linkPackage(project, name);

  lend('typescript', oldest!);
  expectFaults(project, 'src/users.ts');
  remove('typescript');

  lend('typescript', newest!);
  expectRemedy(project, CLASSIC_COMPILER);
  lend(CLASSIC_COMPILER, '6.0.2');
  expectFaults(project, 'src/users.ts');
  remove('typescript');

  expectFaults(project, 'src/users.cjs', 'src/users.js');
  remove(CLASSIC_COMPILER);

  for (const name of ['typescript', 'eslint', 'typescript-eslint']) linkPackage(project, name);
  plant(project, 'src/users.ts');
  runConsumer(project, 'tools.cjs');
  runConsumer(project, 'lint.mjs');
  assert.equal(readdirSync(join(modules, '.cache/sqlweave')).length, 2, 'an empty database and one with the schema');
}
