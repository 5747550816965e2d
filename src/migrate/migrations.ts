import { readFileSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SqlweaveError, debugText, isFragment } from '../core/index.js';
import type { Fragment } from '../core/index.js';
import { refusal } from '../core/internal.js';
import type { Database } from '../db/index.js';
import { badMigration } from './errors.js';
import { NAME_REMEDY, compareVersions, readName } from './names.js';
import { TEMPLATE } from './new-migration.js';
import { readScript } from './script.js';
import type { Direction, Script } from './script.js';
import { checksumOf, decode, normalize } from './text.js';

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
  /** It is still as `newMigration` wrote it. */
  readonly isUnwritten?: boolean;
  /** Reads and checks one direction. `undefined` if there is no way back. */
  load(direction: Direction): Promise<Script | Routine | undefined>;
}

/** The migrations of a folder or of an array, in the order of their numbers. */
export function readMigrations({ dir, migrations }: MigrationSource): Migration[] {
  if (migrations !== undefined && dir !== undefined)
    throw refusal('INVALID_VALUE', 'The migrations', 'both `dir` and `migrations` are given. Pass only one.');
  const sorted = (migrations ? migrations.map(fromCode) : fromFolder(dir ?? 'migrations')).sort((a, b) =>
    compareVersions(a.version, b.version),
  );
  sorted.forEach(({ version, name }, index) => {
    if (sorted[index + 1]?.version === version) throw sameNumber(name, sorted[index + 1]?.name);
  });
  return sorted;
}

function fromFolder(dir: string): Migration[] {
  const ups: [string, NonNullable<ReturnType<typeof readName>>][] = [];
  const downs = new Map<string, string>();
  // Editors and macOS leave hidden files beside real ones.
  for (const name of reading(dir, () => readdirSync(dir))
    .filter((each) => !each.startsWith('.'))
    .sort()) {
    const parsed = readName(name);
    if (parsed === undefined || (parsed.isDown && parsed.isModule)) {
      // What looks meant to run must not be skipped in silence.
      if (/\.sql(?:\.txt)?$|^v?\d+[_-](?:[^.]*|.*(?<!\.d)\.(?:[cm]?[jt]s|p[lg]?sql|pgsql))$/i.test(name)) {
        throw badMigration(name, `it is not a migration that can be run. ${NAME_REMEDY} A module ends in .js or .mjs.`);
      }
    } else if (!parsed.isDown) ups.push([name, parsed]);
    else if (downs.has(parsed.version)) throw sameNumber(name, downs.get(parsed.version));
    else downs.set(parsed.version, name);
  }

  const textOf = (name: string): string =>
    decode(reading(resolve(dir, name), readFileSync as (path: string) => Buffer), name);
  const migrations = ups.map(([name, { version, isModule }]): Migration => {
    const text = textOf(name);
    const checksum = checksumOf(text);
    const down = downs.get(version);
    return {
      version,
      name,
      checksum,
      isUnwritten: text.trim() === TEMPLATE.trim(),
      async load(direction) {
        if (direction === 'down' && down !== undefined)
          return unlessEmpty(readScript(down, textOf(down), 'down', 'down'));
        return isModule
          ? await routineOf(resolve(dir, name), name, checksum, direction)
          : scriptOf(name, text, direction);
      },
    };
  });
  for (const [, { version }] of ups) downs.delete(version);
  const [orphan] = downs.values();
  if (orphan) throw badMigration(orphan, 'it undoes a migration that is not there. Add that, or remove this.');
  return migrations;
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
        return typeof back === 'string' ? unlessEmpty(readScript(name, back, 'down', 'down')) : back;
      }
      if (typeof forward === 'string') return scriptOf(name, forward, direction);
      return direction === 'up' ? forward : undefined;
    },
  };
}

function scriptOf(name: string, text: string, direction: Direction): Script | undefined {
  const script = readScript(name, text, direction, 'up');
  return direction === 'up' ? script : unlessEmpty(script);
}

/** A `down` with no statement counts as missing: it is what the template leaves. */
function unlessEmpty(script: Script): Script | undefined {
  return script.statements.length > 0 ? script : undefined;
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

function sameNumber(name: string, other: string | undefined): Error {
  return badMigration(`${name} and ${other}`, 'they have the same number. Give the later one another.');
}
