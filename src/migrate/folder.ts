import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { SqlweaveError } from '../core/index.js';
import { badMigration, sameNumber } from './errors.js';
import { NAME_REMEDY, numberOf, readName, versionOf } from './names.js';
import { decode } from './text.js';

/** The files of one migration, by their paths within the folder. */
export interface MigrationFiles {
  readonly version: string;
  readonly up: string;
  readonly down: string | undefined;
  readonly isModule: boolean;
  readonly forbidsTransaction: boolean;
}

/** What another tool would run, and this one can't. */
export interface ForeignFile {
  readonly version: string;
  readonly name: string;
}

const MEANT_TO_RUN = /\.sql(?:\.txt)?$|^v?\d+[_-](?:[^.]*|.*(?<!\.d)\.(?:[cm]?[jt]s|p[lg]?sql|pgsql))$/i;
const FOREIGN_CODE = /(?<!_test)\.(?:go|java|kt|scala|groovy|py|rb|php|exs|rs|cs|sh)$/i;

/** Sorts out what a folder holds. What looks meant to run is never skipped in silence. */
export function readFolder(dir: string): { migrations: MigrationFiles[]; foreign: ForeignFile[] } {
  const migrations: MigrationFiles[] = [];
  const foreign: ForeignFile[] = [];
  const downs = new Map<string, string>();
  // Editors and macOS leave hidden files beside real ones.
  const names = reading(dir, () => readdirSync(dir)).filter((name) => !name.startsWith('.'));
  for (const name of names.sort()) {
    const parsed = readName(name);
    if (parsed === undefined || (parsed.isDown && parsed.isModule)) {
      const number = numberOf(name);
      const nested = number === undefined ? undefined : inSubfolder(dir, name, versionOf(number));
      if (nested) migrations.push(nested);
      else if (MEANT_TO_RUN.test(name))
        throw badMigration(
          name,
          `it is not a migration that can be run. ${NAME_REMEDY} A module ends in .js or .mjs, and a folder holds up.sql.`,
        );
      else if (number !== undefined && FOREIGN_CODE.test(name)) foreign.push({ version: versionOf(number), name });
    } else if (!parsed.isDown) migrations.push({ ...parsed, up: name, down: undefined, forbidsTransaction: false });
    else if (downs.has(parsed.version)) throw sameNumber(name, downs.get(parsed.version));
    else downs.set(parsed.version, name);
  }

  const versions = new Set(migrations.map(({ version }) => version));
  const [, orphan] = [...downs].find(([version]) => !versions.has(version)) ?? [];
  if (orphan) throw badMigration(orphan, 'it undoes a migration that is not there. Add that, or remove this.');
  return {
    migrations: migrations.map((files) => ({ ...files, down: files.down ?? downs.get(files.version) })),
    foreign: foreign.filter(({ version }) => !versions.has(version)),
  };
}

/** Diesel and Hasura keep `up.sql` in a folder for each migration, and Prisma `migration.sql`. */
function inSubfolder(dir: string, folder: string, version: string): MigrationFiles | undefined {
  const [up, migration, down, metadata] = ['up.sql', 'migration.sql', 'down.sql', 'metadata.toml'].map((name) =>
    existsSync(resolve(dir, folder, name)) ? `${folder}/${name}` : undefined,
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
