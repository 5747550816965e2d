import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type pg from 'pg';
import type TS from 'typescript';
import { refusal } from '../core/internal.js';

// The development tools stand on optional peers. Each is looked for in the user's project, and then beside this package.

export const PGLITE = '@electric-sql/pglite';
/** TypeScript 7 has no compiler API. This package gives the classic one beside it. */
const CLASSIC_COMPILER = '@typescript/typescript6';

/** A range in package.json would stop a project that has an older one from installing this package at all. */
const OLDEST: Readonly<Record<string, string>> = { [PGLITE]: '0.6', 'libpg-query': '18' };
const OLDEST_COMPILER = '5.4';

function resolvePeer(
  name: string,
  directory: string,
): { readonly path: string; readonly require: NodeJS.Require } | undefined {
  for (const from of [join(directory, 'package.json'), import.meta.url]) {
    const require = createRequire(from);
    try {
      return { path: require.resolve(name), require };
    } catch {
      // It may be in the next place.
    }
  }
  return undefined;
}

export function pathOfPeer(name: string, directory = process.cwd()): string | undefined {
  return resolvePeer(name, directory)?.path;
}

/** Not every package exports its manifest, so this looks above its main file. */
export function versionOfPeer(name: string, directory = process.cwd()): string | undefined {
  let path = pathOfPeer(`${name}/package.json`, directory) ?? pathOfPeer(name, directory);
  for (; path !== undefined && path !== dirname(path); path = dirname(path)) {
    const manifest = join(dirname(path), 'package.json');
    const { version } = (existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : {}) as {
      version?: string;
    };
    if (version !== undefined) return version;
  }
  return undefined;
}

function isBefore(version: string, other: string): boolean {
  return version.localeCompare(other, 'en', { numeric: true }) < 0;
}

export function requirePeer<Module>(name: string, directory = process.cwd()): Module {
  const found = resolvePeer(name, directory);
  if (found === undefined) throw missingPeers([name]);
  return found.require(found.path) as Module;
}

/** Refuses to start without these, so that one `npm install` adds all that are missing. */
export function requirePeers(names: readonly string[], directory = process.cwd()): void {
  const wanted = names.map((name) => (name === 'typescript' ? compilerPackage(directory) : name));
  const missing = [...new Set(wanted)].filter((name) => resolvePeer(name, directory) === undefined);
  if (missing.length > 0) throw missingPeers(missing);
  for (const [name, oldest] of Object.entries(OLDEST)) {
    const version = wanted.includes(name) ? versionOfPeer(name, directory) : undefined;
    if (version === undefined || !isBefore(version, oldest)) continue;
    throw refusal(
      'MISSING_PEER',
      'Starting the tool',
      `it needs ${name} ${oldest} or later, and found ${version}. Upgrade it with:\n  npm install --save-dev ${name}@${oldest}`,
    );
  }
}

export function missingPeers(names: readonly string[]): Error {
  // The newest `typescript` alone would not do.
  const packages = names.map((name) => (name === 'typescript' ? CLASSIC_COMPILER : name));
  const why = packages.includes(CLASSIC_COMPILER) ? ", one for TypeScript's compiler API, which version 7 lacks" : '';
  return refusal(
    'MISSING_PEER',
    'Starting the tool',
    `it needs packages that are not installed${why}. Add them with:\n  npm install --save-dev ${packages.join(' ')}`,
  );
}

function compilerPackage(directory: string): string {
  const version = versionOfPeer('typescript', directory) ?? '7';
  return isBefore(version, '7') && !isBefore(version, OLDEST_COMPILER) ? 'typescript' : CLASSIC_COMPILER;
}

export function loadCompiler(directory = process.cwd()): typeof TS {
  return requirePeer(compilerPackage(directory), directory);
}

export function loadPg(): typeof pg {
  return requirePeer('pg');
}
