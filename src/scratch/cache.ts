import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

// Saved PGlite databases. The cache only saves time, so nothing fails if it can't be read or written.

/** Each is some 40 MB. */
const KEPT_FILES = 6;

function directory(): string {
  const base = existsSync('node_modules')
    ? 'node_modules/.cache'
    : process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return join(base, 'sqlweave');
}

export function readCached(name: string): Blob | undefined {
  try {
    return new Blob([readFileSync(join(directory(), name))]);
  } catch {
    return undefined;
  }
}

export async function writeCached(name: string, data: Blob): Promise<void> {
  const folder = directory();
  const draft = join(folder, `${name}.${process.pid}.${Math.random()}.tmp`);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, new Uint8Array(await data.arrayBuffer()));
    renameSync(draft, join(folder, name));
    const files = readdirSync(folder)
      .filter((each) => each.startsWith('pglite-'))
      .map((each) => join(folder, each));
    const newestFirst = files.sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
    for (const old of newestFirst.slice(KEPT_FILES)) rmSync(old, { force: true });
  } catch {
    if (existsSync(draft)) rmSync(draft, { force: true });
  }
}
