import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chown, mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { queryOnce } from '../support/servers/databases.js';
import { startReaper, unprivilegedOwner } from '../support/servers/local.js';
import { freePort } from '../support/servers/ports.js';

export interface Pooler {
  readonly url: string;
  /** Runs a command of PgBouncer's console, such as `SHOW STATS`. */
  ask(command: string): ReturnType<typeof queryOnce>;
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 30_000;

/** Puts PgBouncer, in transaction mode, before every database of a local cluster. It never outlives this process. */
export async function startPooler(program: string, serverUrl: string, extra: object = {}): Promise<Pooler> {
  const server = new URL(serverUrl);
  const url = new URL(serverUrl);
  url.port = String(await freePort());
  const settings = {
    listen_addr: '127.0.0.1',
    listen_port: url.port,
    unix_socket_dir: '',
    pool_mode: 'transaction',
    auth_type: 'scram-sha-256',
    auth_file: 'users.txt',
    admin_users: server.username,
    log_connections: 0,
    log_disconnections: 0,
    ...extra,
  };
  const configuration = [
    '[databases]',
    `* = host=${server.hostname} port=${server.port}`,
    '[pgbouncer]',
    ...Object.entries(settings).map(([name, value]) => `${name} = ${value}`),
  ];

  const owner = unprivilegedOwner();
  const directory = await mkdtemp(join(tmpdir(), 'sqlweave-pooler-'));
  await writeFile(join(directory, 'pgbouncer.ini'), `${configuration.join('\n')}\n`);
  await writeFile(join(directory, 'users.txt'), `"${server.username}" "${server.password}"\n`);
  if (owner) await chown(directory, owner.uid, owner.gid);

  const child = spawn(program, ['pgbouncer.ini'], { ...owner, cwd: directory, stdio: ['ignore', 'ignore', 'pipe'] });
  await once(child, 'spawn');
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (log += text));
  // What the gentler signals do depends on PgBouncer's version.
  const stop = startReaper({ directory, command: 'sh', args: ['-c', `kill -KILL ${child.pid}`], options: {} });

  const ask = (command: string) =>
    queryOnce(new URL('pgbouncer', url).href, command).catch((cause: unknown) => {
      throw new Error(`PgBouncer did not answer ${command}.\n${log.slice(-2000)}`, { cause });
    });
  for (const giveUpAt = Date.now() + START_TIMEOUT_MS; ; await sleep(50)) {
    try {
      await ask('SHOW VERSION');
      return { url: url.href, ask, stop };
    } catch (error) {
      if (child.exitCode === null && Date.now() < giveUpAt) continue;
      await stop();
      throw error;
    }
  }
}
