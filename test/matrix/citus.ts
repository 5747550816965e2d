import { queryOnce } from '../support/servers/databases.js';
import { startLocalCluster } from '../support/servers/local.js';
import type { Defer, Servers } from './servers.js';

/** Starts a coordinator and two workers. Their `postgres` database is the one that has the extension. */
export async function startCitus(binaries: string, defer: Defer): Promise<Servers> {
  const coordinator = await startNode(binaries, defer);
  const { password, port } = coordinator;
  const workers = [await startNode(binaries, defer, password), await startNode(binaries, defer, password)];
  const url = coordinator.href;
  await queryOnce(url, `SELECT citus_set_coordinator_host('127.0.0.1', ${port})`);
  for (const worker of workers) await queryOnce(url, `SELECT citus_add_node('127.0.0.1', ${worker.port})`);
  return {
    url,
    async describeTraffic() {
      const [about] = await queryOnce(url, `SELECT current_setting('citus.version') AS version`);
      const held = `SELECT count(DISTINCT nodeport)::int AS workers FROM citus_shards WHERE citus_table_type = 'distributed'`;
      const [shards] = await queryOnce(url, held);
      if (shards?.workers !== workers.length) throw new Error('Not every worker held shards.');
      return `Citus ${about?.version} held shards on ${workers.length} workers`;
    },
  };
}

/** The nodes connect to each other, so they share one `password`. */
async function startNode(binaries: string, defer: Defer, password?: string): Promise<URL> {
  const server = await startLocalCluster(binaries);
  defer(server.stop);
  const url = new URL(server.url);
  if (password) {
    await queryOnce(url.href, `ALTER ROLE postgres PASSWORD '${password}'`);
    url.password = password;
  }
  const settings = {
    shared_preload_libraries: 'citus',
    'citus.enable_statistics_collection': 'off',
    'citus.local_hostname': '127.0.0.1',
    'citus.node_conninfo': 'sslmode=disable',
    'citus.shard_count': 4,
  };
  for (const [name, value] of Object.entries(settings))
    await queryOnce(url.href, `ALTER SYSTEM SET ${name} = '${value}'`);
  await server.restart();
  await queryOnce(url.href, 'CREATE EXTENSION citus');
  await queryOnce(url.href, `INSERT INTO pg_dist_authinfo VALUES (0, 'postgres', 'password=${url.password}')`);
  return url;
}
