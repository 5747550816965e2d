import { connect, type Database } from '../shared/connect.js';
import { loadIfMissing, type Progress } from './load.js';

/** Gives a pool on a database that holds the cities: the one at `url`, or else PGlite, saved in `folder`. */
export async function openDatabase(url: string | undefined, progress: Progress, folder?: string): Promise<Database> {
  const server = url ? { url } : await (await import('./pglite.js')).startPglite(progress, folder);
  const embedded = 'stop' in server ? server : undefined;
  const { pool, close } = connect(server, progress);

  try {
    const hasChanged = await loadIfMissing(pool, progress);
    if (hasChanged) await embedded?.save();
  } catch (error) {
    await close();
    throw error;
  }
  return { pool, close };
}
