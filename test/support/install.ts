import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

// npm scripts and git hooks set these to point at the checkout, which a consumer's commands must not see.
const CHECKOUT_VARIABLE = /^(npm_config_local_prefix|NODE_PATH|GIT_(DIR|WORK_TREE|INDEX_FILE))$/;
const inherited = Object.entries(process.env).filter(([name]) => !CHECKOUT_VARIABLE.test(name));
// An install from git fetches the development packages too, and must pass with no compiler for their SQLite driver.
const env = { ...Object.fromEntries(inherited), CC: 'false', CXX: 'false' };

/** Runs a program that may fail. */
export function attempt(cwd: string, program: string, ...args: string[]) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, env, encoding: 'utf8' });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs a program and returns its output. If it fails, the error holds all that it printed. */
export function run(cwd: string, program: string, ...args: string[]): string {
  const { status, stdout, stderr } = attempt(cwd, program, ...args);
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed in ${cwd}:\n${stdout}${stderr}`);
  return stdout;
}

const scratchDirectories: string[] = [];

/** Deletes every tarball, repository and project made so far. */
export function removeInstalls(): void {
  for (const directory of scratchDirectories.splice(0)) rmSync(directory, { recursive: true, force: true });
}

function scratchDirectory(name: string): string {
  const directory = mkdtempSync(join(tmpdir(), `sqlweave-${name}-`));
  scratchDirectories.push(directory);
  return directory;
}

/** Builds and packs the checkout, and returns the tarball's path. */
export function packTarball(): string {
  const directory = scratchDirectory('tarball');
  run(checkout, 'npm', 'pack', '--pack-destination', directory);
  return join(directory, readdirSync(directory)[0]!);
}

/** Commits the checkout's files as they stand, uncommitted changes too, to a new repository, and returns its URL. */
export function snapshotGitUrl(): string {
  const directory = scratchDirectory('repository');
  run(directory, 'git', 'init');
  // Borrowing the work tree honours .gitignore, and works even where the checkout has no .git of its own.
  const git = ['--git-dir', join(directory, '.git'), '--work-tree', checkout];
  const identity = ['-c', 'user.name=sqlweave', '-c', 'user.email=sqlweave@example.invalid'];
  run(checkout, 'git', ...git, 'add', '--all');
  run(checkout, 'git', ...git, ...identity, 'commit', '--no-verify', '--no-gpg-sign', '--message', 'Snapshot');
  return `git+${pathToFileURL(directory).href}`;
}

/** Installs packages into a new project outside the checkout, and returns its folder. */
export function installProject(...packages: string[]): string {
  const directory = scratchDirectory('project');
  writeFileSync(join(directory, 'package.json'), JSON.stringify({ private: true }));
  run(directory, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return directory;
}

/** Lends a project one of the checkout's packages, or another project's, which is quicker than installing it. */
export function linkPackage(project: string, name: string, { lender = checkout, as = name } = {}): void {
  const link = join(project, 'node_modules', as);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(join(lender, 'node_modules', name), link, 'junction');
}
