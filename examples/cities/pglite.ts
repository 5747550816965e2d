import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PGlite } from '@electric-sql/pglite';
import { pg_trgm } from '@electric-sql/pglite/contrib/pg_trgm';
import { servePglite } from '../shared/pglite.js';
import type { Progress } from './load.js';

const FOLDER = fileURLToPath(new URL('.data/', import.meta.url));
const extensions = { pg_trgm };

export interface EmbeddedServer {
  readonly url: string;
  /** Writes the snapshot that later starts begin from. */
  save(): Promise<void>;
  stop(): Promise<void>;
}

/**
 * Serves PGlite on a free loopback port. It runs in memory, from a snapshot that appears whole or not at all, so
 * neither a kill nor a second process can damage what is saved.
 */
export async function startPglite(progress: Progress, folder = FOLDER): Promise<EmbeddedServer> {
  const snapshot = join(folder, 'cities.tar');
  const db = (await restore(snapshot, progress)) ?? (await create(progress));

  return {
    ...(await servePglite(db)),
    async save() {
      progress(`Saving to ${folder}`);
      await save(db, snapshot);
    },
  };
}

function create(progress: Progress): Promise<PGlite> {
  progress('Creating a PGlite database (first start only)');
  return PGlite.create({ extensions });
}

async function restore(snapshot: string, progress: Progress): Promise<PGlite | undefined> {
  if (!existsSync(snapshot)) return undefined;
  try {
    return await PGlite.create({ extensions, loadDataDir: new Blob([await readFile(snapshot)]) });
  } catch {
    // A PGlite with another major version of PostgreSQL may have saved it. It holds nothing that can't be loaded again.
    progress(`Cannot open ${snapshot}, so the cities are loaded again`);
    return undefined;
  }
}

async function save(db: PGlite, snapshot: string): Promise<void> {
  // PGlite has no autovacuum, so after every start the first read of each page would have to rewrite it.
  await db.exec('vacuum');
  // Without a checkpoint, every start would replay the whole load from the log.
  await db.exec('checkpoint');
  const archive = await db.dumpDataDir('none');
  const partial = `${snapshot}.${process.pid}`;
  await mkdir(dirname(snapshot), { recursive: true });
  await writeFile(partial, new Uint8Array(await archive.arrayBuffer()));
  await rename(partial, snapshot);
}
