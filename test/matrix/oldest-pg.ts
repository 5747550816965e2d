import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkout } from '../support/install.js';

const { peerDependencies } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

/** The lowest version that the package accepts. */
export const OLDEST_PG: string = peerDependencies.pg.replace('^', '');

const NOT_COPIED = new Set(['node_modules', '.git', '.data', 'dist']);

/** Copies the checkout, with `pg-oldest` installed as `pg`. Unlike an alias, that holds in child processes too. */
export function copyWithOldestPg(copy: string): string {
  cpSync(checkout, copy, { recursive: true, filter: (path) => !NOT_COPIED.has(basename(path)) });
  mkdirSync(join(copy, 'node_modules'));
  for (const name of readdirSync(join(checkout, 'node_modules'))) {
    if (name.startsWith('.') && name !== '.bin') continue;
    symlinkSync(join(checkout, 'node_modules', name === 'pg' ? 'pg-oldest' : name), join(copy, 'node_modules', name));
  }
  return copy;
}
