import { createRequire } from 'node:module';
import { join } from 'node:path';
import type pg from 'pg';
import type TS from 'typescript';
import { refusal } from '../core/internal.js';

// The development tools stand on optional peers. Each is looked for in the user's project, and then beside this package.

export const PGLITE = '@electric-sql/pglite';
/** TypeScript 7 has no compiler API. This package gives the classic one beside it. */
const CLASSIC_COMPILER = '@typescript/typescript6';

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
}

export function missingPeers(names: readonly string[]): Error {
  // The newest `typescript` alone would not do.
  const packages = names.map((name) => (name === 'typescript' ? CLASSIC_COMPILER : name));
  return refusal(
    'MISSING_PEER',
    'This tool',
    `it needs packages that are not installed. Add them with:\n  npm install --save-dev ${packages.join(' ')}`,
  );
}

function compilerPackage(directory: string): string {
  const manifest = resolvePeer('typescript/package.json', directory);
  const { version = '7' } = (manifest?.require(manifest.path) ?? {}) as { version?: string };
  return parseInt(version) < 7 ? 'typescript' : CLASSIC_COMPILER;
}

export function loadCompiler(directory = process.cwd()): typeof TS {
  return requirePeer(compilerPackage(directory), directory);
}

export function loadPg(): typeof pg {
  return requirePeer('pg');
}
