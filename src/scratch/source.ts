import { createHash } from 'node:crypto';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Client } from 'pg';
import { SqlweaveError, sql } from '../core/index.js';
import { refusal } from '../core/internal.js';
import { migrate } from '../migrate/index.js';
import { decode } from '../migrate/internal.js';
import { declaredSchema } from './declared.js';
import { NO_SUCH_ROLE, runScript } from './script.js';
import type { Loading } from './script.js';

/** Something that says what a schema is, and can build it in an empty database. */
export interface SchemaSource {
  /** It changes whenever the schema may have. */
  readonly hash: string;
  /** Those that its text creates, in lower case. */
  readonly extensions: readonly string[];
  /** Its text names the schema `public` before a table. */
  readonly namesPublic: boolean;
  load(client: Client, loading: Loading): Promise<void>;
}

/** Raise it when the same source would now build another database. */
const FORMAT = '2';

export function isModule(path: string): boolean {
  return /\.[cm]?[jt]sx?$/i.test(path);
}

/** @throws `INVALID_SCHEMA` */
export function readSchemaSource(path: string): SchemaSource {
  // It is not shown, as it may hold a password.
  if (/^\w\w+:\/\//.test(path))
    throw refusal(
      'INVALID_SCHEMA',
      'The schema source',
      "it is an address. Name a path; a server's address is `server`.",
    );
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) {
    const files = filesUnder(path).map((name) => [name, readFileSync(join(path, name))] as const);
    const texts = files.map(([, bytes]) => bytes.toString('latin1').replaceAll('\0', ''));
    return sourceOf(files.flat(), texts, (client, loading) => runMigrations(client, path, loading));
  }
  if (stats === undefined || !(isModule(path) || /\.sql$/i.test(path))) {
    throw refusal(
      'INVALID_SCHEMA',
      path,
      `${stats ? 'it is no schema source' : 'it does not exist'}. Name a folder of migrations, a .sql file, or a module that exports tables.`,
    );
  }
  const text = isModule(path) ? declaredSchema(path) : readScript(path);
  // An error's line is one of that text, not of the module.
  return scriptSource(isModule(path) ? `${path}, as SQL` : path, text);
}

export function scriptSource(name: string, text: string): SchemaSource {
  return sourceOf([text], [text], (client, loading) => runScript(client, name, text, loading));
}

/** Migrations may grant to roles that somebody made by hand on the real server. */
async function runMigrations(client: Client, dir: string, loading: Loading, retry = false): Promise<void> {
  try {
    await migrate(client, { dir, retry });
  } catch (error) {
    const [, role] = NO_SUCH_ROLE.exec(String((error as Error).cause)) ?? [];
    if (role === undefined || !loading.ownsServer) throw error;
    await client.query(sql`CREATE ROLE ${sql.id(role)}`.text).catch(() => Promise.reject(error));
    await runMigrations(client, dir, loading, true);
  }
}

function readScript(path: string): string {
  const bytes = readFileSync(path);
  if (bytes.length === 0)
    throw refusal('INVALID_SCHEMA', path, 'it is empty, as a failed dump leaves it. Write the schema in it.');
  if (bytes.toString('latin1', 0, 5) === 'PGDMP')
    throw refusal('INVALID_SCHEMA', path, "it is in pg_dump's custom format. Dump it with --format=plain.");
  try {
    return decode(bytes, path);
  } catch (cause) {
    throw new SqlweaveError('INVALID_SCHEMA', (cause as Error).message, { cause });
  }
}

function sourceOf(
  contents: readonly (string | Buffer)[],
  texts: readonly string[],
  load: SchemaSource['load'],
): SchemaSource {
  const hash = createHash('sha256').update(FORMAT);
  for (const content of contents) hash.update(`\0${content.length}\0`).update(content);
  const created = /create(?:\s+extension\s+(?:if\s+not\s+exists\s+)?|Extension\(\s*)["']?([\w-]+)/gi;
  const extensions = texts.flatMap((text) => [...text.matchAll(created)].map(([, name = '']) => name.toLowerCase()));
  const namesPublic = texts.some((text) => /\b(?:table|exists|only)\s+"?public"?\./i.test(text.replace(/--.*/g, '')));
  return { hash: hash.digest('hex').slice(0, 32), extensions: [...new Set(extensions)], namesPublic, load };
}

/** A migration may be a folder, but nothing lies deeper. */
function filesUnder(directory: string, depth = 2): string[] {
  const names = readdirSync(directory).filter((name) => !name.startsWith('.') && name !== 'node_modules');
  return names.sort().flatMap((name) => {
    const stats = statSync(join(directory, name), { throwIfNoEntry: false });
    if (stats?.isFile()) return name;
    return stats?.isDirectory() && depth > 1
      ? filesUnder(join(directory, name), depth - 1).map((inner) => `${name}/${inner}`)
      : [];
  });
}
