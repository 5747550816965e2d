import { readFileSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { SqlweaveError } from '../core/index.js';
import { badMigration, sameNumber } from './errors.js';
import { NAME_REMEDY, compareVersions, numberOf, readName, versionOf } from './names.js';
import { decode } from './text.js';

/** The files of one migration, by their paths within the folder. */
export interface MigrationFiles {
  readonly version: string;
  readonly up: string;
  readonly down: string | undefined;
  readonly isModule: boolean;
  readonly forbidsTransaction: boolean;
}

/** What another tool would run, and this one doesn't: code, or a subfolder, which has no version. */
export interface ForeignFile {
  readonly version?: string;
  readonly name: string;
}

const MEANT_TO_RUN = /\.sql(?:\.txt)?$|^v?\d+[_-](?:[^.]*|.*(?<!\.d)\.(?:[cm]?[jt]s|p[lg]?sql|pgsql))$/i;
const FOREIGN_CODE = /(?<!_test)\.(?:go|java|kt|scala|groovy|py|rb|php|exs|rs|cs|sh)$/i;

/** Flyway looks into subfolders, and Prisma takes a folder of any name. */
const FOREIGN_NESTED = /^(?:up|migration|V\d.*__.*)\.sql$/;

/** Sorts out what a folder holds. What looks meant to run is never skipped in silence. */
export function readFolder(dir: string): { migrations: MigrationFiles[]; foreign: ForeignFile[] } {
  const migrations: MigrationFiles[] = [];
  const foreign: ForeignFile[] = [];
  const downs = new Map<string, string>();
  // Editors and macOS leave hidden files beside real ones.
  const entries = reading(dir, () => readdirSync(dir, { withFileTypes: true })).filter(
    ({ name }) => !name.startsWith('.'),
  );
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const { name } = entry;
    const number = numberOf(name);
    const inner = entry.isFile() ? undefined : listing(resolve(dir, name));
    const nested = inner && number !== undefined ? inSubfolder(dir, name, inner, versionOf(number)) : undefined;
    const parsed = inner ? undefined : readName(name);
    if (nested) migrations.push(nested);
    else if (parsed === undefined || (parsed.isDown && parsed.isModule)) {
      if (MEANT_TO_RUN.test(name))
        throw badMigration(
          name,
          `it is not a migration that can be run. ${NAME_REMEDY} A module ends in .js or .mjs, and a folder holds up.sql.`,
        );
      if (inner?.some((each) => FOREIGN_NESTED.test(each))) foreign.push({ name: `${name}/` });
      else if (number !== undefined && FOREIGN_CODE.test(name)) foreign.push({ version: versionOf(number), name });
    } else if (!parsed.isDown) migrations.push({ ...parsed, up: name, down: undefined, forbidsTransaction: false });
    else if (downs.has(parsed.version)) throw sameNumber(name, downs.get(parsed.version));
    else downs.set(parsed.version, name);
  }

  requirePrismaOrder(migrations);
  const versions = new Set(migrations.map(({ version }) => version));
  const [, orphan] = [...downs].find(([version]) => !versions.has(version)) ?? [];
  if (orphan) throw badMigration(orphan, 'it undoes a migration that is not there. Add that, or remove this.');
  return {
    migrations: migrations.map((files) => ({ ...files, down: files.down ?? downs.get(files.version) })),
    foreign: foreign.filter(({ version }) => version === undefined || !versions.has(version)),
  };
}

/** What a subfolder holds; `undefined` for a link to a file, and for a folder that can't be read. */
function listing(path: string): string[] | undefined {
  try {
    return readdirSync(path);
  } catch {
    return undefined;
  }
}

/** Prisma runs its folders in the order of their names, which is that of their numbers only if those are equally long. */
function requirePrismaOrder(byName: readonly MigrationFiles[]): void {
  const folders = byName.filter(({ up }) => up.endsWith('/migration.sql'));
  folders.forEach(({ up, version }, index) => {
    const next = folders[index + 1];
    if (next && compareVersions(version, next.version) > 0)
      throw badMigration(
        next.up,
        `Prisma runs it after ${up}, but its number is lower. Rename the folder, with a number as long as the others.`,
      );
  });
}

/** Diesel and Hasura keep `up.sql` in a folder for each migration, and Prisma `migration.sql`. */
function inSubfolder(
  dir: string,
  folder: string,
  inner: readonly string[],
  version: string,
): MigrationFiles | undefined {
  const [up, migration, down, metadata] = ['up.sql', 'migration.sql', 'down.sql', 'metadata.toml'].map((name) =>
    inner.includes(name) ? `${folder}/${name}` : undefined,
  );
  if (up && migration) throw sameNumber(up, migration);
  const forward = up ?? migration;
  if (forward === undefined) return undefined;
  const forbidsTransaction =
    metadata !== undefined && /^\s*run_in_transaction\s*=\s*false/m.test(readText(dir, metadata));
  return { version, up: forward, down, isModule: false, forbidsTransaction };
}

export function readText(dir: string, name: string): string {
  return decode(reading(resolve(dir, name), readFileSync as (path: string) => Buffer), name);
}

function reading<Result>(path: string, read: (path: string) => Result): Result {
  try {
    return read(path);
  } catch (cause) {
    const { code } = cause as { code?: string };
    const problem = code === 'ENOENT' ? 'it does not exist' : `it can't be read (${code})`;
    throw new SqlweaveError('INVALID_MIGRATION', `${path}: ${problem}. Check the path of the migrations folder.`, {
      cause,
    });
  }
}
