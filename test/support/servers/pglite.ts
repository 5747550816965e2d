import type { Database } from './databases.js';
import { borrowInstance } from './pglite-instances.js';

/** Serves an empty in-memory PGlite from this process, behind a loopback socket. An instance holds one database. */
export async function startPglite(): Promise<Database> {
  // Loaded on demand, so that runs on a real server don't pay for it.
  const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');

  const { db, release } = await borrowInstance();
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 10 });
  await server.start();
  return {
    url: `postgres://postgres@${server.getServerConn()}/postgres`,
    async drop() {
      await server.stop();
      await release();
    },
  };
}
