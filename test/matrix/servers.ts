import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { queryOnce } from '../support/servers/databases.js';
import { startLocalCluster, startStandby } from '../support/servers/local.js';
import { startCitus } from './citus.js';
import type { Leg } from './legs.js';
import { startPooler } from './pooler.js';
import type { Programs } from './programs.js';

export interface Servers {
  /** Where the tests connect. */
  readonly url: string;
  readonly standbyUrl?: string;
  /** What the pooler or the workers say that they carried. Throws if the tests went around them. */
  describeTraffic?(): Promise<string>;
}

export type Defer = (cleanUp: () => unknown) => void;

export async function startServers({ variant }: Leg, programs: Programs, defer: Defer): Promise<Servers> {
  if (variant === 'citus') return startCitus(programs.postgresFolder, defer);
  const { url, stop } = await startLocalCluster(programs.postgresFolder);
  defer(stop);
  if (variant === 'pooler') return behindPooler(url, programs.pgbouncer!, defer);
  if (variant === 'replica') return withStandby(url, programs.postgresFolder, defer);
  return { url };
}

async function behindPooler(serverUrl: string, program: string, defer: Defer): Promise<Servers> {
  // An idle pooler tends to give a client the same session again. Wiping it makes any reliance on that fail each time.
  const pooler = await startPooler(program, serverUrl, { server_reset_query_always: 1 });
  defer(pooler.stop);
  return {
    url: pooler.url,
    async describeTraffic() {
      const [about] = await pooler.ask('SHOW VERSION');
      const transactions = (await pooler.ask('SHOW STATS'))
        .filter(({ database }) => database.startsWith('sqlweave_test_'))
        .reduce((sum, row) => sum + Number(row.total_xact_count), 0);
      assert.ok(transactions > 0, 'No test went through the pooler.');
      return `${about?.version} carried ${transactions} transactions`;
    },
  };
}

async function withStandby(url: string, binaries: string, defer: Defer): Promise<Servers> {
  const standby = await startStandby(url, binaries);
  defer(standby.stop);
  // A commit then waits until the standby shows it, so a test reads what it has just written.
  await queryOnce(url, `ALTER SYSTEM SET synchronous_commit = 'remote_apply'`);
  await queryOnce(url, `ALTER SYSTEM SET synchronous_standby_names = '*'`);
  await queryOnce(url, 'SELECT pg_reload_conf()');
  const inStep = `SELECT FROM pg_stat_replication WHERE state = 'streaming' AND sync_state = 'sync'`;
  for (const giveUpAt = Date.now() + 30_000; (await queryOnce(url, inStep)).length === 0; await sleep(50))
    assert.ok(Date.now() < giveUpAt, 'The standby did not start to stream.');
  return { url, standbyUrl: standby.url };
}
