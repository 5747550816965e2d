import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ANY_STRING, orNull, readOptions, refusal } from '../core/internal.js';
import { numberOf, readName } from './names.js';

export const TEMPLATE = '-- migrate:up\n\n\n-- migrate:down\n\n';

/**
 * Writes an empty migration, and gives its path. Its number is the time in UTC, or the next one where the folder
 * counts in short numbers.
 */
export function newMigration(name: string, options?: { readonly dir?: string | undefined }): string {
  const dir = readOptions(options, { dir: orNull(ANY_STRING) }, 'newMigration()').dir ?? 'migrations';
  const [path = ''] = nextPaths(dir, name, 1);
  mkdirSync(dir, { recursive: true });
  writeFileSync(path, TEMPLATE, { flag: 'wx' });
  return path;
}

/** The paths of the next `count` migrations. */
export function nextPaths(dir: string, name: string, count: number): string[] {
  const words = typeof name === 'string' ? name.match(/[\p{L}\p{N}]+/gu)?.join('_') : undefined;
  if (words === undefined)
    throw refusal('INVALID_VALUE', 'A new migration', 'its name has no word. Pass one, such as add_users.');

  const numbers = (existsSync(dir) ? readdirSync(dir, { withFileTypes: true }) : []).flatMap((entry) =>
    readName(entry.name) || entry.isDirectory() ? (numberOf(entry.name) ?? []) : [],
  );
  const newest = numbers.reduce((most, number) => (BigInt(number) > BigInt(most) ? number : most), numbers[0] ?? '0');
  const next = BigInt(newest) + 1n;
  const now = BigInt(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  const isCounted = numbers.length > 0 && newest.length < 8;
  const first = isCounted || next > now ? next : now;
  return Array.from({ length: count }, (_, index) =>
    join(
      dir,
      `${String(first + BigInt(index)).padStart(newest.length, '0')}_${words}${index > 0 ? `_${index + 1}` : ''}.sql`,
    ),
  );
}
