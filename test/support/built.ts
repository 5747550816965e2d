import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';

/** A folder that `build` fills for the first test of a run that needs it. */
export function builtOnce(name: string, build: (directory: string) => void): string {
  const shared = join(inject('buildDirectory'), name);
  if (existsSync(shared)) return shared;
  // Built aside and then renamed, since test files run at once.
  const draft = `${shared}-${process.pid}`;
  build(draft);
  try {
    renameSync(draft, shared);
  } catch (error) {
    if (!existsSync(shared)) throw error;
  }
  return shared;
}
