import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SqlweaveError, debugText, isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { Database } from '../db/index.js';
import { badMigration, sameNumber } from './errors.js';
import { readFolder, readText } from './folder.js';
import type { ForeignFile, MigrationFiles } from './folder.js';
import type { Direction } from './markers.js';
import { NAME_REMEDY, compareVersions, readName } from './names.js';
import { TEMPLATE } from './new-migration.js';
import { readScript } from './script.js';
import type { Script, SqlFile } from './script.js';
import { checksumOf, normalize } from './text.js';

export type Routine = (tx: Database) => unknown;

/** A migration that is given in code. `name` is a file's name, whose ending may be left out. */
export interface GivenMigration {
  readonly name: string;
  readonly up: string | Fragment | Routine;
  readonly down?: string | Fragment | Routine | undefined;
}

/** `dir` is `migrations` by default. */
export interface MigrationSource {
  readonly dir?: string | undefined;
  readonly migrations?: readonly GivenMigration[] | undefined;
}

export interface Migration {
  readonly version: string;
  readonly name: string;
  readonly checksum: string;
  /** It is blank, or still as `newMigration` wrote it. */
  readonly isUnwritten?: boolean;
  /** Reads and checks one direction. `undefined` if there is no way back. */
  load(direction: Direction): Promise<Script | Routine | undefined>;
}

export interface Migrations {
  /** In the order of their numbers. */
  readonly migrations: readonly Migration[];
  readonly foreign: readonly ForeignFile[];
}

/** The migrations of a folder or of an array. */
export function readMigrations({ dir, migrations }: MigrationSource): Migrations {
  if (migrations !== undefined && dir !== undefined)
    throw refusal('INVALID_VALUE', 'The migrations', 'both `dir` and `migrations` are given. Pass only one.');
  if (migrations) return { migrations: inOrder(migrations.map(fromCode)), foreign: [] };
  const path = dir ?? 'migrations';
  const folder = readFolder(path);
  return { migrations: inOrder(folder.migrations.map((files) => fromFiles(path, files))), foreign: folder.foreign };
}

function inOrder(migrations: Migration[]): Migration[] {
  const sorted = migrations.sort((a, b) => compareVersions(a.version, b.version));
  sorted.forEach(({ version, name }, index) => {
    if (sorted[index + 1]?.version === version) throw sameNumber(name, sorted[index + 1]?.name);
  });
  return sorted;
}

function fromFiles(dir: string, { version, up, down, isModule, forbidsTransaction }: MigrationFiles): Migration {
  const text = readText(dir, up);
  const checksum = checksumOf(text);
  return {
    version,
    name: up,
    checksum,
    isUnwritten: [TEMPLATE.trim(), ''].includes(text.trim()),
    async load(direction) {
      if (direction === 'down' && down !== undefined)
        return scriptOf({ file: down, text: readText(dir, down), own: 'down', forbidsTransaction }, direction);
      if (isModule) return await routineOf(resolve(dir, up), up, checksum, direction);
      return scriptOf({ file: up, text, own: 'up', hasDownFile: down !== undefined, forbidsTransaction }, direction);
    },
  };
}

function fromCode({ name, up, down }: GivenMigration): Migration {
  const parsed = readName(String(name)) ?? readName(`${name}.sql`);
  if (parsed === undefined || parsed.isDown) throw badMigration(String(name), `the name does not fit. ${NAME_REMEDY}`);
  const read = (given: unknown): string | Routine => {
    if (typeof given === 'function') return given as Routine;
    if (typeof given === 'string') return normalize(given);
    if (isFragment(given)) return debugText(given);
    throw badMigration(name, '`up` or `down` is not valid. Pass SQL text, a fragment or a function.');
  };
  const forward = read(up);
  return {
    version: parsed.version,
    name,
    // A function's text changes with each compiler, so it can't be checked.
    checksum: checksumOf(typeof forward === 'string' ? forward : ''),
    async load(direction) {
      if (direction === 'down' && down !== undefined) {
        const back = read(down);
        return typeof back === 'string' ? scriptOf({ file: name, text: back, own: 'down' }, direction) : back;
      }
      if (typeof forward === 'string')
        return scriptOf({ file: name, text: forward, own: 'up', hasDownFile: down !== undefined }, direction);
      return direction === 'up' ? forward : undefined;
    },
  };
}

/** A `down` with no statement counts as missing: it is what the template leaves. */
function scriptOf(source: SqlFile, direction: Direction): Script | undefined {
  const script = readScript(source, direction);
  return direction === 'up' || script.statements.length > 0 ? script : undefined;
}

async function routineOf(
  path: string,
  name: string,
  checksum: string,
  direction: Direction,
): Promise<Routine | undefined> {
  let exported: Record<string, unknown>;
  try {
    // The checksum keeps Node from serving an earlier version of the file.
    exported = (await import(/* @vite-ignore */ `${pathToFileURL(path).href}?${checksum}`)) as Record<string, unknown>;
  } catch (cause) {
    throw new SqlweaveError(
      'INVALID_MIGRATION',
      `${name}: it could not be loaded: ${String(cause)}. Mend the module.`,
      { cause },
    );
  }
  const routine = exported[direction] ?? (Object(exported.default) as Record<string, unknown>)[direction];
  if (typeof routine === 'function') return routine as Routine;
  if (direction === 'down') return undefined;
  throw badMigration(name, 'it exports no function `up`. Add one, which takes a tx.');
}
