// The cities service in a process of its own, so that the heap it reports holds nothing of the driver's.
import { openDatabase } from '../../examples/cities/database.js';
import { startService } from '../../examples/cities/server.js';

process.on('disconnect', () => process.exit());

const quiet = () => {};
const { pool } = await openDatabase(process.env.DATABASE_URL, quiet);
const { url } = await startService({ pool, port: 0, log: quiet });

process.on('message', () => {
  globalThis.gc!();
  process.send!({
    heap: process.memoryUsage().heapUsed,
    sockets: process.getActiveResourcesInfo().filter((name) => name === 'TCPSocketWrap').length,
    borrowed: pool.totalCount - pool.idleCount,
    pooled: pool.totalCount,
  });
});
process.send!(url);
