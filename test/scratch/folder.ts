import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inject } from 'vitest';

export type Files = Readonly<Record<string, string | Buffer>>;

export function writeFiles(directory: string, files: Files): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, path)), { recursive: true });
    writeFileSync(join(directory, path), content);
  }
}

/** A new folder with these files. It ends with the run. */
export function folderWith(files: Files): string {
  const directory = mkdtempSync(join(inject('buildDirectory'), 'scratch-'));
  writeFiles(directory, files);
  return directory;
}

export function fileWith(content: string | Buffer, name = 'schema.sql'): string {
  return join(folderWith({ [name]: content }), name);
}
