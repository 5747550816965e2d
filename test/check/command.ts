import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { createProject } from '../support/command.js';
import { PEERS, setUpProject, type Files } from './project.js';

export const PGLITE = '@electric-sql/pglite';

export function peersBut(...names: string[]): string[] {
  return PEERS.filter((name) => !names.includes(name));
}

/** The smallest standard library, since each run of the command compiles it again. */
export const TSCONFIG = JSON.stringify({
  compilerOptions: { strict: true, module: 'nodenext', lib: ['es5'], types: [] },
});

/** Lets a project start from the databases that others of this run have saved, since a new PGlite takes seconds. */
export function shareCache(directory: string): void {
  const cache = join(inject('buildDirectory'), 'pglite-cache');
  mkdirSync(cache, { recursive: true });
  symlinkSync(cache, join(directory, 'node_modules/.cache'), 'junction');
}

/** A project in which to run `sqlweave check`. It ends with the test. */
export function commandProject(files: Files, env: NodeJS.ProcessEnv = {}, packages: readonly string[] = PEERS) {
  const { directory, write, run } = createProject(
    { 'tsconfig.json': TSCONFIG, ...files },
    { SQLWEAVE_SCRATCH_URL: undefined, ...env },
  );
  setUpProject(directory, packages);
  shareCache(directory);
  return { directory, write, check: (...args: string[]) => run('check', ...args) };
}

/** The variables that make the command run this module first. */
export function preloading(source: string): NodeJS.ProcessEnv {
  return { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(source)}` };
}
