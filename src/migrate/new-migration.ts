import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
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
  const words = typeof name === 'string' ? name.match(/[\p{L}\p{N}]+/gu)?.join('_') : undefined;
  if (words === undefined)
    throw refusal('INVALID_VALUE', 'A new migration', 'its name has no word. Pass one, such as add_users.');

  mkdirSync(dir, { recursive: true });

  const numbers = readdirSync(dir, { withFileTypes: true }).flatMap((entry) =>
    readName(entry.name) || entry.isDirectory() ? (numberOf(entry.name) ?? []) : [],
  );
  const newest = numbers.reduce((most, number) => (BigInt(number) > BigInt(most) ? number : most), numbers[0] ?? '0');
  const next = BigInt(newest) + 1n;
  const now = BigInt(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  const isCounted = numbers.length > 0 && newest.length < 8;
  const path = join(dir, `${String(isCounted || next > now ? next : now).padStart(newest.length, '0')}_${words}.sql`);
  writeFileSync(path, TEMPLATE, { flag: 'wx' });
  return path;
}
